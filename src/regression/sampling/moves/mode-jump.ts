/**
 * Jumps between modes (Tjelmeland and Hegstad 2001), with the coefficients and the family's parameters all drawn afresh.
 *
 * Mode m has a set of terms, and a distribution q_m for x: their coefficients and the logarithms of the family's parameters.
 * Each state belongs to at most one mode, a. The move picks a mode b with chance r_b. If b's other terms are out, it
 * exchanges a's for b's, draws x' from q_b, and holds any further terms still. If the new state belongs to b, it is accepted with
 *
 *   α = [π(x') / r_b q_b(x')] / [π(x) / r_a q_a(x)].
 *
 * π is the density of x, so it has the Jacobian of those logarithms. An entrant's own scale is drawn from its prior, and cancels.
 */
import type { Report } from "../../../samplers/sampler.js";
import type { Point } from "../../mode.js";
import { drawOwnScale } from "../../priors/slab.js";
import { KnownModes } from "../adaptation/known-modes.js";
import type { FittedMode } from "../mode-search/fitted-mode.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";
import { JointChange } from "./joint-change.js";

/** A mode is picked in proportion to the root of its weight over the best one's, but at least to this, since scores can err. */
const LEAST_PICK = 0.2;

export class ModeJump implements Move {
  readonly state: { known: KnownModes };
  private readonly change: JointChange;
  private readonly proposed: Point;
  /** The family's parameters, while others are on trial. */
  private readonly old: Float64Array;

  constructor(private readonly chain: SurrogateChain) {
    const { coefficients, parameters } = chain.selection.state;
    this.state = { known: new KnownModes(chain) };
    this.change = new JointChange(chain.model, chain.fit, chain.context.arena);
    this.proposed = { coefficients: coefficients.slice(), parameters: parameters.slice() };
    this.old = parameters.slice();
  }

  private get modes(): FittedMode[] {
    return this.state.known.state.modes;
  }

  step({ isWarmup, number }: Iteration): void {
    const { selection } = this.chain;
    if (isWarmup) this.state.known.learn(number);
    const from = this.modes.length > 0 && this.homeOf(selection.state, []);
    if (from) this.attempt(from, this.pick());
  }

  restart(): void {
    this.state.known.restart();
  }

  link(models: number[][]): void {
    this.state.known.link(models);
  }

  report(out: Report): void {
    const { fewestDraws } = this.state.known;
    if (fewestDraws > (out.fewestDraws ?? 0)) out.fewestDraws = fewestDraws;
  }

  /** Of the modes whose terms are all in after the flips, those with the most terms compete by their weighted densities. */
  private homeOf(point: Point, flips: readonly number[]): FittedMode | undefined {
    const { selection } = this.chain;
    const heightOf = (mode: FittedMode): number => mode.state.score + mode.logDensity(point);
    let home: FittedMode | undefined;
    for (const mode of this.modes) {
      const lead = mode.state.terms.length - (home?.state.terms.length ?? -1);
      if (lead < 0 || mode.state.terms.some((term) => selection.has(term) === flips.includes(term))) continue;
      if (!home || lead > 0 || heightOf(mode) > heightOf(home)) home = mode;
    }
    return home;
  }

  private rateOf({ state }: FittedMode): number {
    return Math.max(LEAST_PICK, Math.exp((state.score - this.modes[0].state.score) / 2));
  }

  private pick(): FittedMode {
    const { modes } = this;
    let left = this.chain.context.random.uniform() * modes.reduce((total, mode) => total + this.rateOf(mode), 0);
    let place = 0;
    while (place < modes.length - 1 && left > this.rateOf(modes[place])) left -= this.rateOf(modes[place++]);
    return modes[place];
  }

  private attempt(from: FittedMode, to: FittedMode): void {
    const { change, proposed, old } = this;
    const { model, selection, context } = this.chain;
    const { coefficients, parameters, scales } = selection.state;
    const entrants = to.state.terms.filter((term) => !from.state.terms.includes(term));
    if (entrants.some((term) => selection.has(term))) return;
    const leavers = from.state.terms.filter((term) => !to.state.terms.includes(term));
    const flips = [...leavers, ...entrants];

    proposed.coefficients.set(coefficients);
    to.draw(context.random, proposed);
    if (this.homeOf(proposed, flips) !== to) return;
    const ofProposals = this.logWeight(to, proposed) - this.logWeight(from, selection.state);
    for (const term of entrants) drawOwnScale(model.slab, term, scales, context.random);
    change.begin(flips);
    for (const column of model.columnsOf(leavers)) change.set(column, 0);
    for (const column of to.state.columns) change.set(column, proposed.coefficients[column]);
    old.set(parameters);
    parameters.set(proposed.parameters);
    if (context.random.accepts(change.logRatio() + ofProposals)) change.accept();
    else parameters.set(old);
  }

  /**
   * The prior of the point's log parameters, over r q. That prior is taken at the present intercept, because the change itself
   * counts what a new one does to it.
   */
  private logWeight(mode: FittedMode, point: Point): number {
    const { model, selection } = this.chain;
    let total = model.likelihood.own?.logPrior(point.parameters, selection.state.coefficients[0]) ?? 0;
    for (let i = 0; i < point.parameters.length; i++) total += Math.log(point.parameters[i]);
    return total - Math.log(this.rateOf(mode)) - mode.logDensity(point);
  }
}

export const modeJump: MoveKind<SurrogateChain> = {
  create: (chain: SurrogateChain): Move => new ModeJump(chain),
};
