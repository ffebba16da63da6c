// The board: it joins the player's picks to a round, and keeps the picture up to date.

import { button, fill, make } from "./dom.js";
import { members, only } from "./model.js";
import { moveList } from "./moves.js";
import { captionFor, drawPeople } from "./people.js";
import { choosing } from "./pool.js";
import { Round } from "./round.js";
import { barred, solve } from "./solver.js";
import { summary } from "./summary.js";
import { record } from "./tally.js";

/** Play `game` in `element`. `onward` is shown at the end of a round, when `onFinish` is called. */
export function drawBoard(element, game, { onward = null, onFinish = () => {} } = {}) {
  const solver = solve(game);
  const caption = make("p.caption");
  const people = make("div.people", { role: "group", "aria-label": "The people" });
  const moves = make("ol.moves", {
    tabindex: -1,
    "aria-label": "Your moves",
    "aria-live": "polite",
  });
  const heading = make("b");
  const prospects = make("div.pool", { role: "status" });
  const problem = make("p.problem", { role: "alert" });
  const send = button("button.primary", "", test);
  const bench = make("div.bench", heading, prospects, send, problem);
  const ending = make("div.ending");
  const showPeople = drawPeople(people, game, pick);
  let round;
  let pool;

  function begin() {
    round = new Round(game, solver);
    pool = 0;
    fill(moves);
    fill(ending);
    show();
  }

  function show() {
    const number = round.moves.length + 1;
    showPeople(round, pool, barred(game, round.view));
    fill(caption, captionFor(round));
    fill(heading, `Test ${number} of ${game.budget}`);
    fill(prospects, choosing(game, round.view, pool));
    fill(send, sendWords(game, number));
    fill(problem);
    bench.hidden = round.isOver;
  }

  function pick(person) {
    const changed = pool ^ only(person);
    if (members(changed).length > game.max_pool) {
      fill(problem, `The pool is full at ${game.max_pool}. Take someone out first.`);
      return;
    }
    pool = changed;
    show();
    bench.scrollIntoView({ block: "nearest" }); // on a phone it starts below the screen
  }

  function test() {
    if (!pool) {
      fill(problem, "The pool is empty. Pick someone first.");
      return;
    }
    round.test(pool);
    pool = 0;
    show();
    fill(moves, moveList(round));
    if (round.isOver) finish();
    refocus();
    people.scrollIntoView({ block: "nearest" });
    moves.lastChild.scrollIntoView({ block: "nearest" }); // which wins, if both do not fit
  }

  function finish() {
    record(game.id, round.score);
    fill(ending, summary(round, [button("button", "Play again", again), onward]));
    onFinish();
  }

  function again() {
    begin();
    refocus();
    element.scrollIntoView();
  }

  /** Put the keyboard where the player needs it next. */
  function refocus() {
    const next = round.isOver ? moves : people.querySelector("button:enabled");
    next.focus({ preventScroll: true });
  }

  fill(element, caption, people, bench, moves, ending);
  begin();
}

function sendWords(game, number) {
  if (game.waits) return "Test this pool";
  return number < game.budget ? "Seal this pool" : "Send both pools to the lab";
}
