/**
 * Stepwise selection by AIC, as R's `step` does it in both directions from the smallest model: each pass tries adding or
 * dropping every free variable, and makes the best change.
 */
import { range } from "../../../math/statistics.js";
import { maximiseLikelihood } from "../likelihood.js";
import type { RegressionModel } from "../model.js";
import type { Baseline, PointFit } from "./baseline.js";

const NO_CHANGE = -1;
/** A smaller gain is rounding error, so of twin columns the first is taken. */
const LEAST_GAIN = 1e-7;

export class Stepwise implements Baseline {
  /** `next` is the place among the free terms of the one to try; `aic` is that of the model after the best `change`. */
  readonly state: { terms: number[]; next: number; change: number; aic: number; isDone: boolean };

  constructor(private readonly model: RegressionModel) {
    this.state = { terms: [...model.forced], next: 0, change: NO_CHANGE, aic: Number.NaN, isDone: false };
  }

  get isDone(): boolean {
    return this.state.isDone;
  }

  step(): void {
    const { state } = this;
    const { free } = this.model;
    if (Number.isNaN(state.aic)) state.aic = this.aicOf(this.columnsOf(state.terms));
    if (state.next < free.length) this.tryChanging(free[state.next++]);
    else if (state.change === NO_CHANGE) state.isDone = true;
    else Object.assign(state, { terms: this.toggled(state.change), next: 0, change: NO_CHANGE });
  }

  answer(): PointFit {
    const columns = this.columnsOf(this.state.terms);
    const maximum = maximiseLikelihood(this.model, columns);
    const coefficients = new Float64Array(this.model.design.width);
    columns.forEach((column, i) => {
      coefficients[column] = maximum.coefficients[i];
    });
    return { coefficients, sigma: maximum.sigma };
  }

  /** On wide data AIC would go on adding until it fitted every row, so a model may have one column for two rows. */
  private tryChanging(term: number): void {
    const columns = this.columnsOf(this.toggled(term));
    if (2 * columns.length > this.model.design.rows) return;
    const aic = this.aicOf(columns);
    if (aic < this.state.aic - LEAST_GAIN) Object.assign(this.state, { change: term, aic });
  }

  private toggled(term: number): number[] {
    const { terms } = this.state;
    return terms.includes(term) ? terms.filter((each) => each !== term) : [...terms, term];
  }

  private columnsOf(terms: number[]): number[] {
    return terms.flatMap((term) => range(this.model.widthOf(term)).map((i) => this.model.firstColumn[term] + i));
  }

  private aicOf(columns: number[]): number {
    return maximiseLikelihood(this.model, columns).deviance + 2 * columns.length;
  }
}
