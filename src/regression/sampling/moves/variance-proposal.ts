/**
 * An independence proposal (Tierney 1994) for a conjugate regression's noise variance, alone or with the flip of a large
 * factor, of a distant term or of a block. Moves that hold the variance still can be trapped: a factor with many levels may be
 * worth its columns only at the small variance that it would leave, and so may coefficients far out in their prior.
 *
 * The proposal q_γ for v = log σ² is a mixture of two Cauchy distributions, about the variance that the closest fit of
 * model γ leaves and about that of no fit at all. If the closest fit strains the prior, they are about the modes that are
 * reached from either side. With the coefficients integrated out of the posterior π,
 *
 *   α = [π(γ', v') / q_γ'(v')] / [π(γ, v) / q_γ(v)].
 */
import { drawOwnScale } from "../../priors/slab.js";
import type { ConjugateChain } from "../conjugate-chain.js";
import { flipped } from "../mode-search/climb.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import { inFlippingOrder, logPriorOddsOf, TermSets } from "../quadratic/term-sets.js";

/** Beyond this ratio of yᵀy to the variance, the marginal likelihood is lost in rounding. */
const SHARPEST_FIT = 1e13;
const FARTHEST = 100;
const INTERVAL = { twoModes: 1, warmup: 2, withRivals: 4, sampling: 16 };
const LOOSE_SHARE = 0.25;
/** The fixed-point iteration to a mode. That to the loose one starts from this multiple of the variance of no fit. */
const TO_MODE = { steps: 12, tolerance: 0.01, loosest: 100 };

/** In log σ². At the `loose` centre the prior holds the coefficients. */
interface Proposal {
  centre: number;
  loose: number;
  scale: number;
  hasTwoModes: boolean;
}

export class VarianceProposal implements Move {
  readonly state: {
    turn: number;
    /** Single terms that the chain seldom flipped in warm-up, though they are in doubt. */
    distant: TermSets;
    /** Whether the last window of warm-up met a model whose variance has two modes. */
    hasTwoModes: boolean;
  } = { turn: 0, distant: new TermSets(), hasTwoModes: false };

  /** The `sets` of terms take turns with the distant terms and the walk's blocks. */
  constructor(
    private readonly chain: ConjugateChain,
    private readonly sets: number[][],
  ) {}

  step({ number, isWarmup }: Iteration): void {
    const hasRivals = this.state.distant.count + this.chain.walk.state.blocks.count > 0;
    const stage = this.state.hasTwoModes ? "twoModes" : isWarmup ? "warmup" : hasRivals ? "withRivals" : "sampling";
    if ((number - 1) % INTERVAL[stage] === 0) this.attempt(isWarmup);
  }

  adapt({ isWarmup }: Iteration): void {
    if (isWarmup) this.state.hasTwoModes = false;
  }

  link([best, ...others]: number[][]): void {
    this.state.distant.all = others.map((terms) => flipped(best, terms)).filter((change) => change.length === 1);
  }

  /** Leaves the integrated model in disarray, and the selection's coefficients to be drawn again. */
  attempt(isWarmup: boolean = false): void {
    const [{ chain }, sets] = [this, [...this.sets, ...this.state.distant.all]];
    const [{ selection }, { random }, { blocks }] = [chain, chain.context, chain.walk.state];
    const turns = sets.length + blocks.count;
    if (turns === 0) return;
    const change = inFlippingOrder(sets[this.state.turn++ % turns] ?? blocks.draw(random), (term) =>
      selection.has(term),
    );
    const { terms, scales } = selection.state;
    const entrants = change.filter((term) => !selection.has(term));
    const logPriorOdds = logPriorOddsOf(selection, change);
    if (logPriorOdds === -Infinity) return;
    for (const term of entrants) drawOwnScale(chain.model.slab, term, scales, random);
    const proposed = [...terms.filter((term) => !change.includes(term)), ...entrants];

    const forward = this.proposalFor(proposed, scales);
    const backward = change.length === 0 ? forward : this.proposalFor(terms, scales);
    if (isWarmup && (forward.hasTwoModes || backward.hasTwoModes)) this.state.hasTwoModes = true;
    const centre = random.uniform() < LOOSE_SHARE ? forward.loose : forward.centre;
    const logVariance = centre + forward.scale * random.cauchy();
    const after = this.logWeight(proposed, scales, logVariance, forward);
    const before = this.logWeight(terms, scales, Math.log(selection.noiseVariance), backward);
    if (!Number.isFinite(after - before) || !random.accepts(logPriorOdds + after - before)) return;
    selection.noiseVariance = Math.exp(logVariance);
    for (const term of change) selection.flip(term);
  }

  private get centreOfNoFit(): number {
    return Math.log(this.chain.conditionals.totalSquares / this.chain.model.observations);
  }

  private proposalFor(terms: number[], scales: Float64Array): Proposal {
    const { variance, freedom } = this.chain.closestFit(terms, scales);
    const { conditionals, model } = this.chain;
    const scale = Math.sqrt(2 / freedom);
    // Two modes need a strain of about four times the number of rows.
    if (!model.slab.isIndependent || !(conditionals.strain > model.observations))
      return { centre: Math.log(variance), loose: this.centreOfNoFit, scale, hasTwoModes: false };
    const starts = [variance, TO_MODE.loosest * Math.exp(this.centreOfNoFit)];
    const [centre, loose] = starts.map((start) => Math.log(this.modeFrom(start, terms, scales)));
    return { centre, loose, scale, hasTwoModes: loose - centre > 2 * scale };
  }

  private modeFrom(start: number, terms: number[], scales: Float64Array): number {
    const { conditionals, walk } = this.chain;
    let [variance, last] = [start, 0];
    for (let step = 0; step < TO_MODE.steps && Math.abs(last / variance - 1) > TO_MODE.tolerance; step++) {
      conditionals.reset(variance, scales, 1);
      walk.integrated.rebuild(terms);
      [last, variance] = [variance, conditionals.fittedVariance(variance).variance];
    }
    return variance;
  }

  /**
   * The log posterior density of the log variance and the terms, less their prior, over the proposal's. NaN if out of
   * reach.
   */
  private logWeight(
    terms: number[],
    scales: Float64Array,
    logVariance: number,
    { centre, loose, scale }: Proposal,
  ): number {
    const { conditionals, walk } = this.chain;
    const variance = Math.exp(logVariance);
    if (!(Math.abs(logVariance - centre) < FARTHEST && conditionals.totalSquares < SHARPEST_FIT * variance))
      return Number.NaN;
    conditionals.reset(variance, scales, 1);
    const cauchy = (about: number): number => scale / (scale ** 2 + (logVariance - about) ** 2);
    const ofProposal = (1 - LOOSE_SHARE) * cauchy(centre) + LOOSE_SHARE * cauchy(loose);
    return walk.integrated.rebuild(terms) + conditionals.logDensityOfNoise(variance) - Math.log(ofProposal);
  }
}

export const varianceProposal: MoveKind<ConjugateChain> = {
  create(chain: ConjugateChain): Move {
    const { model } = chain;
    // Holding the variance still misjudges a term of w columns by about w² / n in the log odds.
    const narrowest = Math.max(2, Math.sqrt(model.observations) / 3);
    const factors = model.free.filter((term) => model.widthOf(term) >= narrowest).map((term) => [term]);
    // Under the g-prior, a model's variance has one mode.
    return new VarianceProposal(chain, model.slab.isIndependent ? [[], ...factors] : factors);
  },
};
