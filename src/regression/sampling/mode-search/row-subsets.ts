/**
 * Subsets of the rows from which to start a climb, as robust regression does (Rousseeuw and Van Driessen 2006). A subset
 * that happens to hold no outlier leads to the mode that ignores them all.
 */
import { withArena } from "../../../math/kernels/arena.js";
import type { Random } from "../../../math/random.js";
import { range } from "../../../math/statistics.js";
import type { RegressionModel } from "../../regression-model.js";

const SPARE_ROWS = 2;

export type Subset = (model: RegressionModel, columns: number[], random: Random) => number[];

/** This share of the rows: those nearest to a random one in the given columns, which seldom include a cluster of leverage points. */
export function nearest(share: number): Subset {
  return ({ design }: RegressionModel, columns: number[], random: Random): number[] => {
    const [centre, distances] = [random.below(design.rows), new Float64Array(design.rows)];
    withArena((arena) => {
      const x = arena.doubles(design.columns.height);
      for (const column of columns) {
        design.columns.weigh(x, column, undefined);
        for (let row = 0; row < design.rows; row++) distances[row] += (x[row] - x[centre]) ** 2;
      }
    });
    const farthest = distances.toSorted()[Math.floor(share * design.rows)];
    return range(design.rows).filter((row) => distances[row] <= farthest);
  };
}

/** Few more than there are coefficients, so that they often all follow one line. */
export function fewRows({ design }: RegressionModel, columns: number[], random: Random): number[] {
  return range(columns.length + SPARE_ROWS).map(() => random.below(design.rows));
}
