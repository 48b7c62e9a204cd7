// The headline figure, and the check that keeps it honest.
import { mean } from "#src/math/statistics.js";

/** Errors that are this many times their claimed size show a chain that has not converged. */
const LARGEST_ERROR_RATIO = 1.6;
const FEWEST_EFFECTIVE_SAMPLES = 20;

/**
 * Effective samples per CPU second of the slowest inclusion probability between 0.05 and 0.95, or undefined if the
 * `found` ones are too rough or too wrong to have a speed. Both lists hold `{probability, mcse}`.
 */
export function speedOf(found, reference, seconds) {
  const uncertain = reference
    .map((truth, j) => ({ truth, estimate: found[j] }))
    .filter(({ truth }) => truth.probability > 0.05 && truth.probability < 0.95);
  const squaredError = ({ truth, estimate }) =>
    (estimate.probability - truth.probability) ** 2 / (estimate.mcse ** 2 + truth.mcse ** 2);
  const ess = Math.min(
    ...uncertain.map(({ truth: { probability: p }, estimate }) => (p * (1 - p)) / estimate.mcse ** 2),
  );
  const isSound = Math.sqrt(mean(uncertain.map(squaredError))) < LARGEST_ERROR_RATIO && ess >= FEWEST_EFFECTIVE_SAMPLES;
  return isSound ? ess / seconds : undefined;
}

export const inclusionsOf = ({ variables }) => variables.map(({ inclusion }) => inclusion);
