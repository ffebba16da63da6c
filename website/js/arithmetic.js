// The value of what a student types, such as "0,25", "25%", "=10/21" or "3(1 − 0.9^2) tests".

const TOKEN = /\d+[.,]?\d*(?:e[+-]?\d+)?|[.,]\d+|\*\*|\p{L}+|\S/giu;
const SIGNS = new Map([
  ...["×", "x", "·"].map((sign) => [sign, "*"]),
  ["÷", "/"],
  ["−", "-"],
  ["**", "^"],
]);
const PERCENT = /per[\s-]*cent(?:age)?s?\b|\bpct\b/giu;
const UNIT = /^\p{L}{2,}$/u; // a word after the number; a single letter may be a symbol
const LONGEST = 200; // characters; a longer text could nest too deeply to follow

/**
 * `{ value, unit }`, where `unit` is any words after the number. Or `{ problem }`, which names what
 * could not be read. The text is only read, and never run.
 */
export function numberIn(text) {
  if (text.length > LONGEST) return { problem: "That is too long to read." };
  const found = text.replace(PERCENT, "%").match(TOKEN) ?? [];
  const tokens = found.map((token) => SIGNS.get(token) ?? token);
  const take = (...wanted) => wanted.includes(tokens[0]) && tokens.shift();
  let problem;

  function fail(words = `Could not read “${tokens[0]}”.`) {
    problem ??= tokens.length ? words : "It ends too soon.";
    return Number.NaN;
  }

  function total() {
    let value = product();
    for (let sign = take("+", "-"); sign; sign = take("+", "-")) {
      value += sign === "+" ? product() : -product();
    }
    return value;
  }

  function product() {
    let value = power();
    while (!problem && ["*", "/", "("].includes(tokens[0])) {
      const divides = take("*", "/") === "/"; // with no sign, as in 3(1 - p), it multiplies
      value = divides ? value / power() : value * power();
      if (divides && tokens[0] === "(") fail("Write * or / before a “(” that follows a division.");
    }
    return value;
  }

  function power() {
    const sign = take("+", "-");
    if (sign) return sign === "+" ? power() : -power();
    const base = single() / (take("%") ? 100 : 1);
    return take("^") ? base ** power() : base;
  }

  function single() {
    if (take("(")) {
      const value = total();
      return take(")") ? value : fail();
    }
    const value = Number(tokens[0]?.replace(",", "."));
    return Number.isFinite(value) && tokens.shift() ? value : fail();
  }

  take("=", "≈");
  const value = total();
  const unit = [];
  while (UNIT.test(tokens[0] ?? "")) unit.push(tokens.shift());
  if (tokens.length) fail(`Could not read “${unit[0] ?? tokens[0]}”.`);
  if (!Number.isFinite(value)) problem ??= "That has no finite value.";
  return problem ? { problem } : { value, unit: unit.join(" ") };
}
