// The scores of past rounds. They last as long as the browser's tab, where it allows that.

import { make } from "./dom.js";
import { sum } from "./model.js";
import { amount, counted, signed } from "./words.js";

const KEY = "pooltest-rounds";
const ROUNDS_LISTED = 5; // the average covers them all

function stored() {
  try {
    return new Map(JSON.parse(sessionStorage.getItem(KEY)));
  } catch {
    return new Map();
  }
}

const rounds = stored();

export const scoresOf = (id) => rounds.get(id) ?? [];

export function record(id, score) {
  rounds.set(id, [...scoresOf(id), score]);
  try {
    sessionStorage.setItem(KEY, JSON.stringify([...rounds]));
  } catch {
    // Storage is off, so the tally lasts until the page is left.
  }
}

function row(title, { skill, luck, welfare }) {
  const cells = [amount(skill), signed(luck), amount(welfare)].map((text) => make("td", text));
  return make("tr", make("th", { scope: "row" }, title), cells);
}

export function drawTally(id) {
  const scores = scoresOf(id);
  const mean = (part) => sum(scores, (score) => score[part]) / scores.length;
  const average = { skill: mean("skill"), luck: mean("luck"), welfare: mean("welfare") };
  const headers = ["Round", "Skill", "Luck", "Welfare"];
  const columns = headers.map((text) => make("th", { scope: "col" }, text));
  const rows = scores.map((score, at) => row(at + 1, score));
  return make(
    "table.tally",
    make("thead", make("tr", columns)),
    make("tbody", rows.slice(-ROUNDS_LISTED)),
    make("tfoot", row(`Average of ${counted(scores.length, "round")}`, average)),
  );
}
