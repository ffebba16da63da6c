// The board: it joins the player's picks to a round, and keeps the picture up to date.

import { button, fill, make } from "./dom.js";
import { members, only, start } from "./model.js";
import { moveList } from "./moves.js";
import { captionFor, drawPeople } from "./people.js";
import { choosing } from "./pool.js";
import { Round } from "./round.js";
import { barred, solve } from "./solver.js";
import { keep, recall } from "./storage.js";
import { summary } from "./summary.js";
import { drawTally, record } from "./tally.js";

const QUICK_BUDGET = 2; // with more tests, a phone takes a noticeable time to find the best plan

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
  const bench = make("div.bench", problem, heading, prospects, send);
  const ending = make("div.ending");
  const tally = make("div");
  const key = `pooltest-round ${game.id}`;
  const showPeople = drawPeople(people, game, pick);
  let round;
  let pool;

  function begin(saved) {
    round = new Round(game, solver, saved);
    pool = saved.pool ?? 0;
    show();
    showMoves();
  }

  /** So that a reload goes on with the same round, and its bad moves too. */
  function save() {
    keep(key, { ...round.saved, pool });
  }

  function showMoves() {
    fill(moves, moveList(round));
    fill(ending, round.isOver && summary(round, [button("button", "Play again", again), onward]));
    fill(tally, drawTally(game.id));
  }

  /** Find the best plan now, and say so, in place of a silent wait at the first test. */
  function prepare() {
    send.disabled = true;
    fill(send, "Working out the best plan…");
    const work = () => {
      solver.best(start(game));
      send.disabled = false;
      show();
    };
    requestAnimationFrame(() => setTimeout(work)); // once those words are on the screen
  }

  function show() {
    const number = round.moves.length + 1;
    showPeople(round, pool, barred(game, round.view));
    fill(caption, captionFor(round));
    fill(heading, `Test ${number} of ${game.budget}`);
    fill(prospects, choosing(game, round.view, pool));
    if (!send.disabled) fill(send, sendWords(game, number));
    fill(problem);
    bench.hidden = round.isOver;
  }

  function complain(words) {
    fill(problem, words);
    problem.scrollIntoView({ block: "nearest", behavior: "instant" });
  }

  function pick(person) {
    const changed = pool ^ only(person);
    if (members(changed).length > game.max_pool) {
      complain(`The pool is full at ${game.max_pool}. Take someone out first.`);
      return;
    }
    pool = changed;
    save();
    show();
  }

  function test() {
    if (!pool) {
      complain("The pool is empty. Pick someone first.");
      return;
    }
    round.test(pool);
    pool = 0;
    save();
    if (round.isOver) {
      record(game.id, round.score);
      onFinish();
    }
    show();
    showMoves();
    refocus();
    // The people are just under the last move. Where both do not fit, the one with the focus wins.
    const inView = round.isOver ? [ending.firstChild, moves.lastChild] : [moves.lastChild, people];
    for (const part of inView) part.scrollIntoView({ block: "nearest", behavior: "instant" });
  }

  function again() {
    begin({});
    save();
    refocus();
    element.scrollIntoView();
  }

  /** Put the keyboard where the player needs it next. */
  function refocus() {
    const next = round.isOver ? moves : people.querySelector("button:enabled");
    next.focus({ preventScroll: true });
  }

  fill(element, moves, caption, people, bench, ending, tally);
  begin(recall(key, {}));
  if (game.budget > QUICK_BUDGET) prepare();
}

function sendWords(game, number) {
  if (game.waits) return "Test this pool";
  return number < game.budget ? "Seal this pool" : "Send both pools to the lab";
}
