/** The line that gives a regression as a formula. */
import { formulaOf } from "../spec/formula/print.js";
import type { Result } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import { shorten } from "./wording.js";

const LONGEST = 600;

export function modelFormula({ model }: ParsedSpec, { variables }: Result): string | undefined {
  if (model.type !== "regression") return undefined;
  const names = variables.map(({ name }) => name);
  return shorten(formulaOf(model, names), LONGEST) + (model.intercept ? "" : ", without an intercept");
}
