/**
 * Learns which variables are worth proposing, and how many proposals make an iteration. Visits go mostly to variables
 * that surveys found likely to enter (as in Griffin, Łatuszyński and Steel 2021), and a fixed share goes to all alike.
 */
import { Categorical } from "../../math/categorical.js";
import { sum } from "../../math/statistics.js";
import type { RegressionModel } from "../../models/regression/model.js";

const UNIFORM_SHARE = 0.25;
/** However wide the data, an iteration makes a proposal for every so many variables. */
const VARIABLES_PER_STEP = 100;

export class Visits {
  readonly state: { table: Categorical; promise: Float64Array; surveys: number; steps: number };

  constructor(private readonly model: RegressionModel) {
    this.state = { table: new Categorical(model.terms), promise: new Float64Array(model.terms), surveys: 0, steps: 0 };
  }

  get steps(): number {
    return this.state.steps;
  }

  get probabilities(): Float64Array {
    return this.state.table.state.probabilities;
  }

  /** How many iterations should pass between surveys, for surveys to take about a third of warm-up. */
  get surveyInterval(): number {
    return Math.max(2, Math.ceil((2 * this.model.free.length) / this.steps));
  }

  /** Takes in each free term's probability of being in after one visit. */
  survey(probabilityOf: (term: number) => number): void {
    const { state } = this;
    for (const term of this.model.free) state.promise[term] += probabilityOf(term);
    state.surveys++;
  }

  retune(): void {
    const { state } = this;
    const { free, isFree } = this.model;
    if (free.length === 0) return;
    const promise = state.promise.map((total) => total / state.surveys);
    const expected = sum(promise);
    const floor = (Math.max(expected, 1) * UNIFORM_SHARE) / (1 - UNIFORM_SHARE) / free.length;
    state.table.setWeights(promise.map((value, term) => isFree[term] * (value + floor)));
    state.steps = Math.ceil(Math.max(4, 1.5 * expected) + free.length / VARIABLES_PER_STEP);
    // Earlier surveys fade rather than vanish: in wide data each is costly, and may be the only one to see a variable.
    state.promise.set(state.promise.map((total) => total / 2));
    state.surveys /= 2;
  }
}
