// The pool: a beaker that fills, and beside it either its prospects or its result.

import { bar, make } from "./dom.js";
import * as model from "./model.js";
import { amount, inSentence, listed, named, percent, result, tone } from "./words.js";

function beaker(game, pool, look) {
  const layers = model.members(pool).map((person) => make("span", game.names[person]));
  const attributes = { style: `--room: ${game.max_pool}`, "aria-hidden": "true" };
  return make(`div.beaker.${look}`, attributes, layers);
}

/** The sum that gives a pool's worth, with a yes-or-no test. It says so if a chance is rounded. */
function working(game, { known, sent }, pool) {
  let isRounded = false;
  function term(healthy, cleared) {
    const chance = model.allHealthy(known, healthy);
    isRounded ||= Math.abs(100 * chance - Math.round(100 * chance)) > 1e-9;
    return `${percent(chance)} × utility ${model.utilityOf(game, cleared)}`;
  }
  const other = model.everyoneIn(sent); // no level sends more than two pools together
  const shared = pool & other;
  let sum = term(pool, pool);
  if (shared) {
    sum += `, minus ${term(pool | other, shared)} for when both pools clear ${listed(game, shared)}`;
  }
  return make("p.small.working", isRounded ? `≈ ${sum} (chances are rounded)` : `= ${sum}`);
}

/** Each count that a pool can give, and whom it would clear. */
function counts(game, { known }, pool) {
  return model.outcomes(game, known, pool).map(({ reading, chance, next }) => {
    const gained = listed(game, next.cleared & ~known.cleared);
    return make("p.small", `${result(game, reading)} (${percent(chance)}) clears ${gained}`);
  });
}

/** The pool that is being chosen. */
export function choosing(game, view, pool) {
  if (!pool) return [beaker(game, 0, "open"), make("p", "The pool is empty.")];
  const negative = model.allHealthy(view.known, pool);
  const chance = make("p", "Chance of a negative: ", make("b.p-negative", percent(negative)));
  const worth = make("b.worth", amount(model.worth(game, view, pool)));
  const why = game.counts ? counts(game, view, pool) : working(game, view, pool);
  const prospects = make(
    "div",
    chance,
    bar(negative),
    make("p", "This test's average worth: ", worth),
    why,
  );
  return [beaker(game, pool, "open"), prospects];
}

/** What a positive would have done to the chances, for a player who could have used it. */
export function otherwise(game, { before, pool, reading }) {
  const isLast = before.history.length + 1 === game.budget;
  if (reading || isLast || game.counts || !game.waits) return null;
  const positive = model.after(game, before, pool, 1);
  if (!positive.worlds.length) return null;
  const chances = model.members(pool).map((person) => {
    return `${game.names[person]} ${percent(model.allHealthy(positive, model.only(person)))}`;
  });
  return make("p.small", `A positive would have left ${inSentence(chances)} healthy.`);
}

/** A pool that has gone to the lab. */
export function tested(round, move) {
  const { game } = round;
  const title = `Test ${move.after.history.length}, ${named(game, move.pool)}: `;
  if (!round.hasResults) {
    return [beaker(game, move.pool, "sealed"), make("p", title, make("b", "no result yet"), ".")];
  }
  const gained = move.after.cleared & ~move.before.cleared;
  let news = move.reading ? "That clears nobody." : "They were cleared already.";
  if (gained) {
    const how = gained & ~move.pool || move.reading ? "By deduction, that" : "That";
    news = `${how} clears ${listed(game, gained)}: utility ${model.utilityOf(game, gained)}.`;
  }
  const look = tone(move.reading);
  const outcome = make(`b.result.${look}`, result(game, move.reading));
  return [beaker(game, move.pool, look), make("p", title, outcome, `. ${news}`)];
}
