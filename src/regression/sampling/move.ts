/** What a move offers. `schedule.ts` lists those that make an iteration. */
import type { Observation } from "../../models/observation.js";
import type { Report } from "../../samplers/sampler.js";
import type { Stateful } from "../../storage/state.js";

export interface Iteration {
  /** From 1, warm-up included. */
  readonly number: number;
  readonly isWarmup: boolean;
  /** t: the chain's target is prior × likelihood^t. */
  readonly inverseTemperature: number;
}

/** A Markov kernel that leaves the chain's target invariant, with whatever it learns in order to propose well. */
export interface Move extends Stateful {
  /** Absent only in an entry of the schedule that learns or estimates, and moves nothing. */
  step?(at: Iteration): void;
  /** Notes the state in which an iteration has ended. */
  watch?(at: Iteration): void;
  /** Adopts what was learnt: as each window of warm-up closes, and after warm-up each time the run has doubled. */
  adapt?(at: Iteration): void;
  /** The chain has been put at a new start. */
  restart?(): void;
  /** The best model and others of some weight, as lists of free terms. In warm-up the chain has seldom passed between them. */
  link?(models: number[][]): void;
  /** Adds to the draw's estimates. */
  observe?(out: Observation): void;
  report?(out: Report): void;
}

/** `Chain` holds the state that the move changes, and the tools that it shares with others. */
export interface MoveKind<Chain> {
  /** Every chain has the move unless this says otherwise. */
  suits?(chain: Chain): boolean;
  create(chain: Chain): Move;
}
