/** P(y = 1) = Φ(η) */
import { logit } from "../../math/special.js";
import type { Regression } from "../regression-outline.js";
import { binary, successes } from "./binary.js";
import type { Definition, Distribution } from "./distribution.js";

export const probit: Definition = {
  title: "Probit",
  quantity: (positiveClass: unknown): string => `the probit of the response being ${positiveClass ?? "a success"}`,
  link: "probit",
  ...successes((probability) => logit(probability) / 1.8),
  distribution: ({ trials }: Partial<Regression>): Distribution =>
    binary("Phi", trials === undefined ? "log_Phi((2 * y - 1) * eta)" : "y * log_Phi(eta) + (1 - y) * log_Phi(-eta)"),
};
