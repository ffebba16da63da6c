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

export function named(game, group, between = " + ") {
  const names = members(group).map((person) => game.names[person]);
  return names.join(between);
}

export function result(game, reading) {
  if (game.counts) return `${reading} infected`;
  return reading ? "positive" : "negative";
}

/** The class that gives a result its colour. */
export const tone = (reading) => (reading ? "positive" : "negative");
