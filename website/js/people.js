// The people, as buttons. Each has a bar for their chance of being healthy.

import { bar, button, fill, make } from "./dom.js";
import { allHealthy, everyoneIn, has, only } from "./model.js";
import { percent } from "./words.js";

function remark(round, person) {
  const { known, sent } = round.view;
  if (has(known.cleared, person)) return "✓ cleared";
  if (round.isOver) return has(round.infected, person) ? "in fact infected" : "in fact healthy";
  return has(everyoneIn(sent), person) ? "in a pool" : "";
}

/** The chance that a person had before the last result, if that result moved it. */
function earlierChance(round, person) {
  if (!round.hasResults || !round.moves.length) return "";
  const { before } = round.game.waits ? round.moves.at(-1) : round.moves[0];
  const was = percent(allHealthy(before, only(person)));
  return was === percent(allHealthy(round.state, only(person))) ? "" : was;
}

/** What to do with the people, or how to read them. */
export function captionFor({ game, isOver }) {
  if (isOver) return "The bars show what the tests told you. Now you also see who was infected.";
  return `Press people to put them in the pool. It holds up to ${game.max_pool}.`;
}

/** Put the people in `element`, and give a function that brings them up to date. */
export function drawPeople(element, game, onPick) {
  const cards = game.names.map((name, person) => {
    const figure = make("span.figure", { "aria-hidden": "true" });
    const health = bar(game.p_healthy[person]);
    const chance = make("span.chance");
    const note = make("span.remark");
    const utility = make("span.utility", "utility ", make("b", game.utility[person]));
    const parts = [figure, make("b.name", name), utility, note, health, chance];
    return { card: button("button.person", parts, () => onPick(person)), health, chance, note };
  });
  const buttons = cards.map(({ card }) => card);
  fill(element, buttons);

  // The elements stay, so that the focus is kept and each bar can slide.
  return (round, pool, barred) => {
    const { known } = round.view;
    cards.forEach(({ card, health, chance, note }, person) => {
      const healthy = allHealthy(known, only(person));
      const was = earlierChance(round, person);
      health.style.setProperty("--share", healthy);
      fill(chance, was && make("span.was", `${was} → `), make("b", percent(healthy)), " healthy");
      fill(note, remark(round, person));
      card.classList.toggle("cleared", has(known.cleared, person));
      const isRevealed = round.isOver || healthy === 0;
      card.classList.toggle("infected", isRevealed && has(round.infected, person));
      card.setAttribute("aria-pressed", has(pool, person));
      card.disabled = round.isOver || has(barred, person);
    });
  };
}
