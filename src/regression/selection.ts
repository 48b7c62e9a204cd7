/** One state of a regression: the terms that are in, their coefficients, and every other parameter. */
import { sum } from "../math/statistics.js";
import type { ModelPrior } from "./priors/model-prior.js";
import type { RegressionModel } from "./regression-model.js";

/** All on the working scale. */
interface SelectionState {
  /** The included terms, in no particular order. */
  terms: number[];
  isIn: Uint8Array;
  /** By column; zero for terms that are out. */
  coefficients: Float64Array;
  /** The family's own. */
  parameters: Float64Array;
  /** The slab's learnt ones. */
  scales: Float64Array;
  /** The random effects, and the parameters of their covariances. */
  effects: Float64Array;
  covariances: Float64Array;
  /** Less the likelihood's `logConstant`. */
  logLikelihood: number;
}

export class Selection {
  readonly resizable: string[] = ["terms"];
  readonly state: SelectionState;
  readonly prior: ModelPrior;

  constructor(private readonly model: RegressionModel) {
    const { likelihood, slab, groupings } = model;
    this.state = {
      terms: [],
      isIn: new Uint8Array(model.terms),
      coefficients: new Float64Array(model.width),
      parameters: Float64Array.from(likelihood.own?.initial ?? []),
      scales: Float64Array.from(slab.learnt, ({ initial }) => initial),
      effects: new Float64Array(sum(groupings.map(({ size }) => size))),
      covariances: new Float64Array(sum(groupings.map(({ parameters }) => parameters))).fill(1),
      logLikelihood: 0,
    };
    this.prior = model.newModelPrior();
    for (const term of model.forced) this.add(term);
  }

  restored(): boolean {
    const { terms, isIn } = this.state;
    if (!terms.every((term) => isIn[term] === 1) || isIn.reduce((count, each) => count + each, 0) !== terms.length)
      return false;
    this.prior.reset(terms);
    return true;
  }

  /** The one parameter of a conjugate family. */
  get noiseVariance(): number {
    return this.state.parameters[0];
  }

  set noiseVariance(variance: number) {
    this.state.parameters[0] = variance;
  }

  /** That of the data on their original scale. */
  get logLikelihood(): number {
    return this.state.logLikelihood + this.model.likelihood.logConstant;
  }

  has(term: number): boolean {
    return this.state.isIn[term] === 1;
  }

  add(term: number): void {
    this.state.terms.push(term);
    this.state.isIn[term] = 1;
    this.prior.add(term);
  }

  remove(term: number): void {
    const { terms, isIn, coefficients } = this.state;
    const { firstColumn } = this.model;
    terms[terms.indexOf(term)] = terms[terms.length - 1];
    terms.pop();
    isIn[term] = 0;
    this.prior.remove(term);
    for (let column = firstColumn[term]; column < firstColumn[term + 1]; column++) coefficients[column] = 0;
  }

  flip(term: number): void {
    if (this.has(term)) this.remove(term);
    else this.add(term);
  }

  /** Takes out a term, and with it any that need it. */
  removeWithChildren(term: number): void {
    for (const each of this.state.terms.filter((other) => this.model.parentsOf(other).includes(term)))
      this.remove(each);
    this.remove(term);
  }

  /** Lists the included columns in `columns` and their coefficients in `values`, and returns how many there are. */
  list(columns: Int32Array, values: Float64Array): number {
    const { firstColumn } = this.model;
    let count = 0;
    for (const term of this.state.terms) {
      for (let column = firstColumn[term]; column < firstColumn[term + 1]; column++) {
        values[count] = this.state.coefficients[column];
        columns[count++] = column;
      }
    }
    return count;
  }
}
