/**
 * Rao-Blackwellises inclusions where the likelihood is not quadratic. Let c be a term's conditional probability along the
 * compensated step that flips it, and c̃ the same on the surrogate. Under the posterior, E γ = E c = E c̃ + E (c - c̃).
 * c̃ is cheap, and is taken every iteration or few. c costs a pass over the rows, but c - c̃ is small, so it is taken once
 * in m iterations and counted m times. Those times are chosen blindly, so the estimate is exact however poor the surrogate.
 *
 * Exact is not precise, though. In a far mode c - c̃ is large, and a short run may never take it there, so a chain that jumps
 * to such a mode counts its indicators as they are.
 */
import { clamp, inverseLogit } from "../../../math/special.js";
import type { Observation } from "../../../models/observation.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";

/** A surrogate that is trusted for paths of this many steps is good enough. */
const LONG_PATH = 10;
const MOST_TERMS = 160;
/** In P(1 - P). Below the first a term is precise enough when counted, and below the second only if its c̃ is steady. */
const VARIANCE = { least: 0.01, steady: 0.08 };
/** The shares of P(1 - P) that counting c - c̃ m times, and holding c̃ between looks, may add to an iteration's variance. */
const NOISE_SHARE = { ofCounting: 0.07, ofHolding: 0.04 };
/** If the mean square of c - c̃ is above this share of P(1 - P), the indicator itself is about as precise. */
const MOST_ERROR = 0.35;
const LONGEST_HOLD = 8;
const INTERVAL = { shortest: 2, longest: 128 };
/** What is assumed of the surrogate's error in the log odds and of c̃'s share of P(1 - P), and for how many observations. */
const ASSUMED = { error: 0.3, share: 0.1, weight: 4 };

class SurrogateConditionals implements Move {
  readonly resizable: string[] = ["terms", "roughIntervals", "exactIntervals", "rough", "corrections"];
  readonly state: {
    terms: number[];
    /** By place among the terms: how often c̃ and c are taken, the latest c̃, and what to add to the indicator. */
    roughIntervals: number[];
    exactIntervals: number[];
    rough: number[];
    corrections: number[];
    /** By term: the sum and the number of the squares of c - c̃ so far. */
    squares: Float64Array;
    counts: Float64Array;
    /** By term: the same of c̃'s changes from one look to the next. */
    changes: Float64Array;
    looks: Float64Array;
  };

  constructor(private readonly chain: SurrogateChain) {
    const byTerm = (): Float64Array => new Float64Array(chain.model.terms);
    const byPlace = { roughIntervals: [], exactIntervals: [], rough: [], corrections: [] };
    this.state = { terms: [], ...byPlace, squares: byTerm(), counts: byTerm(), changes: byTerm(), looks: byTerm() };
  }

  /** Takes the terms that are most in doubt, but for any on which the surrogate is too poor to help. */
  adapt({ inverseTemperature }: Iteration): void {
    const { state } = this;
    const { model, walk, budget } = this.chain;
    const candidates = inverseTemperature === 1 && budget.state.pathLength.value >= LONG_PATH ? model.free : [];
    const chanceOf = (term: number): number => walk.state.visits.chanceOf(term);
    const varianceOf = (term: number): number => chanceOf(term) * (1 - chanceOf(term));
    const errorShareOf = (term: number): number => {
      const assumed = ASSUMED.weight * (ASSUMED.error * varianceOf(term)) ** 2;
      return (state.squares[term] + assumed) / (state.counts[term] + ASSUMED.weight) / varianceOf(term);
    };
    const intervalOf = (term: number): number => NOISE_SHARE.ofCounting / errorShareOf(term);
    state.terms = candidates
      .filter((term) => varianceOf(term) > (walk.isSteady(term) ? VARIANCE.least : VARIANCE.steady))
      .filter((term) => errorShareOf(term) < MOST_ERROR)
      .sort((a, b) => varianceOf(b) - varianceOf(a))
      .slice(0, MOST_TERMS);
    const holdOf = (term: number): number => {
      const assumed = ASSUMED.weight * ASSUMED.share * varianceOf(term);
      const variance = (state.changes[term] / 2 + assumed) / (state.looks[term] + ASSUMED.weight);
      return Math.floor(clamp((NOISE_SHARE.ofHolding * varianceOf(term)) / variance, 1, LONGEST_HOLD));
    };
    state.roughIntervals = state.terms.map(holdOf);
    state.exactIntervals = state.terms.map((term, place) => {
      const hold = state.roughIntervals[place];
      return hold * Math.max(1, Math.round(clamp(intervalOf(term), INTERVAL.shortest, INTERVAL.longest) / hold));
    });
    state.rough = state.terms.map(() => Number.NaN);
    state.corrections = state.terms.map(() => 0);
  }

  step({ number: iteration }: Iteration): void {
    const { fit, walk, check, budget } = this.chain;
    if (budget.state.hasFarMode) return;
    const { terms, roughIntervals, exactIntervals, rough, corrections, squares, counts, changes, looks } = this.state;
    if (terms.length > 0) walk.integrated.moveTo(fit.selection);
    for (let place = 0; place < terms.length; place++) {
      const term = terms[place];
      const isIn = fit.selection.has(term);
      const sign = isIn ? -1 : 1;
      let error = 0;
      if ((iteration + place) % roughIntervals[place] === 0) {
        const logOdds = walk.integrated.logOddsOfTrying(term);
        const last = rough[place];
        rough[place] = inverseLogit(sign * logOdds);
        if (!Number.isNaN(last)) {
          changes[term] += (rough[place] - last) ** 2;
          looks[term]++;
        }
        if ((iteration + place) % exactIntervals[place] === 0 && Number.isFinite(logOdds)) {
          error = inverseLogit(sign * (logOdds + check.errorOfFlip(term))) - rough[place];
          squares[term] += error * error;
          counts[term]++;
        }
      }
      corrections[place] = Number.isNaN(rough[place]) ? 0 : rough[place] + exactIntervals[place] * error - Number(isIn);
    }
  }

  observe(out: Observation): void {
    const { terms, corrections } = this.state;
    if (this.chain.budget.state.hasFarMode) return;
    for (let place = 0; place < terms.length; place++) {
      out.corrections.put(this.chain.model.indicatorOf(terms[place]), corrections[place]);
    }
  }
}

export const surrogateConditionals: MoveKind<SurrogateChain> = {
  /** Among the large models that sweeps reach, the surrogate's errors would swamp the gain. */
  suits: ({ isSwept }: SurrogateChain): boolean => !isSwept,
  create: (chain: SurrogateChain): Move => new SurrogateConditionals(chain),
};
