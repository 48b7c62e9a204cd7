/**
 * Each chain's own search for modes, from dispersed starts that follow from its seed. Chains that all rely on one search
 * would agree even if it had missed the main mode. A ladder jumps to what its chain finds. A bridge to the modes of the
 * first search reports the rival, and the run turns to tempering.
 */
import { Random } from "../../math/random.js";
import { FittedNormal, type Pattern } from "../../models/modes/fitted-normal.js";
import { gradientsForHessian } from "../../models/modes/laplace.js";
import type { FoundModes } from "../../models/modes/mode-search.js";
import { logMassOf, type Mode, ModeSet, type SearchableDensity } from "../../models/modes/mode-set.js";
import type { Observation } from "../../models/observation.js";
import type { Context, Report, Sampler } from "../sampler.js";

/** A search ends at either limit. */
export interface Effort {
  starts: number;
  gradients: number;
}

/** A small share of the work of a short run of each sampler. */
export const EFFORT = { bridge: { starts: 8, gradients: 800 }, ladder: { starts: 40, gradients: 5000 } };
/** What the optimiser itself takes for each gradient, and the most for one start, since a chain cannot pause in it. */
const NANOSECONDS = { overhead: 1000, start: 3e8 };

/** A new mode with less than this share of the largest one's mass is lost in the Monte Carlo error. */
const LOG_LEAST_SHARE = Math.log(1e-3);

/** A bridge measures the evidence only of the modes that it was built on. */
export function withRivalMode(report: Report): Report {
  return { ...report, hasRivalMode: true, logEvidence: { estimate: Number.NaN, se: Number.NaN } };
}

export class ChainSearch {
  /** `modes` has the largest first, and is replaced when it changes. */
  readonly state: { random: Random; modes: Mode[]; starts: number; nanoseconds: number; hasRival: boolean };
  readonly pattern: Pattern;

  constructor(
    private readonly density: SearchableDensity,
    private readonly found: FoundModes,
    private readonly effort: Effort,
  ) {
    this.pattern = found.pattern;
    this.state = {
      random: new Random(),
      modes: this.copiesOf(found.modes),
      starts: 0,
      nanoseconds: 0,
      hasRival: false,
    };
  }

  reshape(saved: { modes: unknown[] }): void {
    this.state.modes = this.copiesOf(saved.modes.map(() => this.found.modes[0]));
  }

  restored(): boolean {
    return this.state.modes.length > 0;
  }

  /** Where the first search found no maximum, there is nothing to weigh another against. */
  get isDone(): boolean {
    const { state, effort, density, found } = this;
    const perGradient = density.nanoseconds + NANOSECONDS.overhead;
    const isTooCostly = 2 * gradientsForHessian(this.pattern) * density.nanoseconds > NANOSECONDS.start;
    const isSpent = state.starts >= effort.starts || state.nanoseconds >= effort.gradients * perGradient;
    return isSpent || isTooCostly || found.doubt === "no smooth top";
  }

  /** One start. Every other one is maximised without the metric of the known mode, which could lead it there. */
  step(): void {
    const { state, density, pattern } = this;
    const set = new ModeSet(density, pattern, state.random, NANOSECONDS.start);
    for (const mode of state.modes) set.recall(mode);
    const [best] = set.maxima;
    const countRivals = (): number =>
      set.maxima.filter((each) => logMassOf(each) > logMassOf(best) + LOG_LEAST_SHARE).length;
    const known = countRivals();
    set.searchFrom(set.dispersedStart(), true, state.starts++ % 2 === 0 ? best.normal : new FittedNormal(pattern));
    state.nanoseconds += set.optimiser.nanoseconds;
    state.modes = set.maxima.map(({ normal }) => normal.state);
    state.hasRival ||= countRivals() > known || logMassOf(set.maxima[0]) > logMassOf(best) - LOG_LEAST_SHARE;
  }

  private copiesOf(modes: Mode[]): Mode[] {
    return modes.map((mode) => new FittedNormal(this.pattern, mode).state);
  }
}

/** A sampler whose first iterations each end with one step of a search. */
export class Searching implements Sampler {
  readonly state: { sampler: Sampler; search: ChainSearch };

  constructor(
    sampler: Sampler,
    search: ChainSearch,
    private readonly context: Context,
  ) {
    this.state = { sampler, search };
  }

  /** The search takes its seed first, so a chain that begins again on a ladder finds the same rival again. */
  start(): void {
    this.state.search.state.random.state.set(new Random("search", ...this.context.random.state).state);
    this.state.sampler.start();
  }

  step(iteration: number): undefined | "unfinished" {
    const { sampler, search } = this.state;
    if (sampler.step(iteration) === "unfinished") return "unfinished";
    if (iteration > 0 && !search.isDone) search.step();
    return undefined;
  }

  observe(out: Observation): void {
    this.state.sampler.observe(out);
  }

  report(): Report {
    const report = this.state.sampler.report();
    return report.tempering?.reference && this.state.search.state.hasRival ? withRivalMode(report) : report;
  }
}
