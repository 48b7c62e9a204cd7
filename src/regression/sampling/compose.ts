/**
 * Makes one move of several (Tierney 1994). A cycle of invariant kernels is invariant, and so is a choice among them that
 * does not look at the state. So a rule here may read the iteration's number and what has been learnt, and nothing else.
 */
import type { Observation } from "../../models/observation.js";
import type { Report } from "../../samplers/sampler.js";
import type { Iteration, Move, MoveKind } from "./move.js";

type Rule<Chain, Answer> = (chain: Chain, at: Iteration) => Answer;

class Composite implements Move {
  readonly state: { moves: Move[] };
  /** The moves within it, at any depth, that are no composites; and those of them that every iteration must call. */
  private readonly leaves: Move[];
  private readonly watchers: Move[];
  private readonly observers: Move[];

  constructor(
    moves: Move[],
    readonly step: (at: Iteration) => void,
  ) {
    this.state = { moves };
    this.leaves = moves.flatMap((move) => (move instanceof Composite ? move.leaves : move));
    this.watchers = this.leaves.filter((move) => move.watch);
    this.observers = this.leaves.filter((move) => move.observe);
  }

  get isEmpty(): boolean {
    return this.leaves.length === 0;
  }

  watch(at: Iteration): void {
    for (const move of this.watchers) move.watch?.(at);
  }

  adapt(at: Iteration): void {
    for (const move of this.leaves) move.adapt?.(at);
  }

  restart(): void {
    for (const move of this.leaves) move.restart?.();
  }

  link(models: number[][]): void {
    for (const move of this.leaves) move.link?.(models);
  }

  observe(out: Observation): void {
    for (const move of this.observers) move.observe?.(out);
  }

  report(out: Report): void {
    for (const move of this.leaves) move.report?.(out);
  }
}

/** Each of the moves that suit the chain, in turn. */
export function cycle<Chain>(...kinds: MoveKind<Chain>[]): MoveKind<Chain> {
  return {
    create(chain: Chain): Move {
      const moves = kinds.filter((kind) => kind.suits?.(chain) ?? true).map((kind) => kind.create(chain));
      const steppers = moves.filter((move) => move.step && !(move instanceof Composite && move.isEmpty));
      const [lone] = steppers;
      if (steppers.length === 1 && lone instanceof Composite) return new Composite(moves, lone.step);
      return new Composite(moves, (at: Iteration): void => {
        for (const move of steppers) move.step?.(at);
      });
    },
  };
}

export function repeat<Chain>(times: Rule<Chain, number>, ...kinds: MoveKind<Chain>[]): MoveKind<Chain> {
  return {
    create(chain: Chain): Move {
      const move = cycle(...kinds).create(chain);
      return new Composite([move], (at: Iteration): void => {
        for (let left = times(chain, at); left > 0; left--) move.step?.(at);
      });
    },
  };
}

export function either<Chain>(
  rule: Rule<Chain, boolean>,
  ...kinds: [MoveKind<Chain>, MoveKind<Chain>]
): MoveKind<Chain> {
  return {
    create(chain: Chain): Move {
      const moves = kinds.map((kind) => cycle(kind).create(chain));
      return new Composite(moves, (at: Iteration): void => moves[rule(chain, at) ? 0 : 1].step?.(at));
    },
  };
}

export function when<Chain>(rule: Rule<Chain, boolean>, ...kinds: MoveKind<Chain>[]): MoveKind<Chain> {
  return either(rule, cycle(...kinds), cycle());
}
