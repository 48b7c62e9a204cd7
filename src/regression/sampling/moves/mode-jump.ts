/**
 * Jumps between modes of the coefficients (Tjelmeland and Hegstad 2001), which a likelihood that is not concave can have:
 * a robust fit may follow a cluster of leverage points or ignore it, and a meta-regression may follow its precise rows or
 * weigh all alike. Each chain looks for them on its own as warm-up begins.
 *
 * Mode m has a set of terms, and a multivariate t distribution q_m fitted to their coefficients and to the logarithms of
 * the family's parameters. The move picks modes a and b at random. If a's terms are in and b's others are out, it exchanges
 * a's for b's, draws x' from q_b, holds any other terms still, and accepts with
 *
 *   α = [π(x') / q_b(x')] / [π(x) / q_a(x)].
 *
 * π is the density of x, so it has the Jacobian of those logarithms. An entrant's own scale is drawn from its prior, and cancels.
 */
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { withArena } from "../../../math/kernels/arena.js";
import { MultivariateT } from "../../../math/multivariate-t.js";
import type { Random } from "../../../math/random.js";
import type { Point } from "../../mode.js";
import { drawOwnScale } from "../../priors/slab.js";
import {
  type CoefficientMode,
  LogPosterior,
  modeAround,
  modesBeside,
  rivalOf,
  type Start,
} from "../mode-search/coefficient-modes.js";
import { fewRows, nearest } from "../mode-search/row-subsets.js";
import { setFreeTerms } from "../mode-search/starts.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";
import { JointChange } from "./joint-change.js";

const [NEAR, MOST, FEW] = [nearest(0.4), nearest(0.7), fewRows].map((rows) => ({ rows }));
const STARTS: Start[] = [NEAR, NEAR, { multiple: 1e-5 }, FEW, MOST, FEW, NEAR, MOST, FEW];
/**
 * The first climbs are made at once, among whatever crowd of variables the chain starts with. The others gain nothing by
 * the crowd, and wait for this share of warm-up, by when it has thinned.
 */
const AT_ONCE = { climbs: 2, wait: 1 / 16 };
/**
 * How many climbs a chain makes. A mean and a spread, or a share of zeros, often explain the same rows, so a model with such a
 * further predictor gets more if they are cheap. Where there is one rival there are often more.
 */
const CLIMBS = { usual: 7, further: 21, withRival: 35 };
/** In rows × columns². */
const CHEAP_CLIMB = 1e5;
/** A model with no more columns than this gets the modes beside its best one too. */
const NARROW = 8;
/** In rows × columns². A larger model is not searched. */
const COSTLIEST_CLIMB = 2e8;
const MOST_MODES = 8;
const MOST_COLUMNS = 60;
/** In log posterior below the best mode: how far one is kept, and how far some chains start in it. */
const BELOW_BEST = { kept: 16, started: 6, beside: 4 };
const NEWTON_STEPS = 2;
const FREEDOM = 8;

/** A mode and its q, in a form that can be saved. The precision is LLᵀ, and `root` is L by rows. */
class FittedMode {
  readonly resizable: string[] = ["terms", "centre", "root"];
  readonly state: { terms: number[]; centre: number[]; root: number[]; score: number } = {
    terms: [],
    centre: [],
    root: [],
    score: 0,
  };

  private standard?: MultivariateT;

  private get t(): MultivariateT {
    this.standard ??= new MultivariateT(FREEDOM, this.state.centre.length);
    return this.standard;
  }

  /** Solves Lᵀ (x - centre) = z, for z a standard multivariate t. */
  draw(random: Random): number[] {
    const { centre, root } = this.state;
    const gaps = this.t.draw(random);
    for (let i = gaps.length - 1; i >= 0; i--) {
      for (let j = i + 1; j < gaps.length; j++) gaps[i] -= root[j * gaps.length + i] * gaps[j];
      gaps[i] /= root[i * (gaps.length + 1)];
    }
    return centre.map((x, i) => x + gaps[i]);
  }

  logDensity(position: number[]): number {
    const { centre, root } = this.state;
    const size = centre.length;
    let [logDeterminant, squares] = [0, 0];
    for (let i = 0; i < size; i++) {
      let z = 0;
      for (let j = i; j < size; j++) z += root[j * size + i] * (position[j] - centre[j]);
      logDeterminant += Math.log(root[i * (size + 1)]);
      squares += z * z;
    }
    return logDeterminant + this.t.logDensity(squares);
  }
}

export class ModeJump implements Move {
  /** The modes are in order of score. `climbs` counts those made, and `isPlaced` says that the chain has gone to its own. */
  readonly state: { modes: FittedMode[]; climbs: number; isPlaced: boolean } = { modes: [], climbs: 0, isPlaced: true };
  private readonly change: JointChange;
  private readonly climbs: number;

  constructor(private readonly chain: SurrogateChain) {
    const { linearPredictors, predictors, design, width } = chain.model;
    this.change = new JointChange(chain.model, chain.fit, chain.context.arena);
    this.climbs =
      linearPredictors > predictors && design.rows * width ** 2 <= CHEAP_CLIMB ? CLIMBS.further : CLIMBS.usual;
  }

  reshape(saved: { modes: unknown[] }): void {
    this.state.modes = saved.modes.map(() => new FittedMode());
  }

  step({ isWarmup, number }: Iteration): void {
    const { state } = this;
    const { random, warmup } = this.chain.context;
    const isDue = isWarmup && (state.climbs < AT_ONCE.climbs || number > AT_ONCE.wait * warmup);
    const climbs = state.modes.length > 0 ? CLIMBS.withRival : this.climbs;
    if (isDue && state.climbs < climbs) this.search(state.climbs++);
    else if (isDue && state.climbs < CLIMBS.withRival + 1) this.surround();
    if (isWarmup && !state.isPlaced) this.place();
    const { modes } = state;
    // With an attempt for each mode, about one starts from the mode that the chain is in.
    for (const _ of modes) this.attempt(modes[random.below(modes.length)], modes[random.below(modes.length)]);
  }

  restart(): void {
    this.state.isPlaced = this.state.modes.length === 0;
  }

  /** Fits q to a mode. */
  fitted(mode: CoefficientMode): FittedMode {
    const { model, selection } = this.chain;
    const fitted = new FittedMode();
    withArena((arena) => {
      const posterior = new LogPosterior(model, selection, this.columnsOf(mode.terms), arena);
      let centre = posterior.positionOf(mode);
      let precision = Matrix.eye(centre.length);
      const rounds = centre.length > 0 && centre.length <= MOST_COLUMNS ? NEWTON_STEPS + 1 : 0;
      for (let round = 0; round < rounds; round++) {
        if (round > 0) centre = posterior.polished(centre, precision);
        precision = posterior.precisionAt(centre);
      }
      const whole = new CholeskyDecomposition(precision);
      const diagonal = Matrix.diag(precision.diag().map((entry) => Math.sqrt(Math.abs(entry)) || 1));
      const root = (whole.isPositiveDefinite() ? whole.lowerTriangularMatrix : diagonal).to1DArray();
      Object.assign(fitted.state, { terms: mode.terms, centre, root, score: mode.score });
    });
    return fitted;
  }

  private add(mode: CoefficientMode): void {
    const modes = [...this.state.modes, this.fitted(mode)].sort((a, b) => b.state.score - a.state.score);
    this.state.modes = modes
      .filter(({ state }) => state.score > modes[0].state.score - BELOW_BEST.kept)
      .slice(0, MOST_MODES);
  }

  private search(turn: number): void {
    const { model, selection, context } = this.chain;
    if (model.design.rows * model.columnsOf(selection.state.terms).length ** 2 > COSTLIEST_CLIMB) return;
    const known = this.state.modes.map((mode) => this.pointOf(mode));
    const rival = rivalOf(model, selection, known, STARTS[turn % STARTS.length], context);
    if (!rival) return;
    const free = selection.state.terms.filter((term) => model.isFree[term]);
    if (known.length === 0) this.add(modeAround(model, context, free, selection.state));
    this.add(rival);
    this.state.isPlaced = false;
  }

  /**
   * Ends the search. A variable may enter only if the family's parameters move with it, as the share of zeros does with
   * the mean. No other move does that, so the best mode's close neighbours become modes too.
   */
  private surround(): void {
    const { model, selection, context } = this.chain;
    this.state.climbs = CLIMBS.withRival + 1;
    if (model.width > NARROW || model.groupings.length > 0) return;
    const free = selection.state.terms.filter((term) => model.isFree[term]);
    if (this.state.modes.length === 0) this.add(modeAround(model, context, free, selection.state));
    const [best] = this.state.modes;
    for (const mode of best ? modesBeside(model, context, best.state.terms, this.pointOf(best)) : []) {
      if (Math.abs(mode.score - best.state.score) < BELOW_BEST.beside) this.add(mode);
    }
  }

  /** Chains take turns at the modes that are near the best, so that they disagree unless the jumps pass between those. */
  private place(): void {
    const { model, fit, selection, surrogate, walk, context } = this.chain;
    const { modes } = this.state;
    const near = modes.filter(({ state }) => state.score > modes[0].state.score - BELOW_BEST.started);
    this.state.isPlaced = true;
    if (near.length === 0) return;
    const mode = near[context.chain % near.length];
    const { coefficients, parameters } = this.pointOf(mode);
    setFreeTerms(model, selection, mode.state.terms);
    selection.state.coefficients.set(coefficients);
    selection.state.parameters.set(parameters);
    fit.recompute();
    surrogate.forget();
    surrogate.learn(fit);
    surrogate.retune();
    walk.integrated.posterior.clear();
  }

  private attempt(from: FittedMode, to: FittedMode): void {
    const { change, chain } = this;
    const { model, selection, context } = chain;
    const { coefficients, parameters, scales } = selection.state;
    if (!from.state.terms.every((term) => selection.has(term))) return;
    const entrants = to.state.terms.filter((term) => !from.state.terms.includes(term));
    if (entrants.some((term) => selection.has(term))) return;
    const leavers = from.state.terms.filter((term) => !to.state.terms.includes(term));

    const [columns, position, old] = [this.columnsOf(to.state.terms), to.draw(context.random), parameters.slice()];
    const before = this.columnsOf(from.state.terms).map((column) => coefficients[column]);
    for (const each of old) before.push(Math.log(each));
    const ofOwn = (): number =>
      (model.likelihood.own?.logPrior(parameters, coefficients[0]) ?? 0) +
      parameters.reduce((total, each) => total + Math.log(each), 0);
    const ofBefore = ofOwn() - from.logDensity(before);
    for (const term of entrants) drawOwnScale(model.slab, term, scales, context.random);
    change.begin([...leavers, ...entrants]);
    for (const column of model.columnsOf(leavers)) change.set(column, 0);
    for (const [i, column] of columns.entries()) change.set(column, position[i]);
    parameters.set(position.slice(columns.length).map(Math.exp));
    if (context.random.accepts(change.logRatio() + ofOwn() - to.logDensity(position) - ofBefore)) change.accept();
    else parameters.set(old);
  }

  private columnsOf(free: number[]): number[] {
    const { model } = this.chain;
    return model.columnsOf([...model.forced, ...free]);
  }

  private pointOf({ state: { terms, centre } }: FittedMode): Point {
    const [columns, coefficients] = [this.columnsOf(terms), new Float64Array(this.chain.model.width)];
    for (const [i, column] of columns.entries()) coefficients[column] = centre[i];
    return { coefficients, parameters: Float64Array.from(centre.slice(columns.length), Math.exp) };
  }
}

export const modeJump: MoveKind<SurrogateChain> = {
  suits: ({ model }: SurrogateChain): boolean => !model.likelihood.isConcave,
  create: (chain: SurrogateChain): Move => new ModeJump(chain),
};
