/** Writes a regression's formula out as keys, so that nothing after this needs to know which form was given. */
import { faultAt, TemperaError } from "../errors.js";
import { type Fix, joined, withFix } from "../fix.js";
import type { ModelSpec, RegressionKeys } from "../model.js";
import { isRecord } from "../parse.js";
import { keysOf } from "./keys.js";

/** A list beside the formula adds to what the formula gives. */
const ADDITIVE = ["exclude", "alwaysInclude", "categorical", "randomIntercept", "interactions", "curves"];

function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

function merged(key: string, stated: unknown, implied: unknown): unknown {
  if (stated === undefined || isSame(stated, implied) || (key === "family" && stated === "gaussian")) return implied;
  if (ADDITIVE.includes(key) && stated !== false) {
    if (stated === true || implied === true) return true;
    const entries = [stated, implied].flat();
    return [...new Map(entries.map((entry) => [JSON.stringify(entry), entry])).values()];
  }
  if (isRecord(stated) && isRecord(implied)) {
    const parts = Object.entries(implied).map(([name, part]) => {
      return [name, merged(`${key}.${name}`, Object.hasOwn(stated, name) ? stated[name] : undefined, part)];
    });
    return { ...stated, ...Object.fromEntries(parts) };
  }
  const message = `The formula makes ${key} ${JSON.stringify(implied).slice(0, 200)}, and the key says otherwise. Leave one of them out.`;
  throw faultAt("invalid_spec", `model.${key}`, message);
}

/** The formula stays beside its keys, and lowering the result again changes nothing. */
export function lowered<Model extends RegressionKeys>(model: Model): Model {
  if (model.formula === undefined) return model;
  const { keys } = keysOf(model.formula, model);
  if (model.predictors && !keys.predictors) {
    throw faultAt(
      "invalid_spec",
      "model.predictors",
      "The formula's dot is every other column. Leave it or predictors out.",
    );
  }
  const entries = Object.entries(keys).map(([key, implied]) => [key, merged(key, model[key as keyof Model], implied)]);
  return { ...model, ...Object.fromEntries(entries) };
}

/** A fix is worked out on keys. Where the formula would contradict it or undo it, the keys take the formula's place. */
export function overFormula(model: ModelSpec, fix: Fix): Fix {
  if (model.type !== "regression" || model.formula === undefined || !isRecord(fix.model)) return fix;
  const fixed = withFix(model, fix.model);
  try {
    if (isSame(lowered(fixed), fixed)) return fix;
  } catch (error) {
    if (!(error instanceof TemperaError)) throw error;
  }
  const covered = Object.keys(keysOf(model.formula, model).keys).map((key) => [key, model[key as keyof typeof model]]);
  return joined({ model: { formula: null, ...Object.fromEntries(covered) } }, fix);
}

export function withFixOverFormula<Warning extends { fix?: Fix }>(model: ModelSpec, warning: Warning): Warning {
  return warning.fix ? { ...warning, fix: overFormula(model, warning.fix) } : warning;
}
