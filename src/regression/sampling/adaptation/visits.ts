/**
 * An adaptive random scan: the chance that a step visits each variable, and how many steps make an iteration. Visits go
 * mostly to variables that screening found likely to enter (as in Griffin, Łatuszyński and Steel 2021), more so to those
 * whose indicators switch slowly, and a fixed share goes to all alike.
 */
import { Categorical } from "../../../math/categorical.js";
import { sum } from "../../../math/statistics.js";
import type { RegressionModel } from "../../regression-model.js";
import { SwitchRates } from "./switch-rates.js";

const UNIFORM_SHARE = 0.25;
/** However wide the data, an iteration makes a proposal for every so many variables. */
const VARIABLES_PER_STEP = 100;
/** Screening a conjugate model needs no surrogate, so the variables beyond so many count for this share. */
const SCREENED = { beyond: 1000, share: 0.3 };
/** Most further terms are not eligible, and cost next to nothing to visit. */
const FURTHER_TERMS_PER_VARIABLE = 20;
/** A column that sweeps see to counts for this share of a variable. */
const SWEPT_SHARE = 0.1;
const LEAST_STEPS_PER_SCREENED = 0.2;

/** In visits for each iteration. */
const SELDOM = 0.25;
const DROPS_PER_SELDOM_VISIT = 1;

export class Visits {
  readonly state: {
    table: Categorical;
    switches: SwitchRates;
    /** By term: its chance of being in, as screening found it. */
    screened: Float64Array;
    screenings: number;
    steps: number;
    /** The share of visits that find their variable in. */
    includedShare: number;
    /** The share of steps that try to drop a term of several columns. */
    dropShare: number;
  };
  /** The number of free variables, with further terms counted at what they cost. */
  private readonly breadth: number;
  /** The same, with swept and screened columns counted at their shares. */
  private readonly neglected: number;
  private guesses: Float64Array = new Float64Array(0);

  constructor(
    private readonly model: RegressionModel,
    private readonly isSwept: boolean,
  ) {
    const { terms, freeMains } = model;
    const [table, switches, screened] = [new Categorical(terms), new SwitchRates(terms), new Float64Array(terms)];
    this.state = { table, switches, screened, screenings: 0, steps: 0, includedShare: 0, dropShare: 0 };
    this.breadth = freeMains.length + model.further.length / FURTHER_TERMS_PER_VARIABLE;
    const screenedOnly = model.isConjugate ? Math.max(0, freeMains.length - SCREENED.beyond) : 0;
    const ofSwept = isSwept ? sum(freeMains.map((term) => 1 - this.shareOf(term))) : 0;
    this.neglected = this.breadth - ofSwept - (1 - SCREENED.share) * screenedOnly;
  }

  get steps(): number {
    return this.state.steps;
  }

  get probabilities(): Float64Array {
    return this.state.table.state.probabilities;
  }

  /** Screenings come so often that they take about a fifth of warm-up. */
  get isScreeningDue(): boolean {
    return this.state.switches.state.seen % Math.max(4, Math.ceil((3 * this.breadth) / this.steps)) === 0;
  }

  /** A window that cost far less than a screening closes without one. */
  get deservesScreening(): boolean {
    const { seen } = this.state.switches.state;
    return seen === 0 || seen * this.steps >= LEAST_STEPS_PER_SCREENED * this.breadth;
  }

  /** The best guess at a term's inclusion. It is for moves that adapt straight after `retune`, and is not saved. */
  chanceOf(term: number): number {
    return this.guesses[term];
  }

  addScreening(chanceOf: (term: number) => number): void {
    const { screened } = this.state;
    const weight = 1 / ++this.state.screenings;
    for (const term of this.model.free) screened[term] += weight * (chanceOf(term) - screened[term]);
  }

  retune(): void {
    const { state } = this;
    const { table, switches, screened } = state;
    const { free, further, terms, slab } = this.model;
    const [chances, weights] = [new Float64Array(terms), new Float64Array(terms)];
    this.guesses = new Float64Array(terms);
    for (let term = 0; term < terms; term++) this.guesses[term] = switches.share(term, screened[term]);
    if (free.length === 0) {
      state.steps = slab.learnt.filter(({ term }) => term !== undefined).length;
      return;
    }
    for (const term of free) chances[term] = Math.max(screened[term], switches.frequency(term));
    const expected = sum(chances);
    const uniform = (Math.max(expected, 1) * UNIFORM_SHARE) / (1 - UNIFORM_SHARE);
    const [ofMain, ofFurther] = [uniform / Math.max(1, free.length - further.length), uniform / further.length];
    switches.retune();
    for (const term of free) {
      const floor = term < terms - further.length ? this.shareOf(term) * ofMain : ofFurther;
      weights[term] = (chances[term] + floor) * switches.state.factors[term];
    }
    table.setWeights(weights);
    state.steps = Math.ceil(Math.max(4, 1.5 * expected) + this.neglected / VARIABLES_PER_STEP);
    const { probabilities } = this;
    let [included, seldom] = [0, 0];
    for (const term of free) {
      included += chances[term] * probabilities[term];
      if (!this.model.isSingle(term) && probabilities[term] * state.steps < SELDOM) seldom += probabilities[term];
    }
    state.includedShare = included;
    state.dropShare = Math.min(0.5, DROPS_PER_SELDOM_VISIT * seldom);
    // Earlier screenings fade rather than vanish: in wide data each is costly, and may be the only one to see a variable.
    state.screenings /= 2;
  }

  private shareOf(term: number): number {
    return this.isSwept && this.model.isSingle(term) && !this.model.ownChances.has(term) ? SWEPT_SHARE : 1;
  }
}
