/** A positive response that ranges over orders of magnitude, and whose noise grows with it. */
import { quantileOfSorted, sum } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { Span } from "./probe.js";
import { countDistinct, isNumbers } from "./profile.js";

/** The ratio of the 95th percentile to the 5th, below which a logarithm is nearly a straight line. */
const LEAST_RATIO = 8;
/** In log-likelihood: in all, and for each row. */
const LEAST_GAIN = { total: 6, each: 0.15 };

export function skewedResponse(context: Context): Advice | undefined {
  const { response, model } = context;
  if (!context.allows() || !isNumbers(response) || model.offset !== undefined) return undefined;
  if (countDistinct(response, 10) <= 10 || response.values.some((value) => value <= 0)) return undefined;
  const { probe } = context;
  const sorted = probe.y.toSorted();
  const [low, high] = [0.05, 0.95].map((share) => quantileOfSorted(sorted, share));
  if (high < LEAST_RATIO * low) return undefined;
  // Box and Cox (1964): ℓ(log) − ℓ(linear) = (n / 2) log(RSS(y) / RSS(log y)) − Σ log y.
  const [span, logs] = [Span.of(probe.design()), probe.y.map(Math.log)];
  const gain = (logs.length / 2) * Math.log(span.fit(probe.y).misfit / span.fit(logs).misfit) - sum(logs);
  if (!(gain > Math.max(LEAST_GAIN.total, LEAST_GAIN.each * logs.length))) return undefined;
  const [from, to] = [sorted[0], sorted[sorted.length - 1]].map((value) => Number(value.toPrecision(2)));
  return {
    code: "skewed_response",
    finding: `The response ${quote(response.name)} runs from about ${from} to ${to}, and its logarithm fits far better than it does.`,
    remedy: "fit it as lognormal",
    fix: { model: { family: "lognormal" } },
  };
}
