// Making elements. Text always goes in as text, never as HTML.

/** `make("p.note", { role: "status" }, "words", child)`. The attributes are optional. */
export function make(selector, ...contents) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const attributes = contents[0]?.constructor === Object ? contents.shift() : {};
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  fill(element, ...contents);
  return element;
}

/** Replace an element's contents. Lists are spread out, and false or null is left out. */
export function fill(element, ...contents) {
  const kept = contents.flat().filter((content) => content !== false && content !== null);
  element.replaceChildren(...kept);
}

export function button(selector, words, onClick) {
  const element = make(selector, { type: "button" }, words);
  element.addEventListener("click", onClick);
  return element;
}

/** A bar that is `share` full. Its number is always written beside it. */
export function bar(share) {
  const style = `--share: ${Math.max(share, 0)}`;
  return make("span.bar", { style, "aria-hidden": "true" });
}
