// The moves so far: each with its result, what it gave up, and on request the best move.

import { make } from "./dom.js";
import { seen, worth } from "./model.js";
import { otherwise, tested } from "./pool.js";
import { amount, loss, named } from "./words.js";

function bestMove({ game, solver }, move) {
  const best = solver.best(move.before);
  const view = seen(game, move.before);
  const isWorthLessNow = worth(game, view, best.pool) < worth(game, view, move.pool);
  return make(
    "details",
    make("summary", "Show the best move"),
    make("b.best-pool", named(game, best.pool)),
    `. From what you knew then, it leads to an average score of ${amount(best.value)}. `,
    `Yours leads to ${amount(best.value - move.regret)} at best.`,
    isWorthLessNow && " Yours is worth more by itself, but leaves less for later.",
  );
}

function verdict(round, move) {
  if (!move.regret) return make("p.verdict.good", "✓ A best move: no pool does better on average.");
  const regret = make("b.regret", loss(move.regret));
  const words = make("p.verdict", "This move gave up ", regret, " of expected (average) welfare.");
  return [words, bestMove(round, move)];
}

export function moveList(round) {
  return round.moves.map((move) => {
    const [beaker, news] = tested(round, move);
    return make("li", beaker, make("div", news, otherwise(round.game, move), verdict(round, move)));
  });
}
