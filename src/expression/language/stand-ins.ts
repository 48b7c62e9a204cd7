/** A parameter's prior as a tree, with a proper one standing in where it is flat. */
import { mean } from "../../math/statistics.js";
import type { ParameterSpec } from "../../spec/custom.js";
import { parseExpression, type Tree } from "./syntax.js";

/** A stand-in is this many times as wide as the initial values suggest. Width costs only its logarithm in rungs. */
const STAND_IN_BREADTH = 100;

export function isFlat({ prior }: ParameterSpec): boolean {
  return prior === undefined || /^\s*flat\s*(\(\s*\)\s*)?$/.test(prior);
}

/** If so, both bounds are written into its prior, and are no longer its own. */
export function hasWrittenBound({ lower, upper }: ParameterSpec): boolean {
  return typeof lower === "string" || typeof upper === "string";
}

/** A stand-in serves where draws are needed, as at the hot end of a ladder. It has no effect on the posterior. */
export function priorOf(name: string, spec: ParameterSpec): Tree {
  const { prior, lower, upper, initial } = spec;
  const parsed = (text: string | number, field: string = "prior"): Tree =>
    parseExpression({ text: String(text), path: `model.parameters.${name}.${field}` });
  const [from, to] = [parsed(lower ?? "-inf", "lower"), parsed(upper ?? "inf", "upper")];
  const bound = typeof lower === "string" ? from : to;
  const call = (law: string, ...inputs: Tree[]): Tree => ({ ...bound, type: "call", name: law, inputs });
  if (!isFlat(spec))
    return hasWrittenBound(spec) ? call("truncated", parsed(prior ?? ""), from, to) : parsed(prior ?? "");
  if (lower !== undefined && upper !== undefined) return call("uniform", from, to);
  const hints = [initial ?? [lower, upper].find((end) => typeof end === "number") ?? 0].flat();
  const breadth = STAND_IN_BREADTH * Math.max(1, ...hints.map(Math.abs));
  if (!hasWrittenBound(spec)) return parsed(`cauchy(${mean(hints)}, ${breadth})`);
  return call("truncated", call("cauchy", bound, parsed(breadth)), from, to);
}
