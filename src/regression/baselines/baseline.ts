/** A conventional way to choose variables, against which cross-validation measures model averaging. */
import type { Stateful } from "../../storage/state.js";

/** On the working scale. */
export interface PointFit {
  /** By design column. */
  coefficients: Float64Array;
  /** 1 in a family that has no noise variance. */
  sigma: number;
}

/** It works in short steps, and can be saved between any two. */
export interface Baseline extends Stateful {
  readonly isDone: boolean;
  step(): void;
  answer(): PointFit;
}
