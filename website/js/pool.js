// The pool: a beaker that fills, and beside it either its prospects or its result.

import { bar, make } from "./dom.js";
import * as model from "./model.js";
import { TIE } from "./solver.js";
import { amount, named, percent, result, tone } from "./words.js";

function beaker(game, pool, look) {
  const layers = model.members(pool).map((person) => make("span", game.names[person]));
  const attributes = { style: `--room: ${game.max_pool}`, "aria-hidden": "true" };
  return make(`div.beaker.${look}`, attributes, layers);
}

/** The pool's worth, with the sum that gives it. */
function working(game, view, pool) {
  const negative = model.allHealthy(view.known, pool);
  const prize = model.utilityOf(game, pool);
  const worth = model.worth(game, view, pool);
  const rest = worth - negative * prize;
  let words = `${percent(negative)} × utility ${prize}`;
  if (rest > TIE) words += `, plus ${amount(rest)} by deduction`;
  if (rest < -TIE) {
    const twice = named(game, pool & model.everyoneIn(view.sent), " and ");
    words += `, less ${amount(-rest)} for when the other pool clears ${twice} anyway`;
  }
  return [
    make("p", "Worth on average: ", make("b.worth", amount(worth))),
    make("p.small", `= ${words}`),
  ];
}

/** The pool that is being chosen. */
export function choosing(game, view, pool) {
  if (!pool) {
    const invitation = `Pick up to ${game.max_pool} people for the pool.`;
    return [beaker(game, 0, "open"), make("div", make("p", invitation))];
  }
  const negative = model.allHealthy(view.known, pool);
  const chance = make("p", "Chance of a negative: ", make("b.p-negative", percent(negative)));
  const prospects = make("div", chance, bar(negative), working(game, view, pool));
  return [beaker(game, pool, "open"), prospects];
}

/** A pool that has gone to the lab. */
export function tested(round, move) {
  const { game } = round;
  const title = `Test ${move.after.history.length}, ${named(game, move.pool)}: `;
  if (!round.hasResults) {
    return [beaker(game, move.pool, "sealed"), make("p", title, make("b", "no result yet"), ".")];
  }
  const gained = move.after.cleared & ~move.before.cleared;
  let news = move.reading ? "Nobody is cleared." : "They were cleared already.";
  if (gained) {
    const how = gained & ~move.pool || move.reading ? "By deduction, that" : "That";
    news = `${how} clears ${named(game, gained, ", ")}, for ${model.utilityOf(game, gained)}.`;
  }
  const look = tone(move.reading);
  const outcome = make(`b.result.${look}`, result(game, move.reading));
  return [beaker(game, move.pool, look), make("p", title, outcome, `. ${news}`)];
}
