/** A proposed change of some indicators and coefficients together, and the ratio of posterior densities that it makes. */
import type { Arena } from "../../../math/kernels/arena.js";
import { normalLogDensity } from "../../../math/special.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import { inFlippingOrder, logPriorOddsOf } from "../quadratic/term-sets.js";

export class JointChange {
  private flips: number[] = [];
  private count: number = 0;
  private ofIntercept: number = 0;
  private readonly columns: Int32Array;
  private readonly steps: Float64Array;
  private readonly direction: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    private readonly fit: Fit,
    arena: Arena,
  ) {
    this.columns = arena.integers(model.width);
    this.steps = arena.doubles(model.width);
    this.direction = arena.doubles(model.design.columns.height);
  }

  /** Starts a change that flips these terms. Each of their columns must then be `set`: to zero, if its term leaves. */
  begin(flips: number[]): void {
    this.flips = inFlippingOrder(flips, (term) => this.fit.selection.has(term));
    this.count = 0;
    this.ofIntercept = 0;
  }

  /** At most once for each column. */
  set(column: number, value: number): void {
    this.columns[this.count] = column;
    this.steps[this.count] = value - this.fit.selection.state.coefficients[column];
    if (column === 0) this.ofIntercept = this.steps[this.count];
    this.count++;
  }

  /** Makes the change the fit's latest trial, and returns its gain. */
  gain(): number {
    this.model.design.columns.combine(this.direction, undefined, this.columns, this.steps, this.count);
    return this.fit.tryAlong(this.direction, 1, this.ofIntercept);
  }

  /** log π(after) - log π(before) */
  logRatio(): number {
    const { model, fit, flips } = this;
    const { selection } = fit;
    const { coefficients, scales } = selection.state;
    let total = logPriorOddsOf(selection, flips);
    if (total === -Infinity) return total;
    for (let i = 0; i < this.count; i++) {
      const [column, term] = [this.columns[i], model.termOf[this.columns[i]]];
      const [before, after] = [coefficients[column], coefficients[column] + this.steps[i]];
      const precision = model.slab.precisionOf(term, scales);
      const mean = model.slab.means[column];
      const [from, to] = [before - mean, after - mean];
      if (!flips.includes(term)) total -= (precision * (to * to - from * from)) / 2;
      else if (selection.has(term)) total -= normalLogDensity(from, 0, precision ** -0.5);
      else total += normalLogDensity(to, 0, precision ** -0.5);
    }
    return total + fit.inverseTemperature * this.gain();
  }

  accept(): void {
    const { selection } = this.fit;
    this.fit.acceptTrial();
    for (let i = 0; i < this.count; i++) selection.state.coefficients[this.columns[i]] += this.steps[i];
    for (const term of this.flips) selection.flip(term);
  }
}
