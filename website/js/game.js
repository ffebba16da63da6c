// The game's page. The address says what is played: ?level=3, or ?seed=anything for free play.

import { drawBoard } from "./board.js";
import { button, fill, make } from "./dom.js";
import { seededGame } from "./seeded.js";
import { scoresOf } from "./tally.js";

export function start(levels) {
  const element = document.getElementById("game");
  const menu = make("nav.levels", { "aria-label": "Levels" });
  const stage = make("div");
  const stops = [
    ...levels.map((level, at) => ({ ...level, query: `?level=${at + 1}`, mark: `${at + 1}` })),
    { title: "Free play", query: "?seed=1", mark: "Free" },
  ];

  function go(query) {
    history.pushState(null, "", query);
    show();
    stage.querySelector("h2").focus({ preventScroll: true });
    element.scrollIntoView();
  }

  function link(selector, query, ...words) {
    const anchor = make(selector, { href: query }, ...words);
    anchor.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return; // for a new tab
      event.preventDefault();
      go(query);
    });
    return anchor;
  }

  function showMenu(current) {
    const entries = stops.map((stop) => {
      const isSolved = scoresOf(stop.id).some((score) => !score.regret);
      const entry = link("a", stop.query, stop.mark, isSolved && " ✓");
      entry.title = `${stop.title}${isSolved ? ", played perfectly" : ""}`;
      entry.setAttribute("aria-label", `${stop.mark}: ${entry.title}`);
      entry.setAttribute("aria-current", stop === current);
      return entry;
    });
    fill(menu, entries);
  }

  function show() {
    const asked = new URLSearchParams(location.search);
    const seed = asked.get("seed")?.trim();
    const number = asked.get("level") || "1";
    const found = seed ? stops.at(-1) : stops.find((stop) => stop.query === `?level=${number}`);
    const stop = found ?? stops[0];
    const game = seed ? seededGame(seed) : stop;
    const next = stops[stops.indexOf(stop) + 1];
    const board = make("div.board");
    fill(
      stage,
      !found && make("p.problem", `There is no level ${number}, so here is the first.`),
      make("h2", { tabindex: -1 }, seed ? stop.title : `Level ${stop.mark}: ${stop.title}`),
      make("p.task", game.task),
      seed ? seedForm(seed, go) : null,
      board,
    );
    const onward = next ? link("a.primary", next.query, `Next: ${next.title}`) : null;
    drawBoard(board, game, { onward, onFinish: () => showMenu(stop) });
    showMenu(stop);
  }

  fill(element, menu, stage);
  window.addEventListener("popstate", show);
  show();
}

function seedForm(seed, go) {
  const choose = (chosen) => go(`?${new URLSearchParams({ seed: chosen })}`);
  const input = make("input", { value: seed, size: 5, required: "", pattern: ".*\\S.*" });
  const form = make(
    "form.actions",
    make("label", "Seed ", input),
    make("button", "Go"),
    button("button", "Random seed", () => choose(Math.floor(Math.random() * 10000))),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    choose(input.value.trim());
  });
  return form;
}
