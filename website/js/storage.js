// What the game and the lesson remember. It lasts as long as the tab, where that allows storage.
// Every use reads afresh: a page that Back brings out of the browser's cache has missed later rounds.

const withoutStorage = new Map();

export function recall(key, otherwise) {
  try {
    return withoutStorage.get(key) ?? JSON.parse(sessionStorage.getItem(key)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function keep(key, value) {
  try {
    sessionStorage.setItem(key, JSON.stringify(value));
  } catch {
    withoutStorage.set(key, value); // until the page is left
  }
}

/** Call `redraw` whenever Back or Forward shows this page as it was left. */
export function onReturn(redraw) {
  window.addEventListener("pageshow", (event) => event.persisted && redraw());
}
