/** One thing measured at several times, each in a column of its own. What came after the response cannot explain it. */
import { quote, quoteSome } from "../../spec/errors.js";
import type { Advice } from "./adviser.js";
import { type Context, namesOf } from "./context.js";
import { anyWord, namesTime } from "./vocabulary.js";

const namesOccasion = anyWord("visit wave session round post followup fu t");
const UNIT_AFTER = /^[\W_]?(?:m|mo|w|wk|d|y|yr|h|hr)$/i;

/** "pain_week6" and "pain.6m" are the sixth of a series, and "x6" is not. */
function occasionOf(name: string): { series: string; time: number } | undefined {
  const [, before, number, after] = /^(\D+)(\d{1,4}(?:\.\d)?)(\D*)$/.exec(name) ?? [];
  if (number === undefined) return undefined;
  const isTime = [namesTime, namesOccasion].some((names) => names(`${before} ${after}`)) || UNIT_AFTER.test(after);
  return isTime && /[a-z]{2}|^t$/i.test(before) ? { series: `${before}#${after}`, time: Number(number) } : undefined;
}

export function laterMeasurements(context: Context): Advice | undefined {
  const { response } = context;
  const own = context.isRegression && occasionOf(response.name);
  if (!own) return undefined;
  const later = context.unspoken.filter(({ name }) => {
    const other = occasionOf(name);
    return other?.series === own.series && other.time > own.time;
  });
  if (later.length === 0 || later.length === context.predictors.length) return undefined;
  return {
    code: "later_measurements",
    finding:
      `The table seems to hold ${quote(response.name)} again at a later time, in ${quoteSome(namesOf(later))}. ` +
      "That goes with the response, and hides the effects of what came before it.",
    remedy: "leave out what came later",
    fix: context.adding("exclude", later),
  };
}
