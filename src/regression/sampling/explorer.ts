/** Runs a schedule of moves on one chain, alone or as a rung of a ladder. */
import type { Observation } from "../../models/observation.js";
import type { Explorer } from "../../samplers/explorer.js";
import type { Context, Report } from "../../samplers/sampler.js";
import type { Stateful } from "../../storage/state.js";
import { Observer } from "../observer.js";
import type { RegressionModel } from "../regression-model.js";
import type { Selection } from "../selection.js";
import type { Iteration, Move, MoveKind } from "./move.js";
import type { AddDeleteSwap } from "./quadratic/add-delete-swap.js";

/** A chain's present state, with the tools that its moves share. */
export interface SelectionChain extends Stateful {
  readonly model: RegressionModel;
  readonly context: Context;
  readonly selection: Selection;
  readonly walk: AddDeleteSwap;
  /** Goes to the model with just these free terms, at plausible coefficients, which may be `near` these. */
  startAt(terms: number[], near?: Float64Array): void;
  /** Called before the moves step or adapt. */
  begin?(at: Iteration): void;
  /** Trades states, and keeps its own tools. */
  exchange(other: this): void;
}

export class SelectionExplorer<Chain extends SelectionChain = SelectionChain> implements Explorer {
  readonly state: { chain: Chain; moves: Move; iterations: number };
  private readonly observer: Observer;

  constructor(
    readonly chain: Chain,
    schedule: MoveKind<Chain>,
  ) {
    this.state = { chain, moves: schedule.create(chain), iterations: 0 };
    this.observer = new Observer(chain.model);
  }

  get logLikelihood(): number {
    return this.chain.selection.logLikelihood;
  }

  start(): void {
    this.restart([]);
  }

  restart(terms: number[], near?: Float64Array): void {
    this.chain.startAt(terms, near);
    this.state.moves.restart?.();
  }

  explore(inverseTemperature: number, isWarmup: boolean): void {
    const { chain, moves } = this.state;
    const at = { number: ++this.state.iterations, isWarmup, inverseTemperature };
    chain.begin?.(at);
    moves.step?.(at);
    moves.watch?.(at);
  }

  retune(inverseTemperature: number): void {
    this.adapt(inverseTemperature, true);
  }

  adapt(inverseTemperature: number, isWarmup: boolean): void {
    const at = { number: this.state.iterations, isWarmup, inverseTemperature };
    this.chain.begin?.(at);
    this.state.moves.adapt?.(at);
  }

  link(models: number[][]): void {
    this.state.moves.link?.(models);
  }

  exchange(other: this): void {
    this.chain.exchange(other.chain);
  }

  observe(out: Observation): void {
    this.observer.observe(this.chain.selection, out);
    this.state.moves.observe?.(out);
  }

  report(): Report {
    const report = { acceptance: Number.NaN, adaptation: {} };
    this.state.moves.report?.(report);
    return report;
  }
}
