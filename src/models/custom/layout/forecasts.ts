/** What a model expects of each of its outcomes on each row. */
import { checkArguments, expand, expandLaw, type Law, logDensityOf } from "../../../expression/language/compile.js";
import { compileLaw, MULTI_NORMAL_PARAMETERS } from "../../../expression/language/laws.js";
import { itemsOf } from "../../../expression/language/lists.js";
import { multiNormal } from "../../../expression/language/multi-normal.js";
import type { Target } from "../../../expression/language/statements.js";
import { faultIn, type Tree } from "../../../expression/language/syntax.js";
import type { Step } from "../../../expression/tape/tape.js";
import { range } from "../../../math/statistics.js";
import type { RowAxis } from "./context.js";
import { GaussianProcess, isGaussianProcess } from "./gaussian-process.js";
import { isMultiNormal, type Likelihood, placesAmong } from "./likelihood.js";
import type { UserScope } from "./scope.js";

export interface Forecast {
  outcome: Tree;
  /** With hidden classes, it is the law in the class that `pick` chooses. */
  law: Law;
  mean: Step;
  /** Of each class, if the outcome is one. */
  probabilities: Step[];
}

/** A Gaussian process is given the outcomes that its rows have. */
function lawOfProcess(target: Target, likelihood: Likelihood, scope: UserScope, axis: RowAxis): Law[] {
  const part = likelihood.parts.find(({ tree }) => tree === target.tree);
  if (!part || !isGaussianProcess(target.law)) {
    const way = "Send the fitted rows too, with their outcomes, since a fit keeps no rows.";
    throw faultIn(target.tree, `A Gaussian process predicts from the rows that have an outcome, and none has. ${way}`);
  }
  const known = placesAmong(part.axis, axis);
  const y = likelihood.environment.tape.scatter([{ step: likelihood.outcomeOf(part), ...known }], axis);
  return [new GaussianProcess(target.law, scope, axis).given(y, [...known.indices])];
}

/** One for each of `count` outcomes. */
function marginsOf(law: Tree, count: number, scope: UserScope): Law[] {
  const { tape } = scope.context;
  if (isMultiNormal(law)) {
    checkArguments(law, MULTI_NORMAL_PARAMETERS);
    return multiNormal(law, scope, tape).margins;
  }
  const { distribution, inputs } = compileLaw(law, scope, tape);
  const split = inputs.map((input) => (count > 1 || Array.isArray(input) ? itemsOf(input, tape) : undefined));
  return range(count).map((k) => ({
    distribution,
    inputs: inputs.map((input, i) => (split[i]?.[k] ?? input) as Step),
  }));
}

/** `scope` is on `axis`, and `pick` is a single number between 0 and 1. It is empty if the law runs over a vector. */
export function forecastsOf(
  target: Target,
  likelihood: Likelihood,
  scope: UserScope,
  axis: RowAxis,
  pick: Step,
): Forecast[] {
  const { tape } = scope.context;
  const [outcome, law] = [target.outcome as Tree, target.law as Tree];
  const outcomes = outcome.type === "call" && outcome.name === "[,]" ? outcome.inputs : [outcome];
  const byClass = isGaussianProcess(law)
    ? [lawOfProcess(target, likelihood, scope, axis)]
    : likelihood.byClass(scope).map((each) => marginsOf(law, outcomes.length, each));
  const isByRow = ({ inputs }: Law): boolean =>
    inputs.every((step) => !Array.isArray(step) && (step.axis ?? axis) === axis);
  if (!byClass.every((laws) => laws.length === outcomes.length && laws.every(isByRow))) return [];

  const { chain, filtered } = likelihood;
  const weights = (chain && filtered?.probabilities.map((p) => tape.gather(p, placesAmong(axis, chain.axis)))) ?? [
    tape.constant(1),
  ];
  const averaged = (steps: Step[]): Step => tape.add(steps.map((step, k) => tape.apply("*", weights[k], step)));
  const picked = (steps: Step[]): Step =>
    steps.reduce((earlier, step, k) =>
      expand(
        "ifelse(pick < below, earlier, step)",
        { pick, below: tape.add(weights.slice(0, k)), earlier, step },
        tape,
      ),
    );
  return outcomes.map((tree, j) => {
    const laws = byClass.map((each) => each[j]);
    const [{ distribution, inputs }] = laws;
    const chanceOf = (k: number): Step =>
      averaged(laws.map((each) => tape.apply("exp", logDensityOf(each, tape.constant(k + 1), tape))));
    return {
      outcome: tree,
      law: { distribution, inputs: inputs.map((_, i) => picked(laws.map((each) => each.inputs[i]))) },
      mean: averaged(laws.map((each) => expandLaw(distribution.mean, each, each.inputs[0], tape))),
      probabilities: range(distribution.classes ?? 0).map(chanceOf),
    };
  });
}
