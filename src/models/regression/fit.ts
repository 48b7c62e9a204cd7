/** A selection with its linear predictor cached, so that trying a change to one term costs one pass over the rows. */
import type { Arena } from "../../math/kernels/arena.js";
import { kernels } from "../../math/kernels/kernels.js";
import type { RegressionModel } from "./model.js";
import { Selection } from "./selection.js";

export class Fit {
  readonly state: { selection: Selection; eta: Float64Array };
  /** The linear predictor of the latest trial. */
  trialEta: Float64Array;
  /** y - μ and dμ/dη at the current state, valid after `differentiate`. */
  readonly residuals: Float64Array;
  readonly weights: Float64Array;
  private trialLogLikelihood: number = 0;
  private isDifferentiated: boolean = false;
  private readonly columns: Int32Array;
  private readonly values: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    arena: Arena,
  ) {
    const { paddedRows, width } = model.design;
    this.state = { selection: new Selection(model), eta: arena.doubles(paddedRows) };
    this.trialEta = arena.doubles(paddedRows);
    this.residuals = arena.doubles(paddedRows);
    this.weights = arena.doubles(paddedRows);
    this.columns = arena.integers(width);
    this.values = arena.doubles(width);
  }

  get selection(): Selection {
    return this.state.selection;
  }

  reshape(): void {
    this.isDifferentiated = false;
  }

  /** Brings the cache into line with the selection's coefficients. */
  recompute(): void {
    const { columns, values, selection } = this;
    const count = selection.listColumns(columns);
    for (let i = 0; i < count; i++) values[i] = selection.state.coefficients[columns[i]];
    this.tryCoefficients(columns, values, count);
    this.acceptTrial();
  }

  differentiate(): void {
    if (this.isDifferentiated) return;
    const { design, family } = this.model;
    family.derivatives(
      this.residuals.byteOffset,
      this.weights.byteOffset,
      this.state.eta.byteOffset,
      design.y.byteOffset,
      design.paddedRows,
    );
    this.isDifferentiated = true;
  }

  /** The gain in the kernel's log-likelihood if the listed columns had these coefficients and the rest none. */
  tryCoefficients(columns: Int32Array, values: Float64Array, count: number): number {
    const { matrix, stride, offset, paddedRows } = this.model.design;
    kernels.combine(
      this.trialEta.byteOffset,
      offset.byteOffset,
      matrix,
      stride,
      columns.byteOffset,
      values.byteOffset,
      count,
      paddedRows,
    );
    return this.evaluateTrial();
  }

  /** Whether adding `steps` to a term's coefficients would gain more than `needed`. */
  gainsMoreThan(needed: number, term: number, steps: Float64Array): boolean {
    const { design, firstColumn } = this.model;
    const first = firstColumn[term];
    const width = firstColumn[term + 1] - first;
    if (this.isSureToFallShort(needed, first, width, steps)) return false;
    const trial = this.trialEta.byteOffset;
    for (let i = 0; i < width; i++) {
      kernels.addScaled(
        trial,
        i === 0 ? this.state.eta.byteOffset : trial,
        design.address(first + i),
        steps[i],
        design.paddedRows,
      );
    }
    return this.evaluateTrial() > needed;
  }

  /** Makes the latest trial current. The caller changes the selection to match. */
  acceptTrial(): void {
    const { state, trialEta } = this;
    this.trialEta = state.eta;
    state.eta = trialEta;
    state.selection.state.kernelLogLikelihood = this.trialLogLikelihood;
    this.isDifferentiated = false;
  }

  private evaluateTrial(): number {
    const { design, family } = this.model;
    this.trialLogLikelihood = family.logLikelihood(this.trialEta.byteOffset, design.y.byteOffset, design.paddedRows);
    return this.trialLogLikelihood - this.selection.state.kernelLogLikelihood;
  }

  /**
   * Exact early rejection. A concave log-likelihood lies below its tangent, and within a cubic term of its second-order
   * expansion, so a dot product or two settle most proposals.
   */
  private isSureToFallShort(needed: number, first: number, width: number, steps: Float64Array): boolean {
    const { design, family } = this.model;
    this.differentiate();
    let tangent = 0;
    for (let i = 0; i < width; i++) {
      tangent += steps[i] * kernels.dot(design.address(first + i), this.residuals.byteOffset, design.paddedRows);
    }
    if (tangent < needed) return true;
    if (width > 1 || family.cubicBound === Number.POSITIVE_INFINITY) return false;
    const x = design.address(first);
    const step = Math.abs(steps[0]);
    const curvature = kernels.weightedDot(x, x, this.weights.byteOffset, design.paddedRows);
    return tangent + step * step * (family.cubicBound * step * design.sumOfCubes(first) - curvature / 2) < needed;
  }
}
