/** A family for two classes, or for successes out of trials, from its link. */
import { type Field, levelsOn, readField } from "../../data/field.js";
import { requireReadable } from "../../data/rows.js";
import { columnFinder } from "../../data/table.js";
import type { Arena } from "../../math/kernels/arena.js";
import { sum, weightedMean, weightedSum } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import { checkNumbers, isCount, type Outcomes } from "../design/outcomes.js";
import type { Setting } from "../regression-outline.js";
import { rareClasses, separation } from "./classes.js";
import type { Errors, Family, Fitted, Outcome, Predictive, Source } from "./family.js";
import { type Likelihood, type RowSum, sumOverRows } from "./likelihood.js";
import { meanPredictive } from "./mean-predictive.js";

/** P(y = 1) = F(η), where F is symmetric about zero. */
export interface Link extends Pick<Family, "title" | "quantity" | "ratio"> {
  cumulative(eta: number): number;
  logCumulative(eta: number): number;
  /** F⁻¹, roughly. */
  quantile(probability: number): number;
  rows(): RowSum;
  cubicBound?: number;
}

function readSuccesses({ table, column, rows }: Source, trialsName: string): Field {
  const trials = readField({ name: trialsName }, columnFinder(table)(trialsName, "model.trials"));
  checkNumbers("response", column, rows, "with trials it must be a count of successes, not a share", isCount);
  const need = `there cannot be more successes than the trials in ${quote(trialsName)}`;
  checkNumbers("response", column, rows, need, (successes, row) => successes <= trials[row]);
  return { name: column.name };
}

/** Of two classes, the second is the positive one. */
function read(source: Source): Field {
  const { spec, column, rows } = source;
  if (spec.trials !== undefined) return readSuccesses(source, spec.trials);
  const levels = levelsOn(requireReadable(column), rows);
  if (levels.length === 2) return { name: column.name, levels };
  const message =
    `The response ${quote(column.name)} has more than two values (${quoteSome(levels, 5)}), and ${spec.family} ` +
    "regression needs two. For counts of successes give trials; for more classes use ordinal or multinomial.";
  throw faultAt("invalid_data", "model.response", message);
}

function remarks({ response }: Setting, { y, frequencies }: Outcomes): Warning[] {
  const successes = weightedSum(y, frequencies);
  return rareClasses(response.levels ?? ["failure", "success"], [sum(frequencies) - successes, successes]);
}

/** Pearson's statistic, over rows of several trials. */
function overdispersion({ spec, outcomes, residuals, weights, freedom }: Fitted): Warning[] {
  const rows = outcomes.y.length - (sum(outcomes.frequencies) - freedom);
  if (spec.trials === undefined || spec.weights !== undefined || rows < 5) return [];
  const dispersion = sum(outcomes.y.map((_, i) => residuals[i] ** 2 / weights[i] || 0)) / rows;
  if (!(dispersion > 1.5 + 4 * Math.sqrt(2 / rows))) return [];
  const message =
    `The successes vary ${dispersion.toFixed(1)} times as much as independent trials allow, so the intervals are too ` +
    "narrow and the inclusion probabilities too high. Give each row a label, and name that column in randomIntercept.";
  return [{ code: "overdispersion", message }];
}

export function binaryFamily({ cumulative, logCumulative, quantile, rows, cubicBound, ...wording }: Link): Family {
  return {
    ...wording,
    keys: ["offset", "trials", "randomIntercept"],
    read,
    likelihood(_: Setting, outcomes: Outcomes, arena: Arena): Likelihood {
      const { y, frequencies, offset } = outcomes;
      const n = sum(frequencies);
      const share = (n * weightedMean(y, frequencies) + 0.5) / (n + 1);
      const neutralIntercept = quantile(share) - weightedMean(offset, frequencies);
      return { ...sumOverRows(outcomes, arena, rows()), neutralIntercept, isConcave: true, cubicBound };
    },
    predictive: (): Predictive => ({
      ...meanPredictive({
        mean: cumulative,
        logDensity: (y: number, eta: number): number => logCumulative(y === 1 ? eta : -eta),
      }),
      classes: [1],
      split: ({ y, event, frequency }: Outcome): Outcome[] =>
        [1 - y, y].flatMap((share, side) => (share > 0 ? { y: side, event, frequency: share * frequency } : [])),
      errors: ({ y }: Outcome, [probability]: number[]): Errors => ({
        errorRate: Math.abs(y - Number(probability > 0.5)),
        absoluteError: Math.abs(y - probability),
      }),
    }),
    remarks,
    warnings: (fitted: Fitted): Warning[] => [
      ...separation(fitted, (row) => fitted.outcomes.y[row] === Number(fitted.eta[row] > 0)),
      ...overdispersion(fitted),
    ],
  };
}
