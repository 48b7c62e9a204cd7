/** What adaptive indicator model selection learns: Equations 3 and 4 and Table 1 of Araki and others (2015). */
import { clamp } from "../../../math/special.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import { Moments, rowStart } from "./moments.js";
import { standardScale } from "./sizing.js";

const TARGET_ACCEPTANCE = 0.234;
const MOMENT_DELAY = 50;
const SCALE_DELAY = 500;
/** Equation 4 alone can take the scale below zero, and Theorem 1 assumes that it is bounded. */
const SMALLEST_SCALE = 1e-6;
const LARGEST_SCALE = 100;

export class Adaptation {
  /** `visits` is the paper's a: for each column, one more than the iterations in which it was included. */
  readonly state: { moments: Moments; visits: Float64Array; scale: number };
  private readonly columns: Int32Array;
  private readonly weightedGaps: Float64Array;
  private readonly rootGains: Float64Array;

  constructor(private readonly model: RegressionModel) {
    const { width } = model;
    this.state = { moments: new Moments(width), visits: new Float64Array(width).fill(1), scale: standardScale(width) };
    this.columns = new Int32Array(width);
    this.weightedGaps = new Float64Array(width);
    this.rootGains = new Float64Array(width);
  }

  /** Equation 3, with h(n) = 1 / (n + 50) and u(n, m) = √(h(n) h(m)). Only included coefficients teach anything. */
  learnMoments({ state: { isIn, coefficients } }: Selection): void {
    const { columns, weightedGaps, rootGains } = this;
    const { termOf, isConjugate } = this.model;
    const { visits, moments } = this.state;
    const { means, variances, covariances } = moments.state;
    let count = 0;
    for (let column = 0; column < termOf.length; column++) {
      if (!isIn[termOf[column]]) continue;
      const gain = 1 / (visits[column]++ + MOMENT_DELAY);
      const gap = coefficients[column] - means[column];
      means[column] += gain * gap;
      variances[column] += gain * (gap * gap - variances[column]);
      // Covariances only shape the random walk, which a conjugate model does without.
      if (isConjugate) continue;
      const rootGain = Math.sqrt(gain);
      const weightedGap = rootGain * gap;
      const row = rowStart(column);
      for (let i = 0; i < count; i++) {
        const at = row + columns[i];
        covariances[at] += weightedGap * weightedGaps[i] - rootGain * rootGains[i] * covariances[at];
      }
      columns[count] = column;
      weightedGaps[count] = weightedGap;
      rootGains[count++] = rootGain;
    }
  }

  /** Equation 4, with s(n) = 1 / (n + 500). */
  learnScale(accepted: number, iteration: number): void {
    const moved = this.state.scale + (accepted - TARGET_ACCEPTANCE) / (iteration + SCALE_DELAY);
    this.state.scale = clamp(moved, SMALLEST_SCALE, LARGEST_SCALE);
  }
}
