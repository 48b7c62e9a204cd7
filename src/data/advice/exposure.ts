/** The time or population at risk behind each count, which belongs in the offset. */

import { range } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import type { Fix } from "../../spec/fix.js";
import { numberAt, numbersOf } from "../values.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { type OffsetGains, offsetGains } from "./poisson-fit.js";
import { isNumbers, type Numbers, profileOf } from "./profile.js";
import { anyWord, wordsOf } from "./vocabulary.js";

/** In log-likelihood. */
const SURE = 5;
const MOST_TRIED = 3;

export const saysExposure = anyWord(
  "exposure expo pyears pyrs personyears population pop \\w*holders policies insured service effort expected",
);

/** An exposure must be above zero. A row with nothing at risk says nothing, and `logarithms` makes it a gap. */
export function exposureFix(column: Numbers, context: Context): Fix & { model: Fix } {
  const model = { family: context.model.family, exposure: column.name };
  if (profileOf(column).least > 0) return { model };
  return { model: { family: model.family, offset: column.name }, ...context.listing("logarithms", [column]) };
}

/** On the rows where the column is above zero. */
export function gainsAsOffset(column: Numbers, { probe }: Context): OffsetGains {
  const [others, logs] = [probe.design(column), probe.logarithm(column)];
  const amounts = probe.on(column);
  const rows = range(logs.length).filter((row) => amounts[row] > 0);
  const kept = (values: Float64Array): Float64Array => Float64Array.from(rows, (row) => values[row]);
  return offsetGains(kept(probe.y), others.map(kept), kept(probe.filled(column)), kept(logs));
}

/** Counts are in proportion to their exposure, so a free slope on its logarithm adds next to nothing to a slope of 1. */
function isAtRisk(column: Numbers, context: Context): boolean {
  const { none, slope, free } = gainsAsOffset(column, context);
  // Where other columns stand in for it, as a state does for its population, the values cannot tell and the name may.
  if (isNamed(column)) return free > -Math.max(SURE, 0.1 * none);
  return none > 3 * SURE && slope > SURE / 2 && free > -Math.min(SURE / 2, 0.02 * none);
}

function isNamed({ name }: Numbers): boolean {
  const words = wordsOf(name).join(" ");
  return (
    (saysExposure(words) && !words.includes(" ")) || /^(?:person|patient) (?:years|days|time)$|at risk$/.test(words)
  );
}

export function exposure(context: Context): Advice | undefined {
  const { model, response } = context;
  if (!context.isCount || (model.offset ?? model.exposure) !== undefined || !isNumbers(response)) return undefined;
  const isPossible = (each: Numbers): boolean => {
    const { least, most, distinct } = profileOf(each);
    if (least < 0 || (least === 0 && !isNamed(each)) || distinct.length < 5 || most <= 4 * least) return false;
    return numbersOf(each).every((value, row) => value !== 0 || !(numberAt(response, row) > 0));
  };
  const free = context.unspoken.filter(isNumbers);
  const strongest = context.probe.columns.filter(isNumbers).filter((each) => free.includes(each));
  const column = [...new Set([...free.filter(isNamed), ...strongest])]
    .filter(isPossible)
    .slice(0, MOST_TRIED)
    .find((each) => isAtRisk(each, context));
  if (!column) return undefined;
  return {
    code: "exposure",
    finding: `The counts grow in step with ${quote(column.name)}, which seems to be the amount at risk.`,
    remedy: "fit rates, with its logarithm as the offset",
    fix: exposureFix(column, context),
  };
}
