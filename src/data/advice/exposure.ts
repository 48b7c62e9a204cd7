/** The time or population at risk behind each count, which belongs in the offset. */
import { quote } from "../../spec/errors.js";
import type { Fix } from "../../spec/fix.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { isNumbers, type Numbers, profileOf } from "./profile.js";
import { anyWord, wordsOf } from "./vocabulary.js";

export const saysExposure = anyWord(
  "exposure expo pyears pyrs personyears population pop \\w*holders policies insured service effort",
);

/** An exposure must be above zero. A row with nothing at risk says nothing, and `logarithms` makes it a gap. */
export function exposureFix(column: Numbers, context: Context): Fix & { model: Fix } {
  const model = { family: context.model.family, exposure: column.name };
  if (profileOf(column).least > 0) return { model };
  return { model: { family: model.family, offset: column.name }, ...context.listing("logarithms", [column]) };
}

export function exposure(context: Context): Advice | undefined {
  const { model, response } = context;
  if (!context.isCount || (model.offset ?? model.exposure) !== undefined || !isNumbers(response)) return undefined;
  const column = context.unspoken.filter(isNumbers).find((each) => {
    const words = wordsOf(each.name).join(" ");
    const isNamed =
      (saysExposure(words) && !words.includes(" ")) || /^(?:person|patient) (?:years|days|time)$|at risk$/.test(words);
    if (!isNamed || profileOf(each).least < 0 || profileOf(each).distinct.length < 8) return false;
    // Counts grow about in step with their exposure, so the upper half of it has much the rate of the lower.
    const { distinct } = profileOf(each);
    const rateWhere = (isUpper: boolean): number => {
      let [events, amount] = [0, 0];
      for (const [row, value] of each.values.entries()) {
        if (value >= distinct[distinct.length >> 1] !== isUpper || Number.isNaN(value + response.values[row])) continue;
        [events, amount] = [events + response.values[row], amount + value];
      }
      return events / amount;
    };
    const ratio = rateWhere(true) / rateWhere(false);
    const isPossible = each.values.every((value, row) => value !== 0 || !(response.values[row] > 0));
    return isPossible && ratio > 0.5 && ratio < 2 && profileOf(each).most > 4 * profileOf(each).least;
  });
  if (!column) return undefined;
  return {
    code: "exposure",
    finding: `The counts grow in step with ${quote(column.name)}, which seems to be the amount at risk.`,
    remedy: "fit rates, with its logarithm as the offset",
    fix: exposureFix(column, context),
  };
}
