/** A quick Poisson regression by reweighted least squares, by which advisers weigh what counts say. */
import { clamp } from "../../math/special.js";
import { mean, sum } from "../../math/statistics.js";
import { Span } from "./probe.js";

const STEPS = 8;

interface PoissonFit {
  /** Pearson's Σ (y − μ)² / μ over its degrees of freedom. */
  dispersion: number;
  freedom: number;
  logLikelihood: number;
}

export function poissonFit(y: Float64Array, design: Float64Array[], offset?: Float64Array): PoissonFit {
  const centre = mean(y);
  let mu = y.map((value) => (value + centre) / 2);
  let freedom = 0;
  for (let step = 0; step < STEPS; step++) {
    const [last, roots] = [mu, mu.map(Math.sqrt)];
    const span = Span.of(design.map((column) => column.map((value, i) => value * roots[i])));
    const working = y.map((value, i) => Math.log(last[i]) + value / last[i] - 1);
    const residuals = span.residuals(working.map((value, i) => roots[i] * (value - (offset?.[i] ?? 0))));
    mu = working.map((value, i) => Math.exp(clamp(value - residuals[i] / roots[i], -15, 50)));
    freedom = y.length - span.rank;
  }
  return {
    dispersion: sum(y.map((value, i) => (value - mu[i]) ** 2 / mu[i])) / freedom,
    freedom,
    logLikelihood: sum(y.map((value, i) => value * Math.log(mu[i]) - mu[i])),
  };
}

/** What an offset gains in quasi-likelihood: over no column, over the column as a slope, and over a free slope on its logarithm. */
export interface OffsetGains {
  none: number;
  slope: number;
  /** It is never above 0. */
  free: number;
}

export function offsetGains(
  y: Float64Array,
  others: Float64Array[],
  column: Float64Array,
  logs: Float64Array,
): OffsetGains {
  const [offset, free] = [poissonFit(y, others, logs), poissonFit(y, [...others, logs])];
  const over = ({ logLikelihood }: PoissonFit): number =>
    (offset.logLikelihood - logLikelihood) / Math.max(1, free.dispersion);
  return { none: over(poissonFit(y, others)), slope: over(poissonFit(y, [...others, column])), free: over(free) };
}
