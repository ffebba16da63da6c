// An exercise on the lesson's page. Its answer, hints and replies come from pooltest.lesson.

import { numberIn } from "./arithmetic.js";
import { fill, make } from "./dom.js";
import { keep, recall } from "./storage.js";

/** The reply to a text, and whether it is right. Nothing in it is passed over in silence. */
function reply(text, question, marking) {
  const { blank, not_a_number: notANumber, correct } = marking.replies;
  if (!text) return { words: blank };
  const { value, unit, problem } = numberIn(text);
  if (problem) return { words: `${notANumber} ${problem}` };
  const words = mark(value, question, marking);
  const ignored = unit ? ` Only the number was read, and not “${unit}”.` : "";
  return { words: words + ignored, isRight: words === correct };
}

/** The same rule as `mark` in pooltest/lesson/marking.py. */
function mark(given, { answer, hints }, { tolerance, replies }) {
  const fits = (value) => Math.abs(given - value) <= tolerance * Math.abs(value);
  if (fits(answer)) return replies.correct;
  const fitting = hints.filter(([value]) => fits(value)).map(([, hint]) => hint);
  const reasons = [...new Set(fitting)].join(replies.between_hints);
  if (reasons) return replies.hinted.replace("{}", reasons);
  const direction = given > answer ? replies.too_high : replies.too_low;
  return direction.replace("{}", Number(given.toPrecision(4)));
}

export function drawExercise(element, number, question, marking) {
  const input = make("input", { size: 12, autocomplete: "off", autocapitalize: "off" });
  const shown = make("p.reply", { role: "status" });
  const label = make("label", `Answer ${number} `, input);
  const form = make("form.actions", label, make("button.primary", "Check"));
  const key = `pooltest-answer ${number}`;

  function show(isChecked) {
    const { words, isRight } = isChecked ? reply(input.value.trim(), question, marking) : {};
    fill(shown, words ?? null);
    shown.classList.toggle("good", Boolean(isRight));
    keep(key, { text: input.value, isChecked });
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    show(true);
    shown.scrollIntoView({ block: "nearest" });
  });
  input.addEventListener("input", () => show(false));
  const accepted = make("p.small", "A number, or arithmetic such as 2/3 or 3 * (1 - 0.9^2).");
  fill(element, form, accepted, shown);
  const { text, isChecked } = recall(key, { text: "", isChecked: false });
  input.value = text;
  show(isChecked);
}
