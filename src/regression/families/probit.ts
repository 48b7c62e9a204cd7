/** P(y = 1) = Φ(η) */
import { millsRatio, normalCumulative, normalLogCumulative } from "../../math/cumulative.js";
import { rowKernel } from "../../math/kernels/row-kernels.js";
import { logit } from "../../math/special.js";
import { range, sum } from "../../math/statistics.js";
import { binaryFamily } from "./binary.js";
import type { Family } from "./family.js";
import type { RowSum } from "./likelihood.js";

const TERMS = 24;
const KNEE = 5;

/** The kernel's polynomial for Mills's ratio: Chebyshev's interpolant Σ cₖ Tₖ(t), in powers of t. */
function millsPolynomial(): number[] {
  const angles = range(TERMS).map((node) => (Math.PI * (node + 0.5)) / TERMS);
  const values = angles.map((angle) => {
    const a = KNEE / Math.tan(angle / 2) ** 2;
    return (a + KNEE) * millsRatio(a);
  });
  const powers = range(TERMS).map(() => 0);
  // Tₖ₊₁ = 2t Tₖ - Tₖ₋₁, starting from T₋₁ = t and T₀ = 1.
  let [before, current] = [1, 0].map((degree) => range(TERMS).map((power) => Number(power === degree)));
  for (let k = 0; k < TERMS; k++) {
    const weight = ((k === 0 ? 1 : 2) * sum(values.map((value, node) => value * Math.cos(k * angles[node])))) / TERMS;
    for (let power = 0; power < TERMS; power++) powers[power] += weight * current[power];
    [before, current] = [current, before.map((old, power) => 2 * (current[power - 1] ?? 0) - old)];
  }
  return powers;
}

function rows(): RowSum {
  const polynomial = Float64Array.of(...millsPolynomial(), KNEE);
  const prepare = (_: Float64Array, constants: Float64Array): number => {
    constants.set(polynomial);
    return 0;
  };
  return { kernel: rowKernel("probitRows"), constants: polynomial.length, prepare };
}

export const probit: Family = binaryFamily({
  title: "Probit",
  quantity: (positiveClass: unknown): string => `the probit of the response being ${positiveClass ?? "a success"}`,
  cumulative: normalCumulative,
  logCumulative: normalLogCumulative,
  quantile: (probability: number): number => logit(probability) / 1.8,
  rows,
});
