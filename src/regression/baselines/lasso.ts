/** The lasso, at the penalty of least deviance in an inner cross-validation. The grid is that of R's glmnet. */

import type { Arena } from "../../math/kernels/arena.js";
import { weightedDot } from "../../math/kernels/vector-ops.js";
import type { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { dealFolds } from "../design/deal-folds.js";
import { LEAST_RESIDUAL } from "../maximum-likelihood.js";
import type { RegressionModel } from "../regression-model.js";
import type { Baseline, PointFit } from "./baseline.js";
import { CoordinateDescent } from "./coordinate-descent.js";

const INNER_FOLDS = 10;
const PENALTIES = 100;
/** The path ends this many penalties past the best one, since the overfitted end of it is by far the slowest. */
const PATIENCE = 20;

interface LassoState {
  /** The coefficients without each inner fold, and last those on all the rows. All go down the path together. */
  fits: Float64Array[];
  /** The number of fits made, over all penalties. */
  turn: number;
  /** The least penalty that keeps every free variable out. */
  largestPenalty: number;
  /** Over the inner folds that have been fitted at this penalty. */
  heldOutGain: number;
  best: { place: number; heldOutGain: number; coefficients: Float64Array };
}

export class Lasso implements Baseline {
  readonly state: LassoState;
  readonly foldOf: Uint8Array;
  private readonly descent: CoordinateDescent;

  constructor(
    private readonly model: RegressionModel,
    arena: Arena,
    random: Random,
  ) {
    const folds = Math.min(INNER_FOLDS, model.design.rows);
    const zeros = (): Float64Array => new Float64Array(model.width);
    this.foldOf = dealFolds(model.outcomes, model.outline.response, folds, random);
    this.descent = new CoordinateDescent(model, arena);
    const best = { place: 0, heldOutGain: Number.NEGATIVE_INFINITY, coefficients: zeros() };
    this.state = { fits: range(folds + 1).map(zeros), turn: 0, largestPenalty: 0, heldOutGain: 0, best };
  }

  get isDone(): boolean {
    return this.place >= PENALTIES || this.place > this.state.best.place + PATIENCE;
  }

  step(): void {
    const { state, descent, foldOf, place } = this;
    if (state.turn === 0) this.start();
    const fold = state.turn++ % state.fits.length;
    descent.solve(state.fits[fold], this.penaltyAt(place), (row) => foldOf[row] !== fold);
    state.heldOutGain += descent.heldOutGain();
    if (this.place === place) return;
    const { heldOutGain } = state;
    if (heldOutGain > state.best.heldOutGain)
      state.best = { place, heldOutGain, coefficients: state.fits[fold].slice() };
    state.heldOutGain = 0;
  }

  /** The noise variance is the inner folds' mean squared error, which the fit's own residuals would understate. */
  answer(): PointFit {
    const { likelihood, observations, isConjugate } = this.model;
    const { coefficients, heldOutGain } = this.state.best;
    const total = weightedDot(likelihood.y, likelihood.y, likelihood.frequencies);
    const squares = Math.max(total - 2 * heldOutGain, LEAST_RESIDUAL * total);
    return { coefficients, sigma: isConjugate ? Math.sqrt(squares / observations) : 1 };
  }

  penaltyAt(place: number): number {
    const { observations, width, firstVariable } = this.model;
    const span = observations < width - firstVariable ? 1e-2 : 1e-4;
    return this.state.largestPenalty * span ** (place / (PENALTIES - 1));
  }

  private get place(): number {
    return Math.floor(this.state.turn / this.state.fits.length);
  }

  private start(): void {
    const { model, descent, state } = this;
    const [first] = state.fits;
    if (model.firstVariable > 0) first[0] = model.likelihood.neutralIntercept;
    descent.solve(first, Number.POSITIVE_INFINITY, () => true);
    state.largestPenalty = descent.steepestSlope();
    for (const fit of state.fits) fit.set(first);
  }
}
