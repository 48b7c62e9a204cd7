/** One step of a method for x′ = f(x, t), written on a tape and compiled with its adjoint. */
import type { Body } from "../../tape/body.js";
import { adjointsOf } from "../../tape/reverse-mode.js";
import { type Step, stepsBehind, Tape } from "../../tape/tape.js";
import { Program } from "../../wasm/program.js";

/** f. Time is the last of the states, and its rate is 1. */
export type Rates = (states: Step[]) => Step[];

export interface Method {
  /** The error of a step of length h is of the order of h to this power. */
  errorOrder: number;
  /** `stiffness` is (hλ)² for the fastest rate λ, from a method that such a rate holds back. */
  step(rates: Rates, states: Step[], h: Step, tape: Tape): { next: Step[]; errors: Step[]; stiffness?: Step };
}

/** Σ wⱼ vⱼ for each state. */
export function weighted(weights: number[], vectors: Step[][], tape: Tape): Step[] {
  return vectors[0].map((_, i) =>
    tape.add(weights.flatMap((w, j) => (w === 0 ? [] : tape.apply("*", tape.constant(w), vectors[j][i])))),
  );
}

/** Both programs take the states, the time, h, and the inputs of the rates. `backward` then takes the next states' adjoints. */
export class Stepper {
  /** Gives the next states, their errors and the stiffness. */
  readonly forward: Program;
  private readonly compileBackward: () => Program;
  private compiled?: Program;

  /** The holes of `rates` are the states and the time. */
  constructor(
    readonly method: Method,
    rates: Body,
  ) {
    const tape = new Tape();
    const fresh = (steps: Step[]): Step[] => steps.map(() => tape.input());
    const [states, h, coefficients, seeds] = [
      fresh(rates.holes),
      tape.input(),
      fresh(rates.inputs),
      fresh(rates.results),
    ];
    const f: Rates = (at: Step[]): Step[] => [...rates.at(at, coefficients, tape), tape.constant(1)];
    const taken = method.step(f, states, h, tape);
    const [next, errors] = [taken.next.slice(0, -1), taken.errors.slice(0, -1)];
    const program = (inputs: Step[], outputs: Step[]): Program =>
      new Program([...states, h, ...coefficients, ...inputs], tape.concatenate(outputs.map((step) => ({ step }))));
    this.forward = program([], [...next, ...errors, taken.stiffness ?? tape.constant(0)]);
    this.compileBackward = (): Program => {
      const moving = [...states.slice(0, -1), ...coefficients];
      const given = next.map((step, i): [Step, Step] => [step, seeds[i]]);
      return program(seeds, adjointsOf(moving, stepsBehind(...next), given, tape));
    };
  }

  /** Gives the adjoints of the states and of the rates' inputs. */
  get backward(): Program {
    this.compiled ??= this.compileBackward();
    return this.compiled;
  }
}
