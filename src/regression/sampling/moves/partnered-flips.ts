/**
 * Offers every column in turn a flip in which its partners give way. A few of them make most of the room that all the
 * columns would, at a small part of the cost, and the likelihood's own slope and curvature steer where no surrogate fits.
 */
import type { Derivatives } from "../../../math/kernels/row-kernels.js";
import { type SingleColumns, toSingles } from "../../../math/kernels/single-columns.js";
import { sum, sumOfSquares } from "../../../math/statistics.js";
import { MOST_PARTNERS, Partners } from "../adaptation/partners.js";
import type { Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";
import { LineFlip, loneColumnsOf } from "./line-flip.js";

/** How often an entrant that marks a single row is drawn from its prior. This falls with the rows on which a column rests. */
const MOST_FROM_PRIOR = 0.8;
/** At the usual effort: the share of the terms that a sweep visits, and of those that are in whose coefficient it redraws. */
const SHARES = { visited: 0.3, redrawn: 0.15 };

/** A surrogate that warm-up has cut to paths shorter than this gives way to these flips. */
const SHORT_PATH = 3.9;

export class PartneredFlips extends LineFlip implements Move {
  readonly state: { partners: Partners };
  private readonly terms: number[];
  /** The line's columns, its step in each, and its step in η. */
  private readonly columns: Int32Array;
  private readonly steps: Float64Array;
  private count: number = 0;
  private readonly direction: Float64Array;
  private readonly singles: SingleColumns;
  /** The derivatives that were last loaded, and the slope and the curvature that they give along the line. */
  private readonly residuals: Float32Array;
  private readonly weights: Float32Array;
  private readonly shape: Float64Array;
  private readonly sharesOfPrior: Float64Array;

  constructor(private readonly chain: SurrogateChain) {
    super(chain.model, chain.fit, chain.context.random);
    const [{ model }, { arena }, { quadratic }] = [chain, chain.context, chain.surrogate];
    const isOffered = loneColumnsOf(model);
    this.state = { partners: new Partners(model, quadratic, arena) };
    this.terms = model.free.filter((term) => isOffered[term]);
    this.columns = arena.integers(1 + MOST_PARTNERS);
    this.steps = arena.doubles(1 + MOST_PARTNERS);
    this.direction = arena.doubles(model.design.columns.height);
    this.singles = model.singleColumns;
    this.residuals = arena.singles(model.design.columns.height);
    this.weights = arena.singles(model.design.columns.height);
    this.shape = arena.doubles(2);
    this.sharesOfPrior = new Float64Array(model.width);
  }

  adapt(): void {
    const [{ termOf, isFree }, { state }, { visits }] = [this.model, this.chain.budget, this.chain.walk.state];
    state.hasPartners = state.pathLength.value < SHORT_PATH;
    if (state.hasPartners)
      this.state.partners.choose((column) => (isFree[termOf[column]] ? visits.chanceOf(termOf[column]) : 1));
  }

  step(): void {
    const { budget, walk } = this.chain;
    if (budget.state.hasPartners) this.sweep(walk.state.visits.state.switches.state.factors);
  }

  /** `efforts` is by term. */
  sweep(efforts: Float64Array): void {
    this.load(this.fit.differentiate());
    for (const term of this.terms) {
      const visits = SHARES.visited * efforts[term];
      for (let done = this.random.uniform(); done < visits; done++) this.visit(term, efforts[term]);
    }
  }

  protected tryStep(_: number, step: number): number {
    this.model.design.columns.combine(this.direction, undefined, this.columns, this.steps, this.count);
    let ofPrior = 0;
    for (let i = 1; i < this.count; i++) {
      const shift = step * this.steps[i];
      ofPrior -= this.priorPrecision(i) * shift * (this.fromPriorMean(i) + shift / 2);
    }
    return this.fit.inverseTemperature * this.fit.tryAlong(this.direction, step) + ofPrior;
  }

  protected lookFromTrial(column: number, value: number): void {
    this.load(this.fit.differentiateTrial());
    this.look(value - this.fit.selection.state.coefficients[column]);
  }

  protected override giveWay(step: number): void {
    const { coefficients } = this.fit.selection.state;
    for (let i = 1; i < this.count; i++) coefficients[this.columns[i]] += step * this.steps[i];
  }

  protected override shareOfPrior(column: number): number {
    if (this.sharesOfPrior[column] === 0) {
      const squares = this.model.design.column(column).map((x) => x * x);
      this.sharesOfPrior[column] = (MOST_FROM_PRIOR * sumOfSquares(squares)) / sum(squares) ** 2;
    }
    return this.sharesOfPrior[column];
  }

  /** The fit's derivatives are loaded before and after. */
  private visit(term: number, effort: number): void {
    const { model, fit, columns, steps, random } = this;
    const { selection } = fit;
    const wasIn = selection.has(term);
    const priorOdds = selection.prior.odds(term, wasIn);
    if (!(priorOdds > 0 && priorOdds < Number.POSITIVE_INFINITY)) return;
    this.count = this.state.partners.line(model.firstColumn[term], selection.state.isIn, columns, steps);
    this.singles.choose(columns, this.count);
    this.look(0);
    if (wasIn && random.uniform() < SHARES.redrawn * effort && !this.redraw(term)) {
      this.load(fit.differentiate());
      this.look(0);
    }
    if (this.offer(term, priorOdds, random.uniform()) && selection.has(term) === wasIn) this.load(fit.differentiate());
  }

  private load({ residuals, weights }: Derivatives): void {
    toSingles(this.residuals, residuals);
    toSingles(this.weights, weights);
  }

  /** From the point a `step` further on, whose derivatives are loaded. */
  private look(step: number): void {
    const { fit, shape, columns, steps } = this;
    const { coefficients } = fit.selection.state;
    this.singles.shapeAlong(shape, steps, this.residuals, this.weights);
    let slope = fit.inverseTemperature * shape[0];
    let curvature = fit.inverseTemperature * shape[1];
    for (let i = 0; i < this.count; i++) {
      const pull = this.priorPrecision(i) * steps[i];
      slope -= pull * (this.fromPriorMean(i) + step * steps[i]);
      curvature += pull * steps[i];
    }
    this.line.precision = curvature;
    this.line.mean = coefficients[columns[0]] + step + slope / curvature;
  }

  private fromPriorMean(place: number): number {
    const column = this.columns[place];
    return this.fit.selection.state.coefficients[column] - this.model.slab.means[column];
  }

  private priorPrecision(place: number): number {
    const { slab, termOf } = this.model;
    return slab.precisionOf(termOf[this.columns[place]], this.fit.selection.state.scales);
  }
}

export const partneredFlips: MoveKind<SurrogateChain> = {
  /** The flips read every cross-product of a design that stays as it is, and a weight for each row. */
  suits: ({ model, fit, surrogate, isSwept }: SurrogateChain): boolean =>
    !isSwept &&
    !model.imputation &&
    !surrogate.quadratic.isWide &&
    model.predictors === 1 &&
    !!fit.curvature(model.likelihood.offset).diagonal,
  create: (chain: SurrogateChain): Move => new PartneredFlips(chain),
};
