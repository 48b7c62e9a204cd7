/** What every sampler offers the engine. */
import type { Arena } from "../math/kernels/arena.js";
import type { Random } from "../math/random.js";
import type { Observation } from "../models/observation.js";
import type { Warning } from "../spec/result.js";
import type { Stateful } from "../storage/state.js";

export interface Context {
  /** The chain's own. */
  readonly random: Random;
  /** The run's, for work that its chains share. */
  readonly seed?: number;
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
  /** Hamiltonian trajectories at the posterior that lost their energy however fine their steps, after warm-up. */
  divergences?: number;
  /** Iterations after warm-up that a random walk spent in long runs of refused proposals. */
  stalledIterations?: number;
  tempering?: {
    inverseTemperatures: number[];
    swapRates: number[];
    roundTrips: number;
    turnovers: number;
    /** Set if the ladder ends at a normal that was fitted to the posterior, and not at or near the prior. */
    reference?: "normal";
  };
  /** From this chain alone. */
  logEvidence?: { estimate: number; se: number };
  /** Over all chains. A shorter run could miss a mode that this chain knows to be light and far away. */
  fewestDraws?: number;
  /** Variables that part the chain's mode from one that rivals it, and that it never flipped in warm-up. */
  contested?: number[];
  /** Set if the chain has found a mode that rivals the one that it samples, and that only tempering can weigh. */
  hasRivalMode?: true;
}

export interface Sampler extends Stateful {
  /** Finds a first state. A chain that is restored from a checkpoint skips this. */
  start(): void;
  /**
   * One move and one learning step. Iterations count from 0, warm-up included. A long one may return "unfinished", so
   * that the chain can pause, and is then called again with the same iteration.
   */
  // biome-ignore lint/suspicious/noConfusingVoidType: most samplers return nothing
  step(iteration: number): void | "unfinished";
  observe(out: Observation): void;
  report(): Report;
}

/** How a sampler is set up for one kind of model. */
export interface SamplerKind<ItsOutline, Model, Settings> {
  /**
   * Rises whenever the shape or the meaning of the sampler's state changes; 1 if absent. That state is a cache: a chain
   * that was saved at another revision keeps its draws, and warms up again.
   */
  readonly revision?: number;
  /** Fills in the settings that depend on the data, and refuses a problem that the sampler cannot take. */
  complete?(settings: Settings, outline: ItsOutline): Settings;
  /** The default length of warm-up. */
  warmup(outline: ItsOutline, settings: Settings): number;
  /** Roughly what one chain holds, where that can be large. */
  bytesPerChain?(outline: ItsOutline, settings: Settings): number;
  /** Said in every result. */
  readonly warnings?: Warning[];
  /** A coefficient whose variable is out is near zero in its draws, and not at zero. */
  readonly hasSpike?: boolean;
  create(model: Model, context: Context, settings: Settings): Sampler;
}
