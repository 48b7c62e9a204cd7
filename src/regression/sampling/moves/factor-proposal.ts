/**
 * An independence proposal (Tierney 1994) that flips a factor with many small levels, and draws every coefficient anew.
 * Such levels are often nearly separated, so that no one surrogate suits the model both with and without the factor.
 *
 * Each model γ gets a quadratic s_γ of its own, by a variational fit. Under it the coefficients have a normal posterior q_γ
 * and the evidence Z_γ, so that slab(β) / q_γ(β) = Z_γ exp(-s_γ(η)). With β' drawn from q_γ',
 *
 *   log α = log [p(γ') / p(γ)] + log [ℓ(η') / ℓ(η)] + [log Z_γ' - s_γ'(η')] - [log Z_γ - s_γ(η)].
 */
import { clamp } from "../../../math/special.js";
import type { Context } from "../../../samplers/sampler.js";
import { drawOwnScale } from "../../priors/slab.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import { VariationalFit } from "../quadratic/variational.js";
import type { SurrogateChain } from "../surrogate-chain.js";

const SMALL_LEVEL_ROWS = 20;
const FEWEST_SMALL_LEVELS = 8;
/** In rows × columns². A larger model is left to the other moves, and to the chains' agreement. */
const COSTLIEST_FIT = 3e7;
/** In warm-up, each proposal whose log α is below this makes that factor's proposals rarer. */
const HOPELESS = -15;
const INTERVAL = { shortest: 16, longest: 1024, growth: 4 };

function hasManySmallLevels(model: RegressionModel, term: number): boolean {
  const isSmall = (column: number): boolean => {
    const dummy = model.design.column(column);
    const present = dummy.reduce((most, value) => Math.max(most, value));
    return (
      dummy.reduce((rows, value, i) => rows + (value === present ? model.outcomes.frequencies[i] : 0), 0) <
      SMALL_LEVEL_ROWS
    );
  };
  if (model.widthOf(term) < FEWEST_SMALL_LEVELS) return false;
  return model.columnsOf([term]).filter(isSmall).length >= FEWEST_SMALL_LEVELS;
}

export class FactorProposal implements Move {
  /** For each of the factors, the iterations between its proposals. */
  readonly state: { intervals: number[] };
  private readonly values: Float64Array;
  private variational: VariationalFit | undefined;

  constructor(
    private readonly model: RegressionModel,
    private readonly fit: Fit,
    private readonly context: Context,
    private readonly factors: number[],
  ) {
    this.values = context.arena.doubles(model.width + 2);
    this.state = { intervals: this.factors.map(() => INTERVAL.shortest) };
  }

  step({ number, isWarmup }: Iteration): void {
    const { intervals } = this.state;
    for (let i = 0; i < intervals.length; i++) {
      if (number % intervals[i] !== 0) continue;
      const logOdds = this.attempt(this.factors[i]);
      const growth = logOdds < HOPELESS ? INTERVAL.growth : 1 / INTERVAL.growth;
      if (isWarmup) intervals[i] = clamp(intervals[i] * growth, INTERVAL.shortest, INTERVAL.longest);
    }
  }

  /** Returns log α. */
  attempt(term: number): number {
    const { model, fit, values, context } = this;
    const [{ offset }, { rows }] = [model.likelihood, model.design];
    const { selection } = fit;
    const { terms } = selection.state;
    const isIn = selection.has(term);
    const proposed = isIn ? terms.filter((each) => each !== term) : [...terms, term];
    if (rows * model.columnsOf(isIn ? terms : proposed).length ** 2 > COSTLIEST_FIT) return Number.NaN;

    const logPriorOdds = selection.prior.logOddsOfFlip(term, isIn);
    if (logPriorOdds === -Infinity) return logPriorOdds;
    if (!isIn) drawOwnScale(model.slab, term, selection.state.scales, context.random);
    this.variational ??= new VariationalFit(model, context);
    const { surrogate, integrated } = this.variational;
    const before = this.variational.approximate(terms, selection) - surrogate.gain(offset, fit.state.eta);
    const logBayesFactor = this.variational.approximate(proposed, selection);
    integrated.posterior.draw(context.random, values);
    const { size, columns } = integrated.posterior.state;
    const gain = fit.tryCoefficients(columns, values, size);
    const logOdds = logPriorOdds + gain + logBayesFactor - surrogate.gain(offset, fit.trialEta) - before;
    if (Number.isFinite(logOdds) && context.random.accepts(logOdds)) integrated.moveFit(fit, values);
    return logOdds;
  }
}

export const factorProposal: MoveKind<SurrogateChain> = {
  /** The variational fit goes row by row. */
  suits: ({ fit }: SurrogateChain): boolean => fit.curvature(fit.state.eta).diagonal !== undefined,
  create({ model, fit, context }: SurrogateChain): Move {
    const factors = model.freeMains.filter((term) => hasManySmallLevels(model, term));
    return new FactorProposal(model, fit, context, factors);
  },
};
