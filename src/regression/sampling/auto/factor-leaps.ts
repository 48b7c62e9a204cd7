/**
 * Flips a factor that has many small levels. Such levels are often nearly separated, so that no one surrogate suits the
 * model both with and without the factor, and the errors add up over the levels. A leap fits a normal distribution to
 * each of the two posteriors, and proposes a draw from the other one.
 */
import { clamp } from "../../../math/special.js";
import type { Context } from "../../../samplers/sampler.js";
import { drawOwnScale } from "../../priors/slab.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import { VariationalFit } from "./variational.js";

const SMALL_LEVEL_ROWS = 20;
const FEWEST_SMALL_LEVELS = 8;
/** In rows × columns². A larger model is left to the other moves, and to the chains' agreement. */
const COSTLIEST_FIT = 3e7;
/** In warm-up, each leap whose log odds are hopeless makes that factor's leaps rarer. */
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

export class FactorLeaps {
  /** For each of the factors, the iterations between its leaps. */
  readonly state: { intervals: number[] };
  private readonly factors: number[];
  private readonly values: Float64Array;
  private variational: VariationalFit | undefined;

  constructor(
    private readonly model: RegressionModel,
    fit: Fit,
    private readonly context: Context,
  ) {
    // The variational fit goes row by row.
    const isByRow = fit.curvature(fit.state.eta).diagonal !== undefined;
    this.factors = isByRow ? model.freeMains.filter((term) => hasManySmallLevels(model, term)) : [];
    this.values = context.arena.doubles(model.width + 2);
    this.state = { intervals: this.factors.map(() => INTERVAL.shortest) };
  }

  step(fit: Fit, iteration: number, learning: boolean): void {
    const { intervals } = this.state;
    for (let i = 0; i < intervals.length; i++) {
      if (iteration % intervals[i] !== 0) continue;
      const logOdds = this.attempt(fit, this.factors[i]);
      const growth = logOdds < HOPELESS ? INTERVAL.growth : 1 / INTERVAL.growth;
      if (learning) intervals[i] = clamp(intervals[i] * growth, INTERVAL.shortest, INTERVAL.longest);
    }
  }

  /** Returns the log odds on which the leap was judged. */
  private attempt(fit: Fit, term: number): number {
    const { model, values, context } = this;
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
