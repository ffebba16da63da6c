// The lesson's sliders, which redraw the best plan.

import { fill, make } from "./dom.js";
import { start } from "./model.js";
import { solve } from "./solver.js";
import { keep, recall } from "./storage.js";
import { drawTree } from "./tree.js";
import { amount } from "./words.js";

// After Back, a browser would otherwise put a slider where it was, and tell nobody.
const UNRESTORED = { autocomplete: "off" };

function slider(title, first, range) {
  const key = `pooltest-slider ${title}`;
  const value = recall(key, first);
  const input = make("input", {
    type: "range",
    ...range,
    value,
    ...UNRESTORED,
    "aria-label": title,
  });
  const shown = make("span", { "aria-hidden": "true" }, value);
  input.addEventListener("input", () => {
    fill(shown, input.value);
    keep(key, input.valueAsNumber);
  });
  return { row: make("label", make("span", title), input, shown), read: () => input.valueAsNumber };
}

export function drawExplorer(element, first) {
  const budget = slider("tests", first.budget, { min: 1, max: first.most_tests });
  const maxPool = slider("largest pool", first.max_pool, { min: 1, max: first.names.length });
  const people = first.names.map((name, person) => ({
    utility: slider(`${name}: utility`, first.utility[person], { min: 0, max: 5, step: 0.1 }),
    healthy: slider(`${name}: healthy`, first.p_healthy[person], { min: 0, max: 1, step: 0.01 }),
  }));
  const caption = make("p", { role: "status" });
  const picture = make("div");

  function redraw() {
    const game = {
      ...first,
      budget: budget.read(),
      max_pool: maxPool.read(),
      utility: people.map(({ utility }) => utility.read()),
      p_healthy: people.map(({ healthy }) => healthy.read()),
    };
    const solver = solve(game);
    const best = solver.best(start(game)).value;
    const fixed = solve({ ...game, waits: false }).best(start(game)).value;
    fill(
      caption,
      ["Expected welfare: best plan ", make("b", amount(best))],
      [", best without waiting ", make("b", amount(fixed))],
    );
    fill(picture, drawTree(game, solver));
  }

  const sliders = [budget, maxPool, ...people.flatMap(Object.values)];
  const rows = sliders.map(({ row }) => row);
  const panel = make("div.sliders", rows);
  panel.addEventListener("input", redraw);
  fill(element, panel, caption, picture);
  redraw();
}
