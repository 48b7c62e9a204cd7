/** Estimates from several studies, each beside its variance or its standard error. */

import { quantileOfSorted, variance } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import { numbersOf } from "../values.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { isNumbers, type Numbers, profileOf } from "./profile.js";
import { wordsOf } from "./vocabulary.js";

const VARIANCE = /^(?:v|vi|vari?|variance|samplingvar(?:iance)?)$/;
const ERROR = /^(?:se|sei|sete|stderr(?:or)?|standarderror)$/;

/** The values cannot tell a variance from any other positive column, but they can rule it out by its size. */
function powerOf(column: Numbers, response: Numbers): number | undefined {
  const own = wordsOf(response.name);
  const name = wordsOf(column.name)
    .filter((word) => !own.includes(word))
    .join("");
  const power = VARIANCE.test(name) ? 1 : ERROR.test(name) ? 2 : undefined;
  if (!power || numbersOf(column).every(Number.isInteger)) return undefined;
  const { least, distinct } = profileOf(column);
  const share = quantileOfSorted(distinct, 0.5) ** power / variance(numbersOf(response).filter(Number.isFinite));
  return least > 0 && share > 0.005 && share < 3 ? power : undefined;
}

export function knownVariances(context: Context): Advice | undefined {
  const { response, model } = context;
  if (
    !context.allows("gaussian") ||
    !isNumbers(response) ||
    numbersOf(response).every(Number.isInteger) ||
    model.weights
  )
    return undefined;
  const found = context.unspoken.filter(isNumbers).filter((column) => powerOf(column, response));
  const column =
    found.find((each) => powerOf(each, response) === 1) ?? found.find(({ name }) => /^[a-z]\w*$/i.test(name));
  if (!column || found.length === context.predictors.length) return undefined;
  const isVariance = powerOf(column, response) === 1;
  const name = isVariance ? column.name : `${column.name}^2`;
  const others = found.filter((each) => each.name !== name);
  return {
    code: "known_variances",
    finding: `${quote(column.name)} seems to hold the ${isVariance ? "variance" : "standard error"} of each ${quote(response.name)}.`,
    remedy: "fit a meta-regression, in which precise rows count for more",
    fix: {
      model: {
        knownVariance: name,
        ...(!isVariance && { computed: { [name]: name } }),
        ...(others.length > 0 && (context.adding("exclude", others).model as object)),
      },
    },
  };
}
