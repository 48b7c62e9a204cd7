/** log y ~ normal(η, σ) */
import { type Definition, type Distribution, LOG } from "./distribution.js";
import { measurements, NORMAL } from "./measurements.js";

export const lognormal: Definition = {
  title: "Lognormal",
  quantity: (): string => "the logarithm of the response",
  ratio: "ratio of means",
  keys: ["hurdle"],
  ...measurements(LOG),
  distribution: (): Distribution => ({ ...NORMAL, transform: LOG, mean: "exp(eta + sigma^2 / 2)" }),
};
