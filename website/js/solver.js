// The best plan: try every pool, and after each result play on as well as possible.

import * as model from "./model.js";

/** Values closer than this differ only by rounding. */
const TIE = 1e-9;

/** The people who cannot go in the next pool: the cleared, and without overlap, those in a pool. */
export function barred(game, { known, sent }) {
  return game.overlap ? known.cleared : known.cleared | model.everyoneIn(sent);
}

function everyPool(game) {
  const size = (pool) => model.members(pool).length;
  const groups = Array.from({ length: 2 ** game.names.length - 1 }, (_, at) => at + 1);
  return groups.filter((pool) => size(pool) <= game.max_pool).sort((a, b) => size(a) - size(b));
}

/** Values are the expected welfare at the end of the round, including what is cleared already. */
export function solve(game) {
  const pools = everyPool(game);
  const solved = new Map();

  function choices(view) {
    const { known, sent } = view;
    if (known.history.length + sent.length === game.budget) return [];
    const out = barred(game, view);
    const isWorthTesting = (utility, person) =>
      utility > 0 && !model.has(out, person) && model.allHealthy(known, model.only(person)) > 0;
    return game.utility.some(isWorthTesting) ? pools.filter((pool) => !(pool & out)) : [];
  }

  function valueWith({ known, sent }, pool) {
    if (!game.waits) return bestFrom({ known, sent: [...sent, pool] }).value;
    if (!game.counts && known.history.length + 1 === game.budget) {
      // Most of the search is here, and only a negative result can add anything.
      const gain = model.allHealthy(known, pool) * model.utilityOf(game, pool & ~known.cleared);
      return model.utilityOf(game, known.cleared) + gain;
    }
    const results = model.outcomes(game, known, pool);
    return model.sum(results, ({ chance, next }) => chance * bestFrom({ known: next, sent }).value);
  }

  function bestFrom(view) {
    const allowed = choices(view);
    if (!allowed.length) return { pool: 0, value: model.welfareAfter(game, view.known, view.sent) };
    const results = view.known.history.map(({ pool, reading }) => `${pool}:${reading}`);
    const key = [...results, ...view.sent].sort().join(); // the order of the tests does not matter
    if (!solved.has(key)) {
      const options = allowed.map((pool) => ({ pool, value: valueWith(view, pool) }));
      const top = Math.max(...options.map((option) => option.value));
      const smallestOfTheBest = options.find((option) => option.value > top - TIE);
      solved.set(key, smallestOfTheBest);
    }
    return solved.get(key);
  }

  /** The best next pool and its value. The pool is 0 once the round is over. */
  const best = (state) => bestFrom(model.seen(game, state));

  /** The expected welfare that choosing `pool` gives up, if play is perfect after it. */
  function regret(state, pool) {
    const loss = best(state).value - valueWith(model.seen(game, state), pool);
    return loss > TIE ? loss : 0;
  }

  /** Whether the tests have run out, or nobody is left who might be cleared. */
  const isOver = (state) => !choices(model.seen(game, state)).length;

  return { best, regret, isOver };
}
