/** Defaults that earlier releases filled in as they parsed a spec, which what they stored still counts on. */
import type { ParsedSpec } from "./spec.js";

/** With a = 1 for a table of any shape. The keys are in the order in which fingerprints have them. */
export function withFormerInclusion(spec: ParsedSpec): ParsedSpec {
  const { model } = spec;
  if (model.type !== "regression") return spec;
  const { coefficient, factor, inclusion = { type: "beta-binomial", a: 1 }, ...others } = model.prior;
  const prior = { ...(coefficient && { coefficient }), ...(factor && { factor }), inclusion, ...others };
  return { ...spec, model: { ...model, prior } };
}
