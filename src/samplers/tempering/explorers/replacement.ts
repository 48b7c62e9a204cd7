/**
 * An independence proposal (Tierney 1994) for one component's mean, variance and weight: half of the time from the
 * prior p, and otherwise from a density s that suits the data. Under a vague prior the first empties a component and the
 * second revives it, which small steps hardly ever do. With c the component before and c′ after,
 *
 *     log α = t [ℓ(θ′) − ℓ(θ)] + log(1 + s(c) / p(c)) − log(1 + s(c′) / p(c′)).
 */
import type { Random } from "../../../math/random.js";
import { drawLogGamma } from "../../../math/random.js";
import { logAddExp, logBeta, logGamma, normalLogDensity, softplus } from "../../../math/special.js";
import type { Components, MixtureModel } from "../../../models/mixture/mixture-model.js";

/** On standardised data: a mean among the rows, and a variance from far below theirs up to about theirs. */
const SUITED = { meanSd: 1.5, logVariance: -2.5, logVarianceSd: 2 };

export class ReplacementProposal {
  /** The log of the ratio of the normalising constants: of the suited density over the prior. */
  private readonly constant: number;

  constructor(
    private readonly model: MixtureModel,
    private readonly random: Random,
  ) {
    const { variance, concentration } = model.prior;
    const others = model.count - 1;
    const ofWeight = others > 0 ? logBeta(concentration, others * concentration) - logBeta(1, others) : 0;
    this.constant = ofWeight + logGamma(variance.shape) - variance.shape * Math.log(variance.rate);
  }

  /** Changes one component, and returns the log Hastings ratio, with the prior's. The others keep their proportions. */
  apply(components: Components): number {
    const { random } = this;
    const { count, prior } = this.model;
    const { means, logVariances, logWeights } = components;
    const k = random.below(count);
    let logRest = -Infinity;
    for (let other = 0; other < count; other++) if (other !== k) logRest = logAddExp(logRest, logWeights[other]);
    const before = this.logExcess(components, k, logRest);

    const isSuited = random.uniform() < 0.5;
    means[k] = isSuited ? SUITED.meanSd * random.normal() : prior.mean.mean + prior.mean.sd * random.normal();
    logVariances[k] = isSuited
      ? SUITED.logVariance + SUITED.logVarianceSd * random.normal()
      : Math.log(prior.variance.rate) - drawLogGamma(random, prior.variance.shape);
    if (count === 1) return before - this.logExcess(components, k, logRest);
    const concentration = isSuited ? 1 : prior.concentration;
    const logOdds = drawLogGamma(random, concentration) - drawLogGamma(random, (count - 1) * concentration);
    const newLogRest = -softplus(logOdds);
    for (let other = 0; other < count; other++) logWeights[other] += newLogRest - logRest;
    logWeights[k] = -softplus(-logOdds);
    return before - this.logExcess(components, k, newLogRest);
  }

  /** Log of the proposal's density over the prior's, less a constant. */
  private logExcess({ means, logVariances, logWeights }: Components, k: number, logRest: number): number {
    const { count, prior } = this.model;
    const ofMean =
      normalLogDensity(means[k], 0, SUITED.meanSd) - normalLogDensity(means[k], prior.mean.mean, prior.mean.sd);
    const ofVariance =
      normalLogDensity(logVariances[k], SUITED.logVariance, SUITED.logVarianceSd) +
      prior.variance.shape * logVariances[k] +
      prior.variance.rate * Math.exp(-logVariances[k]);
    const ofWeight = count > 1 ? (1 - prior.concentration) * (logWeights[k] + (count - 1) * logRest) : 0;
    return softplus(this.constant + ofMean + ofVariance + ofWeight);
  }
}
