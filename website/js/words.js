// How numbers, pools and results are written.

import { members } from "./model.js";

/** A chance. Only a certainty reads as 0% or 100%. */
export function percent(chance) {
  if (chance > 0 && chance < 0.005) return "<1%";
  if (chance < 1 && chance >= 0.995) return ">99%";
  return `${Math.round(100 * chance)}%`;
}

export function amount(value) {
  const digits = Math.abs(value).toFixed(2);
  return value <= -0.005 ? `−${digits}` : digits;
}

export const signed = (value) => (value >= 0.005 ? `+${amount(value)}` : amount(value));
export const loss = (regret) => (regret < 0.005 ? "less than 0.01" : amount(regret));
export const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;

const namesIn = (game, group) => members(group).map((person) => game.names[person]);

/** A group as a pool, "Ada + Bo", or in a sentence, "Ada and Bo". */
export const named = (game, group) => namesIn(game, group).join(" + ");
export const listed = (game, group) => inSentence(namesIn(game, group)) || "nobody";
export const inSentence = (items) => new Intl.ListFormat("en-GB").format(items);

export function result(game, reading) {
  if (game.counts) return `${reading} infected`;
  return reading ? "positive" : "negative";
}

/** The class that gives a result its colour. */
export const tone = (reading) => (reading ? "positive" : "negative");
