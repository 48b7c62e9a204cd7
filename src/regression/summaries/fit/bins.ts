/** Calibration and residuals in bins, which show how a model misses without showing any row. */
import { binsOf } from "../../../math/bins.js";
import { sum } from "../../../math/statistics.js";
import { type FitScores, figureOf } from "../../../spec/result.js";
import type { LeftOut } from "./leave-one-out.js";

const MOST_BINS = 10;

export function countOf(all: LeftOut[]): number {
  return sum(all.map(({ outcome }) => outcome.frequency));
}

export function averageOf(all: LeftOut[], value: (each: LeftOut) => number): number {
  return sum(all.map((each) => each.outcome.frequency * value(each))) / countOf(all);
}

/**
 * Bins in order of one expectation. It is the fitted one: among rows with
 * the same predictors, the order of the left-out expectations would only be that of the responses, reversed.
 */
function binsBy(all: LeftOut[], expectation: number): LeftOut[][] {
  return binsOf(
    all,
    MOST_BINS,
    ({ fitted }) => fitted[expectation],
    ({ outcome }) => outcome.frequency,
  );
}

/** `classes` are the values of y whose probabilities are expected. */
export function calibrationOf(all: LeftOut[], classes: readonly number[], names: string[]): FitScores["calibration"] {
  return classes.map((y, k) => ({
    class: names[y],
    bins: binsBy(all, k).map((bin) => ({
      count: countOf(bin),
      predicted: figureOf(averageOf(bin, ({ expected }) => expected[k])),
      observed: figureOf(averageOf(bin, ({ outcome }) => Number(outcome.y === y))),
    })),
  }));
}

export function residualsOf(all: LeftOut[]): FitScores["residuals"] {
  return binsBy(all, 0).map((bin) => {
    const [count, centre] = [countOf(bin), averageOf(bin, ({ residual }) => residual)];
    const variance = (averageOf(bin, ({ residual }) => (residual - centre) ** 2) * count) / (count - 1);
    const predicted = figureOf(averageOf(bin, ({ expected }) => expected[0]));
    return { count, predicted, mean: figureOf(centre), sd: figureOf(Math.sqrt(variance)) };
  });
}
