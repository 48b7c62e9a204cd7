/**
 * Learns two pseudo-priors for each variable that a flip lets in. The narrow one, about zero, suits a variable
 * that must slip in among correlated ones. The wide one is its marginal posterior, as in Araki, Ikeda and Akaho (2015),
 * and suits a rare level whose likelihood is flat on one side. Each is used in proportion to how far it moves the
 * coefficient.
 */
import type { Random } from "../../../math/random.js";
import { clamp } from "../../../math/special.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import type { PseudoPrior } from "../moves/flip.js";
import type { NormalPosterior } from "../quadratic/normal-posterior.js";

const LEAST_SHARE = 0.05;
/** The narrow variance, over that of the coefficient given all the others. */
const NARROW_INFLATION = 4;
/** A coefficient sticks wherever its pseudo-prior has lighter tails than its posterior. */
const WIDE_INFLATION = 1.5;
/** The wide pseudo-prior starts as the prior, which counts as this many draws. */
const PRIOR_DRAWS = 2;

/** By term: how often it was tried, and the squared distance that the term's first coefficient moved. */
export interface TriedPseudoPrior extends PseudoPrior {
  tries: Float64Array;
  distances: Float64Array;
}

export class PseudoPriors {
  readonly state: {
    narrow: TriedPseudoPrior;
    wide: TriedPseudoPrior;
    wideShares: Float64Array;
    /** By column: the moments of its coefficient while it was in. */
    seen: { counts: Float64Array; sums: Float64Array; squares: Float64Array };
  };

  constructor(private readonly model: RegressionModel) {
    const byColumn = (): Float64Array => new Float64Array(model.width);
    const byTerm = (): Float64Array => new Float64Array(model.terms);
    const untried = (): TriedPseudoPrior => ({
      means: byColumn(),
      variances: byColumn(),
      tries: byTerm(),
      distances: byTerm(),
    });
    const seen = { counts: byColumn(), sums: byColumn(), squares: byColumn() };
    this.state = { narrow: untried(), wide: untried(), wideShares: byTerm(), seen };
  }

  choose(term: number, random: Random): TriedPseudoPrior {
    const { narrow, wide, wideShares } = this.state;
    return random.uniform() < wideShares[term] ? wide : narrow;
  }

  watch({ state: { terms, coefficients } }: Selection): void {
    const { firstColumn } = this.model;
    const { counts, sums, squares } = this.state.seen;
    for (const term of terms) {
      for (let column = firstColumn[term]; column < firstColumn[term + 1]; column++) {
        counts[column]++;
        sums[column] += coefficients[column];
        squares[column] += coefficients[column] * coefficients[column];
      }
    }
  }

  retune({ quadratic, ridge: precisions }: NormalPosterior, inverseTemperature: number): void {
    const { narrow, wide, wideShares, seen } = this.state;
    const { firstColumn, free } = this.model;
    const stored = firstColumn[this.model.terms - this.model.further.length];
    const usualCurvature = quadratic.diagonal(Math.min(stored, precisions.length - 1));
    precisions.forEach((precision, column) => {
      // A further term's column is standardised, and is not made only to be measured.
      const curvature = column < stored ? quadratic.diagonal(column) : usualCurvature;
      narrow.variances[column] = NARROW_INFLATION / (precision + inverseTemperature * curvature);
      const count = seen.counts[column] + PRIOR_DRAWS;
      wide.means[column] = seen.sums[column] / count;
      const spread = (seen.squares[column] + PRIOR_DRAWS / precision) / count - wide.means[column] ** 2;
      wide.variances[column] = WIDE_INFLATION * Math.max(spread, narrow.variances[column] / NARROW_INFLATION);
    });
    for (const term of free) {
      const benefitOfDoubt = narrow.variances[firstColumn[term]];
      const ofWide = (wide.distances[term] + benefitOfDoubt) / (wide.tries[term] + 1);
      const ofNarrow = (narrow.distances[term] + benefitOfDoubt) / (narrow.tries[term] + 1);
      wideShares[term] = clamp(ofWide / (ofWide + ofNarrow), LEAST_SHARE, 1 - LEAST_SHARE);
    }
    for (const totals of [...Object.values(seen), narrow.tries, narrow.distances, wide.tries, wide.distances]) {
      for (let i = 0; i < totals.length; i++) totals[i] /= 2;
    }
  }
}
