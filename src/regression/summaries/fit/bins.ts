/** Calibration and residuals in bins, which show how a model misses without showing any row. */
import { sum } from "../../../math/statistics.js";
import { type FitScores, figureOf } from "../../../spec/result.js";
import type { LeftOut } from "./leave-one-out.js";

const MOST_BINS = 10;
const FEWEST_IN_BIN = 5;

export function countOf(all: LeftOut[]): number {
  return sum(all.map(({ outcome }) => outcome.frequency));
}

export function averageOf(all: LeftOut[], value: (each: LeftOut) => number): number {
  return sum(all.map((each) => each.outcome.frequency * value(each))) / countOf(all);
}

/**
 * Bins of about equal size, in order of one expectation. It is the fitted one, and ties stay together: among rows with
 * the same predictors, the order of the left-out expectations would only be that of the responses, reversed.
 */
function binsOf(all: LeftOut[], expectation: number): LeftOut[][] {
  const total = countOf(all);
  if (total < FEWEST_IN_BIN) return [];
  const size = total / Math.min(MOST_BINS, Math.floor(total / FEWEST_IN_BIN));
  const sorted = all.toSorted((a, b) => a.fitted[expectation] - b.fitted[expectation]);
  const bins: LeftOut[][] = [[]];
  let [seen, inBin] = [0, 0];
  sorted.forEach((each, i) => {
    const isTie = each.fitted[expectation] === sorted[i - 1]?.fitted[expectation];
    if (!isTie && seen >= bins.length * size && Math.min(inBin, total - seen) >= FEWEST_IN_BIN) {
      bins.push([]);
      inBin = 0;
    }
    bins[bins.length - 1].push(each);
    seen += each.outcome.frequency;
    inBin += each.outcome.frequency;
  });
  return bins;
}

/** `classes` are the values of y whose probabilities are expected. */
export function calibrationOf(all: LeftOut[], classes: readonly number[], names: string[]): FitScores["calibration"] {
  return classes.map((y, k) => ({
    class: names[y],
    bins: binsOf(all, k).map((bin) => ({
      count: countOf(bin),
      predicted: figureOf(averageOf(bin, ({ expected }) => expected[k])),
      observed: figureOf(averageOf(bin, ({ outcome }) => Number(outcome.y === y))),
    })),
  }));
}

export function residualsOf(all: LeftOut[]): FitScores["residuals"] {
  return binsOf(all, 0).map((bin) => {
    const [count, centre] = [countOf(bin), averageOf(bin, ({ residual }) => residual)];
    const variance = (averageOf(bin, ({ residual }) => (residual - centre) ** 2) * count) / (count - 1);
    const predicted = figureOf(averageOf(bin, ({ expected }) => expected[0]));
    return { count, predicted, mean: figureOf(centre), sd: figureOf(Math.sqrt(variance)) };
  });
}
