/**
 * Moves a gaussian regression's model and noise variance together, with the coefficients integrated out.
 *
 * Moves that hold the variance still can be trapped. A factor with many levels may be worth its columns only at the
 * small variance that it would leave, and so may coefficients far out in their prior. A leap flips such a factor, a
 * bundle or nothing, and proposes a log variance from a Cauchy distribution about that of the new model's closest fit, or of no
 * fit at all.
 */
import type { Random } from "../../../math/random.js";
import { drawOwnScale } from "../../priors/slab.js";
import type { Selection } from "../../selection.js";
import { inFlippingOrder, type TermSets } from "../modes/term-sets.js";
import { type GaussianConditionals, NEGLIGIBLE_NOISE } from "../moves/gaussian-conditionals.js";
import type { IntegratedModel } from "./integrated-model.js";

/** Beyond this ratio of yᵀy to the variance, the marginal likelihood is lost in rounding. */
const SHARPEST_FIT = 1e13;
const LONGEST_LEAP = 100;
const NO_FIT_SHARE = 0.25;

interface Proposal {
  centre: number;
  scale: number;
}

function logPriorOddsOf({ prior, state: { isIn, terms } }: Selection, change: number[]): number {
  let logOdds = 0;
  for (const term of change) {
    logOdds += prior.logOddsOfFlip(term, isIn[term] === 1);
    if (logOdds === -Infinity) break;
    if (isIn[term]) prior.remove(term);
    else prior.add(term);
  }
  prior.reset(terms);
  return logOdds;
}

export class NoiseLeaps {
  readonly state: { turn: number } = { turn: 0 };
  /** What leaps flip, in turn. Holding the variance still misjudges a term of w columns by about w² / n nats. */
  private readonly flipped: number[][];

  constructor(
    private readonly model: IntegratedModel,
    private readonly conditionals: GaussianConditionals,
    private readonly bundles: TermSets,
    private readonly random: Random,
  ) {
    const { regression } = model;
    const narrowest = Math.max(2, Math.sqrt(regression.observations) / 3);
    const factors = regression.free.filter((term) => regression.widthOf(term) >= narrowest).map((term) => [term]);
    // Under the g-prior, a model's variance has one mode.
    this.flipped = regression.slab.isIndependent ? [[], ...factors] : factors;
  }

  /** Leaves the integrated model in disarray, and the selection's coefficients to be drawn again. */
  attempt(selection: Selection): void {
    const { random, flipped, bundles } = this;
    const turns = flipped.length + bundles.count;
    if (turns === 0) return;
    const change = inFlippingOrder(flipped[this.state.turn++ % turns] ?? bundles.draw(random), (term) =>
      selection.has(term),
    );
    const { terms, scales } = selection.state;
    const entrants = change.filter((term) => !selection.has(term));
    const logPriorOdds = logPriorOddsOf(selection, change);
    if (logPriorOdds === -Infinity) return;
    for (const term of entrants) drawOwnScale(this.model.regression.slab, term, scales, random);
    const proposed = [...terms.filter((term) => !change.includes(term)), ...entrants];

    const forward = this.proposalFor(proposed, scales);
    const backward = change.length === 0 ? forward : this.proposalFor(terms, scales);
    const centre = random.uniform() < NO_FIT_SHARE ? this.centreOfNoFit : forward.centre;
    const logVariance = centre + forward.scale * random.cauchy();
    const after = this.logWeight(proposed, scales, logVariance, forward);
    const before = this.logWeight(terms, scales, Math.log(selection.noiseVariance), backward);
    if (!Number.isFinite(after - before) || !random.accepts(logPriorOdds + after - before)) return;
    selection.noiseVariance = Math.exp(logVariance);
    for (const term of change) selection.flip(term);
  }

  /** The variance that the closest fit of the selection's terms leaves. */
  leastVariance({ state }: Selection): number {
    return Math.exp(this.proposalFor(state.terms, state.scales).centre);
  }

  private get centreOfNoFit(): number {
    return Math.log(this.conditionals.totalSquares / this.model.regression.observations);
  }

  private proposalFor(terms: number[], scales: Float64Array): Proposal {
    const { conditionals, model } = this;
    const least = (NEGLIGIBLE_NOISE * conditionals.totalSquares) / model.regression.observations;
    conditionals.reset(least, scales, 1);
    model.rebuild(terms);
    const { variance, freedom } = conditionals.fittedVariance(least);
    return { centre: Math.log(variance), scale: Math.sqrt(2 / freedom) };
  }

  /**
   * The log posterior density of the log variance and the terms, less their prior, over the proposal's. NaN if out of
   * reach.
   */
  private logWeight(terms: number[], scales: Float64Array, logVariance: number, { centre, scale }: Proposal): number {
    const { conditionals, model } = this;
    const variance = Math.exp(logVariance);
    if (!(Math.abs(logVariance - centre) < LONGEST_LEAP && conditionals.totalSquares < SHARPEST_FIT * variance))
      return Number.NaN;
    conditionals.reset(variance, scales, 1);
    const cauchy = (about: number): number => scale / (scale ** 2 + (logVariance - about) ** 2);
    const ofProposal = (1 - NO_FIT_SHARE) * cauchy(centre) + NO_FIT_SHARE * cauchy(this.centreOfNoFit);
    return model.rebuild(terms) + conditionals.logDensityOfNoise(variance) - Math.log(ofProposal);
  }
}
