/**
 * The modes between which a chain jumps. A likelihood that is not concave can have several: a robust fit may follow a cluster
 * of leverage points or ignore it, and a meta-regression may follow its precise rows or weigh all alike. Each chain looks for
 * those on its own as warm-up begins. Under any likelihood, models that flips seldom pass between are modes too.
 */
import { sum } from "../../../math/statistics.js";
import type { Point } from "../../mode.js";
import { flipped } from "../mode-search/climb.js";
import {
  type CoefficientMode,
  modeAround,
  modesOf,
  rivalOf,
  type Start,
  strainsPrior,
} from "../mode-search/coefficient-modes.js";
import { FittedMode } from "../mode-search/fitted-mode.js";
import { drawsToWeigh } from "../mode-search/light-modes.js";
import { fewRows, nearest } from "../mode-search/row-subsets.js";
import { setFreeTerms } from "../mode-search/starts.js";
import { SLACK } from "../mode-search/strain.js";
import type { SurrogateChain } from "../surrogate-chain.js";
import { sparseColumnsOf } from "./sparse-columns.js";

const [NEAR, MOST, FEW] = [nearest(0.4), nearest(0.7), fewRows].map((rows) => ({ rows }));
const STARTS: Start[] = [NEAR, NEAR, { multiple: 1e-5 }, FEW, MOST, FEW, NEAR, MOST, FEW];
/**
 * The first climbs are made at once, among whatever crowd of variables the chain starts with. The others gain nothing by
 * the crowd, and wait for this share of warm-up, by when it has thinned.
 */
const AT_ONCE = { climbs: 2, wait: 1 / 16 };
/**
 * How many climbs a chain makes. Rivals are likelier where there are leverage points, or where a spread or a share of zeros has
 * terms and may explain the same rows as the mean. Those models get more climbs if they are cheap. Where there is one rival
 * there are often more.
 */
const CLIMBS = { usual: 6, likelier: 21, withRival: 35 };
/** In rows × columns². */
const CHEAP_CLIMB = 1e5;
/** A model with no more columns than this gets the neighbours of its modes too. */
const NARROW = 8;
/** The share of warm-up that goes by first, since it has no need of them. */
const SURROUND_AFTER = 0.9;
/** In rows × columns². A larger model is not searched. */
const COSTLIEST_CLIMB = 2e8;
/** In rows × columns³, which is what a mode's curvature costs. Larger models are left to the flips of blocks. */
const COSTLIEST_LINK = 2e7;
const MOST_MODES = 12;
/** In log posterior below the best mode: how far one is kept, and how far some chains start in it. */
const BELOW_BEST = { kept: 16, started: 6, beside: 7 };
/** Two modes of one model are the same if they are within so many sds. */
const SAME_MODE = 1;
/** Beyond so many of the best mode's sds, its surrogate says nothing of another. */
const FAR_MODE = 12;

export class KnownModes {
  /** The modes are in order of score. `climbs` counts those made, and `isPlaced` says that the chain has gone to its own. */
  readonly state: { modes: FittedMode[]; climbs: number; isPlaced: boolean } = { modes: [], climbs: 0, isPlaced: true };
  private readonly climbs: number;

  constructor(private readonly chain: SurrogateChain) {
    const { model } = chain;
    const isCheap = model.design.rows * model.width ** 2 <= CHEAP_CLIMB;
    const isLikelier = (): boolean => model.linearPredictors > model.predictors || sparseColumnsOf(model).size > 0;
    this.climbs = isCheap && isLikelier() ? CLIMBS.likelier : CLIMBS.usual;
  }

  /** How many draws a run needs, over all its chains, so as not to miss a mode that is light but far away. */
  get fewestDraws(): number {
    const { modes } = this.state;
    const weights = modes.map(({ state }) => Math.exp(state.score - modes[0].state.score));
    const distanceOf = (mode: FittedMode): number => modes[0].distanceTo(this.peakOf(mode));
    return Math.max(0, ...modes.map((mode, i) => drawsToWeigh(weights[i] / sum(weights), distanceOf(mode))));
  }

  reshape(saved: { modes: unknown[] }): void {
    this.state.modes = saved.modes.map(() => new FittedMode());
  }

  /** Does the part of the search that falls to this iteration of warm-up. */
  learn(iteration: number): void {
    const { state } = this;
    const { model, context } = this.chain;
    const isDue = state.climbs < AT_ONCE.climbs || iteration > AT_ONCE.wait * context.warmup;
    const climbs = model.likelihood.isConcave ? 0 : state.modes.length > 0 ? CLIMBS.withRival : this.climbs;
    if (iteration === 1) this.searchUnderStrain();
    if (isDue && state.climbs < climbs) this.search(STARTS[state.climbs++ % STARTS.length]);
    else if (state.climbs <= CLIMBS.withRival && iteration > SURROUND_AFTER * context.warmup) this.surround();
    if (!state.isPlaced) this.place();
  }

  restart(): void {
    this.state.isPlaced = this.state.modes.length === 0;
  }

  /** Adds the modes of these models, which are lists of free terms. */
  link(models: number[][]): void {
    const { model, selection, context } = this.chain;
    const columns = Math.max(...models.map((terms) => model.columnsOf([...model.forced, ...terms]).length));
    if (model.groupings.length > 0 || model.design.rows * columns * (columns ** 2 + model.width) > COSTLIEST_LINK)
      return;
    // Most small tables have such models, so they are no reason for more climbs.
    if (this.state.modes.length === 0 && this.state.climbs === this.climbs) this.state.climbs = CLIMBS.withRival;
    for (const mode of modesOf(model, context, models, selection.state)) this.add(mode);
  }

  private add(mode: CoefficientMode): void {
    const { model, selection } = this.chain;
    const isSame = (known: FittedMode): boolean =>
      flipped(known.state.terms, mode.terms).length === 0 && known.distanceTo(mode) < SAME_MODE;
    if (this.state.modes.some(isSame)) return;
    const modes = [...this.state.modes, FittedMode.of(mode, model, selection)];
    modes.sort((a, b) => b.state.score - a.state.score);
    this.state.modes = modes
      .filter(({ state }) => state.score > modes[0].state.score - BELOW_BEST.kept)
      .slice(0, MOST_MODES);
    const [{ state: best }, { budget }] = [modes[0], this.chain];
    budget.state.hasFarMode = this.state.modes.some(
      (each) => each.state.score > best.score - BELOW_BEST.beside && modes[0].distanceTo(this.peakOf(each)) > FAR_MODE,
    );
  }

  private get isSearchable(): boolean {
    const { model, selection } = this.chain;
    return model.design.rows * model.columnsOf(selection.state.terms).length ** 2 <= COSTLIEST_CLIMB;
  }

  /** Strain can make a second mode even where the likelihood is concave in the coefficients. Random effects have their own search. */
  private searchUnderStrain(): void {
    const { model, selection, context } = this.chain;
    if (!model.likelihood.own || model.groupings.length > 0 || !this.isSearchable) return;
    if (strainsPrior(model, selection, context.random)) for (const slack of [SLACK, 1]) this.search({ slack });
  }

  private search(start: Start): void {
    const { model, selection, context } = this.chain;
    if (!this.isSearchable) return;
    const known = this.state.modes.map((mode) => this.peakOf(mode));
    const rival = rivalOf(model, selection, known, start, context);
    if (!rival) return;
    if (known.length === 0) this.addOwn();
    this.add(rival);
    this.state.isPlaced = false;
  }

  private addOwn(): void {
    const { model, selection, context } = this.chain;
    const free = selection.state.terms.filter((term) => model.isFree[term]);
    this.add(modeAround(model, context, free, selection.state));
  }

  /**
   * Ends the search. A variable may enter only if the noise or the share of zeros moves with it. No other move does that, so
   * the modes' close neighbours become modes too.
   */
  private surround(): void {
    const { model, context } = this.chain;
    this.state.climbs = CLIMBS.withRival + 1;
    if (model.width > NARROW || model.groupings.length > 0) return;
    if (this.state.modes.length === 0 && !model.likelihood.isConcave) this.addOwn();
    const found = this.state.modes;
    for (const mode of found) {
      const neighbours = model.freeMains.map((term) => flipped(mode.state.terms, [term]));
      for (const each of modesOf(model, context, neighbours, this.peakOf(mode))) {
        if (each.score > found[0].state.score - BELOW_BEST.beside) this.add(each);
      }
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
    const { coefficients, parameters } = this.peakOf(mode);
    setFreeTerms(model, selection, mode.state.terms);
    selection.state.coefficients.set(coefficients);
    selection.state.parameters.set(parameters);
    fit.recompute();
    surrogate.forget();
    surrogate.learn(fit);
    surrogate.retune();
    walk.integrated.posterior.clear();
  }

  private peakOf(mode: FittedMode): Point {
    return mode.peak(this.chain.model.width);
  }
}
