/** Everything that moves the random intercepts: their effects u, and each grouping's τ, which is half-normal(1). */
import { addScaled } from "../../../math/kernels/vector-ops.js";
import type { Random } from "../../../math/random.js";
import { range, sumOfSquares } from "../../../math/statistics.js";
import type { Context } from "../../../samplers/sampler.js";
import type { RegressionModel } from "../../regression-model.js";
import { PositiveMove } from "../moves/positive-move.js";
import { EffectMoves } from "./effect-moves.js";
import { GroupedFit } from "./grouped-fit.js";
import { Shear, sumByUnit } from "./shear.js";
import { Trade } from "./trades.js";

const CLIMBS = 12;
const SETTLING_SWEEPS = 4;

export class UnitMoves {
  readonly state: {
    shear: Shear;
    /** With the shear's weights, row i's log density is about slopesᵢ η - weightsᵢ η² / 2. */
    slopes: Float64Array;
    sums: { slopes: Float64Array; weights: Float64Array; logSpreads: Float64Array; count: number };
    centred: PositiveMove[];
    carried: PositiveMove[];
  };
  readonly fit: GroupedFit;
  private readonly random: Random;
  private readonly effects: EffectMoves;
  private readonly trades: Trade[];
  /** By unit. */
  private readonly pulls: Float64Array;
  private readonly scores: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    { arena, random }: Context,
  ) {
    const { groupings, design } = model;
    const byRow = (): Float64Array => arena.doubles(design.columns.height);
    const moves = (): PositiveMove[] => groupings.map(() => new PositiveMove(random));
    const sums = { slopes: byRow(), weights: byRow(), logSpreads: new Float64Array(groupings.length), count: 0 };
    this.state = { shear: new Shear(model, arena), slopes: byRow(), sums, centred: moves(), carried: moves() };
    this.fit = new GroupedFit(model, this.state.shear, arena);
    this.random = random;
    this.effects = new EffectMoves(model, this.fit, random, arena);
    this.trades = groupings.flatMap((_, g) => range(g).map((other) => new Trade(groupings, [other, g])));
    this.pulls = this.fit.selection.state.effects.slice();
    this.scores = this.pulls.slice();
  }

  /** Finds plausible effects after the coefficients have jumped to a mode that ignored them. */
  settle(): void {
    const { fit, effects } = this;
    const { state } = fit.selection;
    const longest = this.model.family.hasNoise ? Number.POSITIVE_INFINITY : 0.5;
    state.effects.fill(0);
    state.spreads.fill(this.model.family.hasNoise ? Math.sqrt(fit.selection.noiseVariance) : 1);
    for (let climb = 0; climb < CLIMBS; climb++) {
      for (const g of state.spreads.keys()) effects.climb(effects.rowLikelihood(), g, longest);
    }
    this.retune();
    for (let sweep = 0; sweep < SETTLING_SWEEPS; sweep++) this.step(false);
    this.forget();
  }

  step(learning: boolean): void {
    const { fit, effects } = this;
    const { state } = fit.selection;
    const rows = effects.rowLikelihood();
    for (const g of state.spreads.keys()) effects.step(rows, g);
    for (const trade of this.trades) trade.step(fit.selection, this.random);
    state.logLikelihood = fit.logLikelihoodAt(state.parameters);
    for (const g of state.spreads.keys()) {
      this.moveSpreadAlone(g, learning);
      this.moveSpreadWithEffects(g, learning);
    }
    fit.forgetDerivatives();
  }

  learn(): void {
    const { fit, effects } = this;
    const { sums } = this.state;
    const { residuals, weights } = effects.derivatives;
    const rows = effects.rowLikelihood();
    const eta = fit.withEffects();
    rows(eta, effects.derivatives);
    for (let row = 0; row < eta.length; row++) sums.slopes[row] += residuals[row] + weights[row] * eta[row];
    addScaled(sums.weights, sums.weights, weights, 1);
    for (const [g, spread] of fit.selection.state.spreads.entries()) sums.logSpreads[g] += Math.log(spread);
    sums.count++;
  }

  retune(): void {
    this.learn();
    const { shear, slopes, sums } = this.state;
    const { weights, totals, ridges } = shear.state;
    slopes.set(sums.slopes.map((total) => total / sums.count));
    weights.set(sums.weights.map((total) => total / sums.count));
    ridges.set(sums.logSpreads.map((total) => Math.exp((-2 * total) / sums.count) / this.fit.inverseTemperature));
    for (const grouping of this.model.groupings) sumByUnit(grouping, totals, weights);
    this.forget();
    this.fit.forgetDerivatives();
  }

  private forget(): void {
    const { sums } = this.state;
    for (const each of [sums.slopes, sums.weights, sums.logSpreads]) each.fill(0);
    sums.count = 0;
  }

  /** p(τ | u) ∝ exp(-τ² / 2) τ^-count exp(-Σ u² / 2τ²). It moves far only if the data pin the effects down. */
  private moveSpreadAlone(g: number, learning: boolean): void {
    const { first, count } = this.model.groupings[g];
    const { effects, spreads } = this.fit.selection.state;
    const squares = sumOfSquares(effects.subarray(first, first + count));
    const logDensity = (tau: number): number => -(tau * tau + squares / (tau * tau)) / 2 - count * Math.log(tau);
    spreads[g] = this.state.centred[g].step(spreads[g], logDensity, learning);
  }

  /**
   * Under the rows' quadratics, effect j is normal with precision λⱼ(τ) = t Σ w + 1 / τ² and mean pullⱼ / λⱼ(τ). Holding
   * each one's standard score still moves τ almost as if the effects were integrated out (Papaspiliopoulos, Roberts and
   * Sköld 2007). The Jacobian is Π λⱼ(τ)^-½.
   */
  private moveSpreadWithEffects(g: number, learning: boolean): void {
    const { fit, pulls, scores } = this;
    const grouping = this.model.groupings[g];
    const [first, end, t] = [grouping.first, grouping.first + grouping.count, fit.inverseTemperature];
    const { state } = fit.selection;
    const { effects, spreads } = state;
    const { weights, totals } = this.state.shear.state;
    sumByUnit(grouping, pulls, this.state.slopes);
    sumByUnit(grouping, scores, fit.withEffects(), weights);
    const ofPrior = spreads[g] ** -2;
    for (let j = first; j < end; j++) {
      const precision = t * totals[j] + ofPrior;
      pulls[j] = t * (pulls[j] - scores[j] + totals[j] * effects[j]);
      scores[j] = (effects[j] - pulls[j] / precision) * Math.sqrt(precision);
    }
    const placeEffects = (tau: number): number => {
      const variance = tau * tau;
      let [twice, product] = [variance, 1];
      for (let j = first; j < end; j++) {
        const shrinkage = 1 + t * totals[j] * variance;
        const sd = Math.sqrt(variance / shrinkage);
        effects[j] = sd * (sd * pulls[j] + scores[j]);
        twice += (effects[j] * effects[j]) / variance;
        product *= shrinkage;
        if (product < 1e100) continue;
        twice += Math.log(product);
        product = 1;
      }
      spreads[g] = tau;
      return -(twice + Math.log(product)) / 2;
    };
    const moveTo = (tau: number): number => {
      const besidesLikelihood = placeEffects(tau);
      state.logLikelihood = fit.logLikelihoodAt(state.parameters);
      return besidesLikelihood + t * state.logLikelihood;
    };
    this.state.carried[g].step(spreads[g], moveTo, learning, placeEffects(spreads[g]) + t * state.logLikelihood);
  }
}
