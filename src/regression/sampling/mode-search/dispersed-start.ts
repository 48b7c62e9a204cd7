/**
 * Starts a sampler's chains apart, so that their agreement means something (Gelman and Rubin 1992). They start at the best
 * mode that the search found, at its close rivals, or among a crowd of other variables, with scattered scales and
 * coefficients. Part of the way through warm-up, each set of terms that parts two modes becomes a block that the chain will
 * try to flip at once, and its moves are told of those modes, unless it flips the terms freely by itself.
 */
import { withArena } from "../../../math/kernels/arena.js";
import { sum } from "../../../math/statistics.js";
import type { Observation } from "../../../models/observation.js";
import type { Context, Report, Sampler } from "../../../samplers/sampler.js";
import type { RegressionModel } from "../../regression-model.js";
import type { SelectionExplorer } from "../explorer.js";
import { TermSets } from "../quadratic/term-sets.js";
import { flipped } from "./climb.js";
import { drawsToWeighModel } from "./light-modes.js";
import { climbOnOwn, type Modes, searchPast } from "./mode-search.js";
import { scorerOf } from "./scorers.js";
import { scatterScales, startingTerms } from "./starts.js";

/** With a shorter warm-up than this, all is done at the start. */
const SHORTEST_WARMUP = 16;
const REVIEW_SHARE = 0.35;
const FEW_FLIPS = 3;
/** A chain is moved to the best mode if that would gain this much in log posterior. */
const STRANDED = 6;

export class DispersedStart implements Sampler {
  readonly resizable: string[] = ["best", "odds", "away", "held"];
  readonly state: {
    sampler: Sampler;
    /** How often the search has paused for this chain. */
    pauses: number;
    best: number[];
    /** The changes that take the best model to its rivals, and the rivals' odds against it. */
    changes: TermSets;
    odds: number[];
    /** The change by which this chain started away from the best mode. */
    away: number[];
    /** The terms at the last iteration and, by term, how often it has flipped in warm-up. */
    held: number[];
    flips: Int32Array;
    isWarm: boolean;
  };

  /** `explorers` gives those of the sampler, that of the posterior first. */
  constructor(
    private readonly model: RegressionModel,
    private readonly context: Context,
    sampler: Sampler,
    private readonly explorers: () => SelectionExplorer[],
  ) {
    const flips = new Int32Array(model.terms);
    this.state = {
      sampler,
      pauses: 0,
      best: [],
      changes: new TermSets(),
      odds: [],
      away: [],
      held: [],
      flips,
      isWarm: false,
    };
  }

  start(): void {
    this.state.sampler.start();
    const modes =
      this.context.warmup < SHORTEST_WARMUP && searchPast(this.model, this.context, Number.POSITIVE_INFINITY);
    if (!modes) return;
    this.place(modes);
    this.explorers()[0].chain.walk.state.blocks.all = this.state.changes.all;
  }

  /** A chain can pause only once it has a draw to show, so the search waits for the second iteration. */
  step(iteration: number): undefined | "unfinished" {
    const { state } = this;
    const { warmup } = this.context;
    if (iteration <= 1 && warmup >= SHORTEST_WARMUP) {
      const modes = iteration === 1 && searchPast(this.model, this.context, state.pauses++);
      if (modes) this.place(climbOnOwn(this.model, this.context, modes));
      return modes === undefined ? "unfinished" : undefined;
    }
    if (state.sampler.step(iteration) === "unfinished") return "unfinished";
    if (iteration < warmup) this.countFlips();
    state.isWarm = iteration + 1 >= warmup && warmup >= SHORTEST_WARMUP;
    if (iteration === Math.floor(REVIEW_SHARE * warmup) && warmup >= SHORTEST_WARMUP) this.review();
    return undefined;
  }

  observe(out: Observation): void {
    this.state.sampler.observe(out);
  }

  /** A chain that started in a close rival of the best mode, and never left it, shows that its moves cannot cross. */
  report(): Report {
    const { sampler, away, best, flips, isWarm } = this.state;
    const report = sampler.report();
    const own = away.filter((term) => !best.includes(term));
    const isStranded = isWarm && !report.tempering && own.length > 0 && own.every((term) => flips[term] === 0);
    const draws = this.fewestDraws();
    if (draws > (report.fewestDraws ?? 0)) report.fewestDraws = draws;
    return { ...report, contested: isStranded ? away.map((term) => term - this.model.firstVariable) : [] };
  }

  /** For the rivals that warm-up never reached. If all the terms of a change but one flip freely, the usual steps reach it. */
  private fewestDraws(): number {
    const { changes, odds, flips, isWarm } = this.state;
    if (!isWarm || this.model.groupings.length > 0) return 0;
    const isApart = (change: number[]): boolean =>
      change.filter((term) => flips[term] === 0).length >= Math.min(2, change.length);
    const drawsFor = (change: number[], place: number): number =>
      isApart(change) ? drawsToWeighModel(odds[place] / (1 + sum(odds)), change.length, changes.count) : 0;
    return Math.max(0, ...changes.all.map(drawsFor));
  }

  private place({ best, score, coefficients, rivals, close }: Modes): void {
    const { model, context, state } = this;
    const rival = context.chain / 2 - 1;
    state.pauses = 0;
    state.best = [...best];
    state.changes.all = rivals.map(({ change }) => change);
    state.odds = rivals.map((each) => Math.exp(each.score - score));
    // The search knows nothing of random intercepts, so its scores cannot speak against their model's chains.
    state.away = rival < close && model.groupings.length === 0 ? [...(rivals[rival]?.change ?? [])] : [];
    const terms = [...new Set([...flipped(best, state.away), ...startingTerms(model, context.random, context.chain)])];
    for (const explorer of this.explorers()) {
      if (context.chain % 2 === 1) scatterScales(explorer.chain.selection, context.random);
      this.restart(explorer, terms, coefficients);
    }
    state.held = [...this.explorers()[0].chain.selection.state.terms];
  }

  private restart(explorer: SelectionExplorer, terms: number[], near?: Float64Array): void {
    explorer.restart(terms, near);
    explorer.retune(1);
  }

  private countFlips(): void {
    const { state } = this;
    const { selection } = this.explorers()[0].chain;
    for (const term of state.held) state.flips[term] += Number(!selection.has(term));
    for (const term of selection.state.terms) state.flips[term] += Number(!state.held.includes(term));
    state.held = selection.state.terms.slice();
  }

  private review(): void {
    const { model, context } = this;
    const { best, changes, flips } = this.state;
    const [cold] = this.explorers();
    const terms = cold.chain.selection.state.terms.filter((term) => model.isFree[term]);
    const barrierTo = (target: number[]): number[] => flipped(terms, target).filter((term) => flips[term] <= FEW_FLIPS);
    const toBest = barrierTo(best);
    const stuck = toBest.filter((term) => flips[term] === 0);
    const hard = changes.all.filter((change) => change.some((term) => flips[term] <= FEW_FLIPS));
    const blocks = hard.filter((change) => change.length > 1);
    cold.chain.walk.state.blocks.all = stuck.length > 1 ? [toBest, ...blocks] : blocks;
    if (hard.length > 0) cold.link([best, ...hard.map((change) => flipped(best, change))]);
    if (stuck.length === 0 || model.groupings.length > 0) return;
    const gain = withArena((arena) => {
      const scorer = scorerOf(model, { ...context, arena });
      return scorer.score(flipped(terms, toBest)) - scorer.score(terms);
    });
    if (!(gain > STRANDED)) return;
    this.restart(cold, flipped(terms, toBest));
  }
}
