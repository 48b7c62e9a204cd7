/** A custom model's parameters: their priors and bounds, in an order that puts each after those that its prior uses. */
import type { Random } from "../../math/random.js";
import { mean } from "../../math/statistics.js";
import { faultAt, quote } from "../../spec/errors.js";
import type { CustomSpec } from "../../spec/model.js";
import { compileLaw, expand, type Law, logDensityOf, type Scope } from "./compile.js";
import { faultIn, type Name, namesIn, parseExpression, type Tree } from "./parse.js";
import { Formula, type Step, type Tape } from "./tape.js";

type ParameterSpec = CustomSpec["parameters"][string];

/** A reference is this many times as wide as the initial values suggest. Width costs only its logarithm in rungs. */
const REFERENCE_BREADTH = 100;
const MOST_REDRAWS = 10_000;

export class Parameter {
  readonly value: Step;
  readonly logPrior: Step;
  readonly lower: Formula;
  readonly upper: Formula;
  private readonly inputs: Formula[];

  /** `index` is the parameter's place in the spec, and among the coordinates. */
  constructor(
    readonly name: string,
    readonly index: number,
    readonly spec: ParameterSpec,
    readonly prior: Tree,
    private readonly law: Law,
    tape: Tape,
  ) {
    this.value = tape.parameter(name);
    this.logPrior = logDensityOf(law, this.value, tape);
    this.inputs = law.inputs.map((input) => new Formula(input));
    const bound = (tighter: string, own: string, given: number): Formula =>
      new Formula(tape.apply(tighter, expand(own, law, this.value, tape), tape.constant(given)));
    this.lower = bound("max", law.distribution.lower ?? "-inf", spec.lower ?? -Infinity);
    this.upper = bound("min", law.distribution.upper ?? "inf", spec.upper ?? Infinity);
  }

  /** From the prior, given the parameters before it, with no regard to `lower` and `upper`. */
  drawFreely(random: Random): number {
    return this.law.distribution.draw?.(random, ...this.inputs.map((input) => input.evaluate())) ?? Number.NaN;
  }

  isExcluded(value: number): boolean {
    return value < (this.spec.lower ?? -Infinity) || value > (this.spec.upper ?? Infinity);
  }

  draw(random: Random): number {
    for (let draws = 0; draws < MOST_REDRAWS; draws++) {
      const value = this.drawFreely(random);
      if (!this.isExcluded(value)) return value;
    }
    return Number.NaN;
  }
}

/** Stands in for the prior of a model that has none, at the hot end of a ladder. It has no effect on the posterior. */
function referenceFor({ lower, upper, initial }: ParameterSpec): string {
  if (lower !== undefined && upper !== undefined) return `uniform(${lower}, ${upper})`;
  const hints = [initial ?? lower ?? upper ?? 0].flat();
  return `cauchy(${mean(hints)}, ${REFERENCE_BREADTH * Math.max(1, ...hints.map(Math.abs))})`;
}

export function compileParameters(specs: CustomSpec["parameters"], tape: Tape): Parameter[] {
  const names = Object.keys(specs);
  const ordered = new Map<string, Parameter>();
  const pending: string[] = [];

  function find(use: Name): Step | undefined {
    if (use.quoted || !names.includes(use.name)) return undefined;
    if (!pending.includes(use.name)) return visit(use.name).value;
    const circle = [...pending.slice(pending.indexOf(use.name)), use.name];
    throw faultIn(use, `The priors depend on each other in a circle: ${circle.join(", ")}.`);
  }

  function visit(name: string): Parameter {
    const known = ordered.get(name);
    if (known) return known;
    const spec = specs[name];
    const path = `model.parameters.${name}`;
    const prior = parseExpression({ text: spec.prior ?? referenceFor(spec), path: `${path}.prior` });
    pending.push(name);
    for (const use of namesIn(prior)) find(use);
    pending.pop();
    const law = compileLaw(prior, scope, tape);
    if (!law.distribution.draw) throw faultIn(prior, "A parameter is continuous, and this distribution is discrete.");
    if ((spec.lower ?? spec.upper) !== undefined && !law.inputs.every((input) => input.isConstant)) {
      const message =
        `The prior of ${quote(name)} uses other parameters, so it cannot be cut off by lower or upper. ` +
        "Choose a distribution with the support that you want.";
      throw faultAt("invalid_spec", path, message);
    }
    const parameter = new Parameter(name, names.indexOf(name), spec, prior, law, tape);
    ordered.set(name, parameter);
    return parameter;
  }

  const scope: Scope = { names, find };
  for (const name of names) visit(name);
  return [...ordered.values()];
}
