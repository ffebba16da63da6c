// An exercise on the lesson's page. Its answer, hints and replies come from pooltest.lesson.

import { fill, make } from "./dom.js";

/** The number in "0.25", "0,25" or "25%", or NaN. */
function numberIn(text) {
  const found = /^([+-]?(?:\d+[.,]?\d*|[.,]\d+))\s*(%?)$/.exec(text);
  if (!found) return Number.NaN;
  return Number(found[1].replace(",", ".")) / (found[2] ? 100 : 1);
}

/** The same rule as `mark` in pooltest/lesson/marking.py. */
function mark(text, { answer, hints }, { tolerance, replies }) {
  if (!text) return replies.blank;
  const given = numberIn(text);
  if (Number.isNaN(given)) return replies.not_a_number;
  const fits = (value) => Math.abs(given - value) <= tolerance * Math.abs(value);
  if (fits(answer)) return replies.correct;
  const fitting = hints.filter(([value]) => fits(value)).map(([, hint]) => hint);
  const reasons = [...new Set(fitting)].join(replies.between_hints);
  if (reasons) return replies.hinted.replace("{}", reasons);
  const reply = given > answer ? replies.too_high : replies.too_low;
  return reply.replace("{}", Number(given.toPrecision(4)));
}

export function drawExercise(element, number, question, marking) {
  const input = make("input", { inputmode: "decimal", size: 8, autocomplete: "off" });
  const reply = make("p.reply", { role: "status" });
  const label = make("label", `Answer ${number} `, input);
  const form = make("form.actions", label, make("button.primary", "Check"));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const words = mark(input.value.trim(), question, marking);
    fill(reply, words);
    reply.classList.toggle("good", words === marking.replies.correct);
    reply.scrollIntoView({ block: "nearest" });
  });
  input.addEventListener("input", () => fill(reply));
  fill(element, form, reply);
}
