// On every page: signs on boxes that scroll, a Contents drawer that closes, and a search for `pt.`.

const asked = new URLSearchParams(location.search);
if (asked.get("q")?.trim().startsWith("pt.")) {
  asked.set("q", asked.get("q").replace("pt.", "pooltest."));
  history.replaceState(null, "", `?${asked}`);
}

const signs = new WeakMap();

/** Put a sign above each box that has more to its side, whatever kind of box it is. */
function markWhatScrolls(article) {
  const boxes = [...article.querySelectorAll("div, pre, mjx-container, a.enlarge")];
  const scrolls = (box) =>
    box.scrollWidth > box.clientWidth + 1 && /auto|scroll/.test(getComputedStyle(box).overflowX);
  const scrolling = new Set(boxes.filter(scrolls)); // all measured before the page is changed
  for (const box of boxes) {
    if (scrolling.has(box) && !signs.has(box)) {
      const sign = document.createElement("span");
      sign.className = "scrolls";
      sign.textContent = "Scroll sideways for more →";
      box.before(sign);
      signs.set(box, sign);
    } else if (!scrolling.has(box)) {
      signs.get(box)?.remove();
      signs.delete(box);
    }
  }
}

addEventListener("DOMContentLoaded", () => {
  const article = document.querySelector("article");
  if (!article) return;
  let frame;
  const soon = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => markWhatScrolls(article));
  };
  new ResizeObserver(soon).observe(article);
  new MutationObserver(soon).observe(article, { childList: true, subtree: true });
  article.addEventListener("load", soon, true); // of a picture
});

addEventListener("click", (event) => {
  if (event.target.closest("a")) event.target.closest("dialog")?.close();
});
