/** The defaults that depend on no data, as they are filled in. The page is served them as plain data. */
import type { RegressionSpec } from "./model.js";
import { type ParsedSpec, specSchema } from "./spec.js";

export const DEFAULTS = specSchema.parse({ model: { type: "regression", response: "y" } }) as ParsedSpec & {
  model: RegressionSpec;
};
