/** A response of a few numbered classes, such as grades or ratings. */
import { mean, variance } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { namesCount } from "./count-response.js";
import { isWhole, profileOf } from "./profile.js";
import { anyWord, isPlural, namesAmount, namesKind, numberedThing } from "./vocabulary.js";

const MOST_CLASSES = { named: 10, unnamed: 7 };
const ROWS_PER_CLASS = 4;

const namesGrade = anyWord(
  "grade rating stage level severity quality satisfaction stars rank likert class tier priority agreement note",
);
const namesScore = anyWord("score");

export function numberedResponse(context: Context): Advice | undefined {
  const { response } = context;
  if (!context.allows() || !isWhole(response)) return undefined;
  const { name } = response;
  const { distinct, present, least, most } = profileOf(response);
  const isKind = namesKind(numberedThing(name)) && !namesGrade(name);
  const isNamed = isKind || namesGrade(name);
  if (distinct.length < 3 || distinct.length > MOST_CLASSES[isNamed ? "named" : "unnamed"]) return undefined;
  if (present < ROWS_PER_CLASS * distinct.length && context.model.weights === undefined) return undefined;
  if (!isNamed) {
    const isScale = most - least <= distinct.length && least <= 1 && most <= 7;
    if (!isScale || namesCount(name) || isPlural(name) || (namesAmount(name) && !namesScore(name))) return undefined;
    if (least === 0 && !namesScore(name) && thinsOut(context.probe.y, most)) return undefined;
  }
  return {
    code: "numbered_response",
    finding: `The response ${quote(name)} has only ${distinct.length} values, from ${least} to ${most}, which seem to be classes.`,
    remedy: isKind ? "fit them as multinomial" : 'fit them as ordinal (or as "multinomial", if they have no order)',
    fix: { model: { family: isKind ? "multinomial" : "ordinal" } },
  };
}

/** Counts have no ceiling, so their largest value is rare, and they vary about as much as their mean, or more. */
function thinsOut(y: Float64Array, most: number): boolean {
  return y.filter((value) => value === most).length < 0.05 * y.length && variance(y) > 0.7 * mean(y);
}
