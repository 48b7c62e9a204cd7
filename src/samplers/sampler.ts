/** What every sampler offers the engine. */
import type { Arena } from "../math/kernels/arena.js";
import type { Random } from "../math/random.js";
import type { Stateful } from "../math/state.js";
import type { Observation } from "../models/observation.js";
import type { Warning } from "../spec/result.js";

export interface Context {
  readonly random: Random;
  readonly arena: Arena;
  readonly warmup: number;
  readonly chain: number;
  readonly chains: number;
}

export interface Report {
  /** After warm-up; NaN if no move is a Metropolis one. */
  acceptance: number;
  adaptation: Record<string, number>;
  nonFiniteProposals?: number;
  tempering?: { inverseTemperatures: number[]; swapRates: number[]; roundTrips: number; turnovers: number };
  /** From this chain alone. */
  logEvidence?: { estimate: number; se: number };
  /** Variables that the chain always held in warm-up, though another mode that rivals its own does without them. */
  contested?: number[];
}

export interface Sampler extends Stateful {
  /** Finds a first state. A chain that is restored from a checkpoint skips this. */
  start(): void;
  /** One move and one learning step. Iterations count from 0, warm-up included. */
  step(iteration: number): void;
  observe(out: Observation): void;
  report(): Report;
}

/** How a sampler is set up for one kind of model. */
export interface SamplerKind<ItsOutline, Model, Settings> {
  /** Fills in the settings that depend on the data, and refuses a problem that the sampler cannot take. */
  complete?(settings: Settings, outline: ItsOutline): Settings;
  /** The default length of warm-up. */
  warmup(outline: ItsOutline, settings: Settings): number;
  /** Roughly what one chain holds, where that can be large. */
  bytesPerChain?(outline: ItsOutline, settings: Settings): number;
  /** Said in every result. */
  readonly warnings?: Warning[];
  create(model: Model, context: Context, settings: Settings): Sampler;
}

/** A Markov kernel for prior × likelihood^t at any inverse temperature t, which can run alone or as a rung of a ladder. */
export interface Explorer extends Stateful {
  readonly logLikelihood: number;
  start(): void;
  explore(inverseTemperature: number, learning: boolean): void;
  /** Adopts what was learnt since the last call. On a ladder, `coldest` is the posterior's rung, which goes first. */
  retune(inverseTemperature: number, coldest?: this): void;
  /** Trades positions, and keeps its own tuning. */
  exchange(other: this): void;
  observe(out: Observation): void;
  report(): Report;
  /** At t = 0: how many prior draws the last move made, and whether one had a positive likelihood. */
  readonly priorSearch?: { draws: number; found: number };
}

/** The share of warm-up over which windows run. The rest lets step sizes settle on the final tuning. */
const WINDOWED_SHARE = 0.8;
const SHORTEST_WINDOW = 6;

/** Whether a learning window closes with this iteration. Each window is as long as all before it. */
export function closesWindow(iteration: number, warmup: number): boolean {
  let end = Math.floor(WINDOWED_SHARE * warmup);
  while (end > iteration + 1) end >>= 1;
  return end === iteration + 1 && end >= SHORTEST_WINDOW;
}

/** Counts how often something happens. */
export class Rate {
  readonly state: { total: number; count: number } = { total: 0, count: 0 };

  add(outcome: number): void {
    this.state.total += outcome;
    this.state.count++;
  }

  get value(): number {
    return this.state.total / this.state.count;
  }

  reset(): void {
    this.state.total = 0;
    this.state.count = 0;
  }
}

/** A positive setting, such as a step size, tuned by Robbins-Monro steps on its logarithm. */
export class Tuned {
  readonly state: { value: number; lessons: number };

  constructor(
    initial: number,
    private readonly lower: number,
    private readonly upper: number,
  ) {
    this.state = { value: initial, lessons: 0 };
  }

  get value(): number {
    return this.state.value;
  }

  /** A positive surplus, such as an acceptance above its target, raises the setting. */
  learn(surplus: number): void {
    const { state } = this;
    const grown = state.value * Math.exp((2 * surplus) / (4 + state.lessons++) ** 0.7);
    state.value = Math.min(this.upper, Math.max(this.lower, grown));
  }

  /** Takes large steps again, because what the setting applies to has changed. */
  reopen(): void {
    this.state.lessons >>= 2;
  }
}

/** min(1, exp(logRatio)), and 0 if the ratio is NaN. */
export function acceptanceOf(logRatio: number): number {
  return logRatio >= 0 ? 1 : Math.exp(logRatio) || 0;
}
