/** Measurements that pile up at their largest or least value, as at a limit of detection or the end of a study. */
import { quote } from "../../../spec/errors.js";
import type { Subject } from "../quick-fit/subject.js";
import { type Doubt, isCounted, isPlainNumber, recast } from "./doubt.js";

const FEWEST_VALUES = 12;
const NEIGHBOURS = 5;
/** A pile has so many rows, such a share of all, and so many times those of any value near it. */
const PILE = { rows: 5, share: 0.03, ratio: 3 };

function raise(subject: Subject): ReturnType<Doubt["raise"]> {
  const { spec, outcomes } = subject;
  if (!isPlainNumber(subject) || isCounted(subject) || spec.hurdle) return undefined;
  const counts = new Map<number, number>();
  for (const value of outcomes.y.toSorted()) counts.set(value, (counts.get(value) ?? 0) + 1);
  if (counts.size < FEWEST_VALUES) return undefined;
  const ends = Object.entries({ lower: [...counts], upper: [...counts].reverse() });
  const piles = ends.flatMap(([side, [[limit, rows], ...rest]]) => {
    const usual = Math.max(...rest.slice(0, NEIGHBOURS).map(([, count]) => count));
    const isPile = rows >= Math.max(PILE.rows, PILE.share * outcomes.y.length, PILE.ratio * usual);
    // Zeros have a check of their own.
    return isPile && limit !== 0 ? { side, limit, rows } : [];
  });
  if (piles.length === 0) return undefined;
  const censoring = Object.fromEntries(piles.map(({ side, limit }) => [side, limit]));
  return {
    finding:
      `${quote(spec.response)} piles up at its end: ${piles.map(({ rows, limit }) => `${rows} rows are ${limit}`).join(", and ")}. ` +
      "If values beyond a limit were recorded as the limit, the effects are too small.",
    remedy: "treat them as censored, if so",
    fix: { model: { ...recast(subject, spec.family === "gamma" ? "lognormal" : spec.family), censoring } },
  };
}

export const possibleLimit: Doubt = { code: "possible_limit", raise };
