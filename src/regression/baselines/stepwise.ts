/**
 * Stepwise selection by AIC, as R's `step` does it in both directions from the smallest model: each pass tries adding
 * or dropping every free variable, and makes the best change.
 */
import { range } from "../../math/statistics.js";
import { type MaximumLikelihoodFit, maximiseLikelihood } from "../maximum-likelihood.js";
import type { RegressionModel } from "../regression-model.js";
import type { Baseline, PointFit } from "./baseline.js";

const UNSTARTED = -1;
/** A smaller gain is rounding error, so of twin columns the first is taken. */
const LEAST_GAIN = 1e-7;

interface Candidate extends MaximumLikelihoodFit {
  terms: number[];
  aic: number;
}

export class Stepwise implements Baseline {
  readonly resizable: string[] = ["terms", "coefficients"];
  /** `next` is the place among the free terms of the one to try, and `best` is the best model of this pass so far. */
  readonly state: { current: Candidate; best: Candidate; next: number; isDone: boolean };

  constructor(private readonly model: RegressionModel) {
    const unfitted = (): Candidate => ({ terms: [], coefficients: new Float64Array(0), sigma: 1, deviance: 0, aic: 0 });
    this.state = { current: unfitted(), best: unfitted(), next: UNSTARTED, isDone: false };
  }

  get isDone(): boolean {
    return this.state.isDone;
  }

  step(): void {
    const { state } = this;
    const { free, forced } = this.model;
    if (state.next === UNSTARTED) this.moveTo(this.fit([...forced]));
    else if (state.next < free.length) this.tryChanging(free[state.next++]);
    else if (state.best.aic < state.current.aic) this.moveTo(state.best);
    else state.isDone = true;
  }

  answer(): PointFit {
    const { current } = this.state;
    const coefficients = new Float64Array(this.model.width);
    this.columnsOf(current.terms).forEach((column, i) => {
      coefficients[column] = current.coefficients[i];
    });
    return { coefficients, sigma: current.sigma };
  }

  private moveTo(best: Candidate): void {
    Object.assign(this.state, { current: best, best, next: 0 });
  }

  /** On wide data AIC would go on adding until it fitted every row, so a model may have one column for two rows. */
  private tryChanging(term: number): void {
    const { state, model } = this;
    const { terms, coefficients } = state.current;
    const isIn = terms.includes(term);
    if (!isIn && 2 * (coefficients.length + model.widthOf(term)) > model.observations) return;
    const candidate = isIn ? this.fit(terms.filter((each) => each !== term)) : this.fit([...terms, term], coefficients);
    if (candidate.aic < state.best.aic - LEAST_GAIN) state.best = candidate;
  }

  private fit(terms: number[], start?: Float64Array): Candidate {
    const maximum = maximiseLikelihood(this.model, this.columnsOf(terms), start);
    return { ...maximum, terms, aic: maximum.deviance + 2 * maximum.coefficients.length };
  }

  private columnsOf(terms: number[]): number[] {
    return terms.flatMap((term) => range(this.model.widthOf(term)).map((i) => this.model.firstColumn[term] + i));
  }
}
