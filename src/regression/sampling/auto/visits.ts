/**
 * Learns which variables are worth proposing, and how many proposals make an iteration. Visits go mostly to variables
 * that surveys found likely to enter (as in Griffin, Łatuszyński and Steel 2021), more so to the slow ones, and a fixed
 * share goes to all alike.
 */
import { Categorical } from "../../../math/categorical.js";
import { sum } from "../../../math/statistics.js";
import type { RegressionModel } from "../../regression-model.js";
import { Effort } from "./effort.js";

const UNIFORM_SHARE = 0.25;
/** However wide the data, an iteration makes a proposal for every so many variables. */
const VARIABLES_PER_STEP = 100;
/** Most further terms are not eligible, and cost next to nothing to visit. */
const FURTHER_TERMS_PER_VARIABLE = 20;
/** A column that sweeps see to counts for this share of a variable. */
const SWEPT_SHARE = 0.1;
const LEAST_STEPS_PER_SURVEYED = 0.2;

/** In visits for each iteration. */
const SELDOM = 0.25;
const DROPS_PER_SELDOM_VISIT = 1;

export class Visits {
  readonly state: {
    table: Categorical;
    effort: Effort;
    /** By term: its chance of being in, as surveys found it. */
    promise: Float64Array;
    surveys: number;
    steps: number;
    /** The share of visits that find their variable in. */
    includedShare: number;
    /** The share of steps that try to drop a term of several columns. */
    dropShare: number;
  };
  /** The number of free variables, with further terms counted at what they cost. */
  private readonly breadth: number;
  /** The same, with swept columns counted at their share. */
  private readonly neglected: number;

  constructor(
    private readonly model: RegressionModel,
    private readonly isSwept: boolean,
  ) {
    const { terms, freeMains } = model;
    const [table, effort, promise] = [new Categorical(terms), new Effort(terms), new Float64Array(terms)];
    this.state = { table, effort, promise, surveys: 0, steps: 0, includedShare: 0, dropShare: 0 };
    this.breadth = freeMains.length + model.further.length / FURTHER_TERMS_PER_VARIABLE;
    this.neglected = this.breadth - sum(freeMains.map((term) => 1 - this.shareOf(term)));
  }

  get steps(): number {
    return this.state.steps;
  }

  get probabilities(): Float64Array {
    return this.state.table.state.probabilities;
  }

  /** Surveys come so often that they take about a fifth of warm-up. */
  get isSurveyDue(): boolean {
    return this.state.effort.state.seen % Math.max(4, Math.ceil((3 * this.breadth) / this.steps)) === 0;
  }

  /** A window that cost far less than a survey closes without one. */
  get deservesSurvey(): boolean {
    const { seen } = this.state.effort.state;
    return seen === 0 || seen * this.steps >= LEAST_STEPS_PER_SURVEYED * this.breadth;
  }

  /** The best guess at a term's inclusion, until the next retuning forgets what was seen. */
  chanceOf(term: number): number {
    return this.state.effort.share(term, this.state.promise[term]);
  }

  survey(promiseOf: (term: number) => number): void {
    const { promise } = this.state;
    const weight = 1 / ++this.state.surveys;
    for (const term of this.model.free) promise[term] += weight * (promiseOf(term) - promise[term]);
  }

  retune(): void {
    const { state } = this;
    const { table, effort, promise } = state;
    const { free, isFree, further, terms, slab } = this.model;
    if (free.length === 0) {
      state.steps = slab.learnt.filter(({ term }) => term !== undefined).length;
      return;
    }
    const chances = promise.map((value, term) => isFree[term] * Math.max(value, effort.frequency(term)));
    const uniform = (Math.max(sum(chances), 1) * UNIFORM_SHARE) / (1 - UNIFORM_SHARE);
    const floorOf = (term: number): number =>
      term < terms - further.length
        ? (this.shareOf(term) * uniform) / Math.max(1, free.length - further.length)
        : uniform / further.length;
    effort.retune();
    table.setWeights(
      chances.map((chance, term) => isFree[term] * (chance + floorOf(term)) * effort.state.factors[term]),
    );
    state.steps = Math.ceil(Math.max(4, 1.5 * sum(chances)) + this.neglected / VARIABLES_PER_STEP);
    state.includedShare = sum(chances.map((chance, term) => chance * this.probabilities[term]));
    const seldom = free.filter(
      (term) => this.model.widthOf(term) > 1 && this.probabilities[term] * state.steps < SELDOM,
    );
    state.dropShare = Math.min(0.5, DROPS_PER_SELDOM_VISIT * sum(seldom.map((term) => this.probabilities[term])));
    // Earlier surveys fade rather than vanish: in wide data each is costly, and may be the only one to see a variable.
    state.surveys /= 2;
  }

  private shareOf(term: number): number {
    return this.isSwept && this.model.widthOf(term) === 1 ? SWEPT_SHARE : 1;
  }
}
