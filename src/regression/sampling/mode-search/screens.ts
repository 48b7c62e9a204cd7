/**
 * Suggests sets of terms that may matter only together, from the residuals r of a fit: columns whose contrast explains r
 * though none does alone, and further terms that explain r while their parents are out.
 */
import type { Arena } from "../../../math/kernels/arena.js";
import { dot } from "../../../math/kernels/vector-ops.js";
import { Random } from "../../../math/random.js";
import { range, sum } from "../../../math/statistics.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Cluster } from "./cluster.js";
import { ClusterSearch, LARGEST_CLUSTER, type PastSearch, WORK_PER_PAUSE } from "./clusters.js";

/** `statistic` is χ² if the terms explain nothing. */
export interface Suggestion {
  terms: number[];
  statistic: number;
}

const LEAST_STATISTIC = 12;
const MOST_SUGGESTED = 8;

/** The strongest, of which none is mostly made of terms that a stronger one has. */
function strongest(suggestions: Suggestion[]): Suggestion[] {
  const [taken, kept] = [new Set<number>(), [] as Suggestion[]];
  for (const each of suggestions.sort((a, b) => b.statistic - a.statistic)) {
    if (kept.length === MOST_SUGGESTED) break;
    if (each.terms.filter((term) => !taken.has(term)).length <= each.terms.length / 4) continue;
    for (const term of each.terms) taken.add(term);
    kept.push(each);
  }
  return kept;
}

export class Screens {
  /** The free variables that are one column of the table and of the design, and those columns. */
  private readonly singles: number[];
  private readonly columns: number[];
  private clusters: Cluster[] | undefined;

  constructor(
    private readonly model: RegressionModel,
    private readonly seed: number,
    private readonly arena: Arena,
  ) {
    const { predictors, firstColumn } = model;
    this.singles = model.freeMains.filter((term) => model.widthOf(term) === predictors);
    this.columns = this.singles.map((term) => firstColumn[term] / predictors);
  }

  *suggest(residuals: Float64Array): Generator<undefined, Suggestion[]> {
    const { rows } = this.model.design;
    const variance = dot(residuals, residuals) / rows / this.model.predictors;
    const contrasts = strongest(yield* this.contrasts(residuals, variance));
    return [...contrasts, ...strongest(yield* this.furtherTerms(residuals, variance))];
  }

  /** A cluster's statistic is what its columns explain of r beyond the best one alone, over r's variance. */
  private *contrasts(residuals: Float64Array, variance: number): Generator<undefined, Suggestion[]> {
    const { design, predictors } = this.model;
    const { columns, seed, arena } = this;
    const past = this.model.arena.ofDesign(`clusters ${seed}`, (): PastSearch => ({}));
    this.clusters ??= yield* ClusterSearch.find(design, columns, past, new Random("sketch", seed), arena);
    const scores = new Float64Array(this.columns.length * predictors).fill(Number.NaN);
    const scoreOf = (place: number, p: number): number => {
      const at = place * predictors + p;
      if (Number.isNaN(scores[at])) scores[at] = design.columns.dot(this.columns[place] * predictors + p, residuals);
      return scores[at];
    };
    const suggestions: Suggestion[] = [];
    const z = new Float64Array(LARGEST_CLUSTER);
    for (const cluster of this.clusters) {
      const { places } = cluster;
      let statistic = 0;
      for (let p = 0; p < predictors; p++) {
        for (let i = 0; i < places.length; i++) z[i] = scoreOf(places[i], p);
        statistic += cluster.jointGain(z) / variance;
      }
      if (!(statistic > LEAST_STATISTIC)) continue;
      suggestions.push({ terms: [cluster.hub, ...places.slice(0, -1)].map((place) => this.singles[place]), statistic });
    }
    return suggestions;
  }

  /** Their columns are standardised, or have the mean square that a factor's contrasts have. */
  private *furtherTerms(residuals: Float64Array, variance: number): Generator<undefined, Suggestion[]> {
    const { model } = this;
    const { columns, rows } = model.design;
    const suggestions: Suggestion[] = [];
    for (let term = model.terms - model.further.length, work = 0; term < model.terms; term++) {
      const scores = range(model.widthOf(term)).map((i) => columns.dot(model.firstColumn[term] + i, residuals) ** 2);
      const statistic = sum(scores) / (variance * rows) - scores.length;
      if (statistic > LEAST_STATISTIC) suggestions.push({ terms: [...model.parentsOf(term), term], statistic });
      work += 10 * rows * scores.length;
      if (work < WORK_PER_PAUSE) continue;
      work = 0;
      yield;
    }
    return suggestions;
  }
}
