// The best plan as a tree of nested lists, with the player's path marked on it.

import { make } from "./dom.js";
import { outcomes, start, utilityOf } from "./model.js";
import { loss, named, percent, result, tone } from "./words.js";

function leaf(game, state, isYours) {
  const words = `welfare ${Number(utilityOf(game, state.cleared).toFixed(2))}`;
  return isYours ? make("span.leaf.yours", `${words} ← you`) : make("span.leaf", words);
}

function branch(game, { reading, chance }, isYours, below) {
  const label = make(`span.${tone(reading)}`, `${result(game, reading)} (${percent(chance)})`);
  return make(isYours ? "li.yours" : "li", label, make("div", below));
}

/** The player's moves once they have left the best plan, with only the results that they met. */
function detour(game, state, [move, ...later]) {
  if (!move) return leaf(game, state, true);
  const met = outcomes(game, state, move.pool).find(({ reading }) => reading === move.reading);
  const cost = move.regret > 0 && make("small", ` gave up ${loss(move.regret)}`);
  const box = make("span.test.yours", `You: ${named(game, move.pool)}`, cost);
  const onward = branch(game, met, true, detour(game, met.next, later));
  return make("div.node.detour", box, make("ul", onward));
}

/** The best plan from `state` on. `path` holds the player's later moves, or is null off their path. */
function subtree(game, solver, state, path) {
  const best = solver.best(state).pool;
  if (!best) return leaf(game, state, path !== null);
  const [move, ...later] = path ?? [];
  const isFollowed = move?.regret === 0;
  const pool = isFollowed ? move.pool : best; // of equally good pools, show the player's
  const branches = outcomes(game, state, pool).map((outcome) => {
    const isYours = isFollowed && outcome.reading === move.reading;
    const below = subtree(game, solver, outcome.next, isYours ? later : null);
    return branch(game, outcome, isYours, below);
  });
  const box = make(isFollowed ? "span.test.yours" : "span.test", named(game, pool));
  const node = make("div.node", box, make("ul", branches));
  return move && !isFollowed ? [node, detour(game, state, path)] : node;
}

export function drawTree(game, solver, moves = null) {
  const attributes = { role: "group", "aria-label": "The best plan", tabindex: 0 };
  return make("div.tree", attributes, subtree(game, solver, start(game), moves));
}
