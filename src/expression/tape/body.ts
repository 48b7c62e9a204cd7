/** Steps that work place by place, cut out of a tape as a function of some of them, so that it can be applied again. */
import { type Step, stepsBehind, type Tape } from "./tape.js";

export class Body {
  /** All that hangs on the holes, in order. */
  readonly steps: Step[] = [];
  /** Whatever else those steps read, but for single constants. It can be worked out beforehand. */
  readonly inputs: Step[];

  constructor(
    readonly results: Step[],
    readonly holes: Step[],
  ) {
    const inner = new Set(holes);
    for (const step of stepsBehind(...results)) {
      if (inner.has(step) || !step.inputs.some((input) => inner.has(input))) continue;
      inner.add(step);
      this.steps.push(step);
    }
    const read = new Set([...this.steps.flatMap((step) => step.inputs), ...results]);
    this.inputs = [...read].filter((step) => !inner.has(step) && (step.axis || !step.isConstant));
  }

  /** False if it sums over the holes or picks from them, and so is no function of one place. */
  get isPlaceByPlace(): boolean {
    return this.steps.every(({ operation }) => operation);
  }

  /** The results, with other steps for the holes and the inputs. They may be those of another tape. */
  at(holes: Step[], inputs: Step[], tape: Tape): Step[] {
    const given = [...holes, ...inputs];
    const twins = new Map([...this.holes, ...this.inputs].map((step, i) => [step, given[i]]));
    const twinOf = (step: Step): Step => twins.get(step) ?? tape.constant(step.values[0]);
    for (const step of this.steps) twins.set(step, tape.apply(step.name, ...step.inputs.map(twinOf)));
    return this.results.map(twinOf);
  }
}
