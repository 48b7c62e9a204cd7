/** y ~ normal(η, σ) */
import type { Definition, Distribution } from "./distribution.js";
import { measurements, NORMAL } from "./measurements.js";

export const gaussian: Definition = {
  title: "Linear",
  quantity: (): string => "the response",
  keys: ["knownVariance"],
  ...measurements(),
  distribution: (): Distribution => ({ ...NORMAL, mean: "eta" }),
};
