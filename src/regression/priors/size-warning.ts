/** Warns when the data want more variables than the prior for wide tables readily allows. */
import { sum } from "../../math/statistics.js";
import type { Result, Warning } from "../../spec/result.js";
import type { RegressionModel } from "../regression-model.js";
import { WIDE_A } from "./complete-priors.js";

/** At about this quantile of its sizes, the prior falls below the one with a = 1 and the same mean. */
const TAIL_BEGINS = 0.95;

/** Of the number of variables that are in, among `free`, under a beta-binomial prior. */
function sizeQuantile(a: number, b: number, free: number, level: number): number {
  let logChance = 0;
  for (let i = 0; i < free; i++) logChance += Math.log((b + i) / (a + b + i));
  let size = 0;
  for (let below = Math.exp(logChance); below < level && size < free; size++) {
    logChance += Math.log(((free - size) * (a + size)) / ((size + 1) * (b + free - size - 1)));
    below += Math.exp(logChance);
  }
  return size;
}

export function sizeWarnings(model: RegressionModel, { variables, diagnostics }: Result): Warning[] {
  const { inclusion } = model.outline.spec.prior;
  if (inclusion.type !== "beta-binomial" || inclusion.a !== WIDE_A || diagnostics.iterations === 0) return [];
  const free = model.freeMains.filter((term) => model.predictorOf[term] === 0 && !model.ownChances.has(term));
  const size = sum(free.map((term) => variables[term - model.firstVariable].inclusion.probability));
  const bound = sizeQuantile(inclusion.a, inclusion.b, free.length, TAIL_BEGINS);
  if (free.length <= model.observations || size <= bound) return [];
  const message =
    `The models hold ${size.toFixed(1)} variables on average, and the prior gives more than ${bound} a chance of under 5%, ` +
    "so it may be keeping real effects out. The fix is to set prior.inclusion.a to 1, which allows larger models but can be much slower.";
  const fix = { model: { prior: { inclusion: { type: inclusion.type, a: 1, b: inclusion.b / inclusion.a } } } };
  return [{ code: "prior_limits_size", message, fix }];
}
