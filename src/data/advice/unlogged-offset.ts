/** An amount at risk that is given as the offset, where its logarithm belongs. */

import { quote } from "../../spec/errors.js";
import { numberAt, numbersOf } from "../values.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { exposureFix, saysExposure } from "./exposure.js";
import { poissonFit } from "./poisson-fit.js";
import { isNumbers, isWhole, type Numbers, profileOf } from "./profile.js";
import { anyWord, namesTime } from "./vocabulary.js";

/** The logarithm of anything that is counted or timed is less. */
const LARGEST_LOGARITHM = 30;
/** In log likelihood, over the dispersion. */
const CLEAR_GAIN = 3;

const saysLogarithm = anyWord("log\\w* ln\\w* lg");
const saysAmount = anyWord("risk area volume expected n size km miles");

/** How much better the counts are fitted with the column's logarithm as the offset than with the column. */
function gainOf(column: Numbers, { probe }: Context): number {
  const given = probe.on(column);
  const kept = (values: Float64Array): Float64Array => values.filter((_, i) => given[i] > 0);
  const [y, design, amounts] = [kept(probe.y), probe.design().map(kept), kept(given)];
  const [logged, raw] = [poissonFit(y, design, amounts.map(Math.log)), poissonFit(y, design, amounts)];
  return (logged.logLikelihood - raw.logLikelihood) / Math.max(1, Math.min(logged.dispersion, raw.dispersion));
}

export function unloggedOffset(context: Context): Advice | undefined {
  const { model, response, table } = context;
  const column = table.columns.find(({ name }) => name === model.offset);
  if (!context.isCount || model.exposure !== undefined || !isNumbers(response)) return undefined;
  if (!column || !isNumbers(column) || column.amendments?.some(({ key }) => key === "logarithms")) return undefined;
  const [{ name }, values] = [column, numbersOf(column)];
  const { least, most } = profileOf(column);
  if (!(least >= 0 && most > least) || saysLogarithm(name)) return undefined;
  if (values.some((value, row) => value === 0 && numberAt(response, row) > 0)) return undefined;
  const isHinted = isWhole(column) || saysExposure(name) || namesTime(name) || saysAmount(name);
  if (most < LARGEST_LOGARITHM && !(gainOf(column, context) > (isHinted ? -CLEAR_GAIN : CLEAR_GAIN))) return undefined;
  const fix = exposureFix(column, context);
  return {
    code: "unlogged_offset",
    finding:
      `The offset ${quote(name)} seems to be an amount at risk, and not its logarithm. As it is, each unit of it ` +
      "multiplies the expected count by 2.7, and other columns may seem to matter because they make up for that.",
    remedy: least > 0 ? "give it as exposure" : "take its logarithm",
    fix: { ...fix, model: { offset: null, ...fix.model } },
    replaces: "offset",
  };
}
