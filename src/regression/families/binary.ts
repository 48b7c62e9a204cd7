/** What the families share whose response is one of two classes, or successes out of trials. */
import { type Field, levelsOn, readField } from "../../data/field.js";
import { requireReadable } from "../../data/rows.js";
import { columnFinder } from "../../data/table.js";
import { sum, weightedSum } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import { checkNumbers, isCount, type Outcome, type Outcomes } from "../design/outcomes.js";
import type { Setting } from "../regression-outline.js";
import { rareClasses, separation } from "./classes.js";
import type { Definition, Distribution } from "./distribution.js";
import type { Errors, Fitted, Source } from "./family.js";

export function readSuccesses({ table, column, rows }: Source, trialsName: string): Field {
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

/** P(y = 1) = F(η), where F is the function of this name and is symmetric about zero. `y` is the share of successes. */
export function binary(F: string, logDensity: string): Distribution {
  const cumulative = `ifelse(y < 1, (y >= 0) * ${F}(-eta), 1)`;
  return { logDensity, isConcave: true, mean: `${F}(eta)`, cumulative, isDiscrete: true };
}

/** `quantile` is F⁻¹, roughly. */
export function successes(
  quantile: (probability: number) => number,
): Pick<Definition, "keys" | "read" | "neutralIntercept" | "scoring" | "remarks" | "warnings"> {
  return {
    keys: ["trials"],
    read,
    neutralIntercept: ({ y, frequencies }: Outcomes): number =>
      quantile((weightedSum(y, frequencies) + 0.5) / (sum(frequencies) + 1)),
    scoring: {
      classes: [1],
      split: ({ y, event, frequency }: Outcome): Outcome[] =>
        [1 - y, y].flatMap((share, side) => (share > 0 ? { y: side, event, frequency: share * frequency } : [])),
      errors: ({ y }: Outcome, [probability]: number[]): Errors => ({
        errorRate: Math.abs(y - Number(probability > 0.5)),
        absoluteError: Math.abs(y - probability),
      }),
    },
    remarks,
    warnings: (fitted: Fitted): Warning[] =>
      separation(fitted, (row) => fitted.outcomes.y[row] === Number(fitted.eta[row] > 0)),
  };
}
