/** A job's spec as someone might have asked for it: without the defaults that were filled in, which may not suit a change. */
import { DEFAULTS } from "../src/spec/defaults.js";
import { type Fix, withFix } from "../src/spec/fix.js";
import { keysOf } from "../src/spec/formula/keys.js";
import type { RegressionSpec } from "../src/spec/model.js";
import type { Result } from "../src/spec/result.js";
import type { ParsedSpec, SpecInput } from "../src/spec/spec.js";

const EXPECTED_VARIABLES = 10;

function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** A patch that removes each key of `given` whose value is the usual one. */
function removing(given: object, usual: object): Fix {
  const same = Object.entries(given).filter(([key, value]) => isSame(value, (usual as Fix)[key]));
  return Object.fromEntries(same.map(([key]) => [key, null]));
}

/** The default prior on the models depends on how many variables are free. */
function hasUsualInclusion({ prior: { inclusion } }: RegressionSpec, result: Result | undefined): boolean {
  if (inclusion?.type !== "beta-binomial" || !result) return false;
  const free = result.variables.filter((variable) => variable.inclusion.prior < 1);
  const mains = free.filter(({ name }) => !/:|^curve\(|@/.test(name));
  const oddsAgainst = (inclusion.b ?? 0) / inclusion.a;
  const isUsualFor = (count: number): boolean =>
    Math.abs(oddsAgainst - Math.max(1, count / EXPECTED_VARIABLES - 1)) < 1e-9;
  return [free, mains].some(
    ({ length }) => isUsualFor(length) && inclusion.a === (length > result.data.rowsUsed ? 5 : 1),
  );
}

function askedRegression(model: RegressionSpec, result: Result | undefined): object {
  const { coefficient, factor } = model.prior;
  const isUsualSlab = isSame(coefficient, { type: "normal", sd: 1 });
  const prior = withFix(model.prior, {
    ...removing(model.prior, DEFAULTS.model.prior),
    ...(isUsualSlab && { coefficient: null, ...(factor === "exchangeable" && { factor: null }) }),
    ...(hasUsualInclusion(model, result) && { inclusion: null }),
  });
  const implied = model.formula === undefined ? {} : keysOf(model.formula, model).keys;
  const rest = withFix(model, {
    ...removing(model, { ...DEFAULTS.model, type: undefined, response: undefined, degreesOfFreedom: 4 }),
    ...removing(model, implied),
    prior: null,
  });
  return Object.keys(prior).length > 0 ? { ...rest, prior } : rest;
}

/** The seed stays, so that the same settings give the same result, and cross-validation the same folds. */
export function askedSpec(spec: ParsedSpec, result: Result | undefined): SpecInput {
  const { model, sampler, run } = spec;
  const asked = withFix(spec, {
    webhook: null,
    advice: null,
    run: { ...removing(run, DEFAULTS.run), ...(run.iterations === undefined && { warmup: null }) },
    ...(sampler.type === "auto" && { sampler: null }),
  });
  return { ...asked, model: model.type === "regression" ? askedRegression(model, result) : model } as SpecInput;
}
