/**
 * Parallel tempering as in chapter 3 of Araki (2013). Each block of a rung takes a normal random-walk step, with
 * α = π_t(x′) / π_t(x). Random neighbours at t > t′ swap their states, with log α = (t − t′)(ℓ′ − ℓ).
 */

import { range, sum } from "../../math/statistics.js";
import { copyPoint, type Density, isPossible, newPoint, type Point, temperedLogDensity } from "../../models/density.js";
import type { Observation } from "../../models/observation.js";
import type { Stateful } from "../../storage/state.js";
import type { Context, Report, Sampler } from "../sampler.js";
import { RoundTrips } from "../tempering/round-trips.js";
import { Rate } from "../tuning.js";

/** The thesis's α_r: the chance that an iteration moves every rung, and does not try a swap. */
const PARALLEL_SHARE = 0.5;
/** An iteration lets its chain pause after about this many nanoseconds. */
const LONGEST_STRETCH = 1e8;

export interface Rung {
  point: Point;
  inverseTemperature: number;
  proposalVariances: Float64Array;
}

/** Hears of each move, and may change the rungs or drop the hottest. */
export interface Learner extends Stateful {
  start(rungs: Rung[]): void;
  afterMoves(rungs: Rung[], iteration: number): void;
  afterSwap(rungs: Rung[], iteration: number, gap: number, accepted: boolean): void;
  /** How many rungs to keep after this iteration. */
  rungsNeeded(rungs: Rung[], iteration: number): number;
}

/** Where each block starts, and then the end. With a size of 4, 17 coordinates make the thesis's 5, 4, 4 and 4. */
function blockEdges(dimension: number, blockSize: number): number[] {
  const blocks = Math.max(1, Math.round(dimension / blockSize));
  return range(blocks + 1).map((block) => Math.ceil((block * dimension) / blocks));
}

export class ParallelTempering implements Sampler {
  readonly state: {
    rungs: Rung[];
    /** How many blocks, over all rungs, have moved in the iteration that is under way. */
    moved: number;
    learner?: Learner;
    acceptance: Rate;
    swaps: Rate[];
    trips: RoundTrips;
    nonFiniteProposals: number;
  };
  private readonly trial: Point;
  private readonly edges: number[];
  private readonly movesPerStretch: number;

  constructor(
    private readonly density: Density,
    private readonly context: Context,
    ladder: Omit<Rung, "point">[],
    blockSize: number,
    learner?: Learner,
  ) {
    this.state = {
      rungs: ladder.map((rung) => ({ ...rung, point: newPoint(density.dimension) })),
      moved: 0,
      ...(learner && { learner }),
      acceptance: new Rate(),
      swaps: ladder.slice(1).map(() => new Rate()),
      trips: new RoundTrips(),
      nonFiniteProposals: 0,
    };
    this.trial = newPoint(density.dimension);
    this.edges = blockEdges(density.dimension, blockSize);
    this.movesPerStretch = Math.ceil(LONGEST_STRETCH / density.nanoseconds);
  }

  /** A ladder only ever loses rungs. */
  reshape(saved: { rungs: unknown[] }): void {
    this.state.rungs.splice(saved.rungs.length);
    this.state.swaps.splice(saved.rungs.length - 1);
  }

  start(): void {
    const { rungs, learner } = this.state;
    for (const { point } of rungs) this.density.start(point, this.context.random, this.context.chain);
    learner?.start(rungs);
  }

  step(iteration: number): undefined | "unfinished" {
    const { random, warmup } = this.context;
    const { rungs, learner, swaps, trips } = this.state;
    const counting = iteration >= warmup;
    if (iteration === warmup) trips.restart(rungs.length);
    // The first iteration is never cut short, since a result needs a draw, so a slow model's makes no move.
    if (iteration === 0 && this.movesPerStretch < rungs.length * this.edges.length) return undefined;
    if (this.state.moved > 0 || random.uniform() < PARALLEL_SHARE) {
      if (!this.moveAll(counting)) return "unfinished";
      learner?.afterMoves(rungs, iteration);
    } else {
      const gap = random.below(rungs.length - 1);
      const accepted = this.swap(rungs[gap], rungs[gap + 1]);
      if (counting) swaps[gap].add(Number(accepted));
      if (counting && accepted) trips.swap(gap);
      learner?.afterSwap(rungs, iteration, gap, accepted);
    }
    const needed = learner?.rungsNeeded(rungs, iteration) ?? rungs.length;
    if (needed === rungs.length) return undefined;
    rungs.length = needed;
    swaps.length = needed - 1;
    trips.restart(needed);
    return undefined;
  }

  observe(out: Observation): void {
    this.density.observe(this.state.rungs[0].point, out);
  }

  report(): Report {
    const { rungs, acceptance, swaps, trips, nonFiniteProposals } = this.state;
    const totals = rungs.map(({ proposalVariances }, rung) => [`varianceSum[${rung + 1}]`, sum(proposalVariances)]);
    return {
      acceptance: acceptance.value,
      adaptation: { rungs: rungs.length, ...Object.fromEntries(totals) },
      nonFiniteProposals,
      tempering: {
        inverseTemperatures: rungs.map(({ inverseTemperature }) => inverseTemperature),
        swapRates: swaps.map(({ value }) => value),
        roundTrips: trips.count,
        turnovers: trips.turnovers,
      },
    };
  }

  /** Goes on through each block of each rung. False if some are left. */
  private moveAll(counting: boolean): boolean {
    const { state } = this;
    const blocks = this.edges.length - 1;
    const all = blocks * state.rungs.length;
    for (const end = Math.min(all, state.moved + this.movesPerStretch); state.moved < end; state.moved++) {
      const rung = Math.floor(state.moved / blocks);
      this.move(state.rungs[rung], state.moved % blocks, counting && rung === 0);
    }
    state.moved %= all;
    return state.moved === 0;
  }

  private move({ point, inverseTemperature, proposalVariances }: Rung, block: number, counting: boolean): void {
    const { trial, edges, state } = this;
    const { random } = this.context;
    copyPoint(trial, point);
    for (let j = edges[block]; j < edges[block + 1]; j++) {
      trial.coordinates[j] += Math.sqrt(proposalVariances[j]) * random.normal();
    }
    this.density.evaluate(trial);
    if (!isPossible(trial)) state.nonFiniteProposals++;
    const logRatio = temperedLogDensity(trial, inverseTemperature) - temperedLogDensity(point, inverseTemperature);
    const accepted = random.accepts(logRatio);
    if (accepted) copyPoint(point, trial);
    if (counting) state.acceptance.add(Number(accepted));
  }

  /** Equation 3.1. */
  private swap(colder: Rung, hotter: Rung): boolean {
    const { point } = colder;
    const width = colder.inverseTemperature - hotter.inverseTemperature;
    if (!this.context.random.accepts(width * (hotter.point.logLikelihood - point.logLikelihood))) return false;
    colder.point = hotter.point;
    hotter.point = point;
    return true;
  }
}
