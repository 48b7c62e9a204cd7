/** A custom model, laid out on a tape against its data. */

import { Solver } from "../../expression/blocks/ode/solver.js";
import type { Law } from "../../expression/language/compile.js";
import { isDiscreteLaw } from "../../expression/language/laws.js";
import type { Elements } from "../../expression/language/lists.js";
import { isFlat } from "../../expression/language/stand-ins.js";
import { faultIn, type Tree, textOf } from "../../expression/language/syntax.js";
import { totalOverDistinctRows } from "../../expression/tape/equal-rows.js";
import { Scan } from "../../expression/tape/scan.js";
import { total } from "../../expression/tape/sums.js";
import { type Step, stepsBehind } from "../../expression/tape/tape.js";
import { MOST_PARAMETERS, type ParameterSpec } from "../../spec/custom.js";
import { faultAt, quote } from "../../spec/errors.js";
import { type Decentring, type Declaration, Parameter } from "./custom-parameter.js";
import { isRows } from "./layout/context.js";
import type { Environment } from "./layout/environment.js";
import { isGaussianProcess } from "./layout/gaussian-process.js";
import { Likelihood, type Part } from "./layout/likelihood.js";
import { columnsIn } from "./layout/rows-used.js";
import { layOutPrior } from "./priors/all-priors.js";

const ORDINARY = ["input", "gather", "+", "-", "*", "/", "unary -", "exp", "inv_logit", "sqrt", "ifelse"];

/** A parameter or a derived quantity, as a result shows it. */
interface Reported {
  names: string[];
  step: Step;
  axis?: Elements;
}

function reported(name: string, step: Step): Reported {
  const axis = step.axis as Elements | undefined;
  return { names: axis?.labels.map((label) => `${name}[${label}]`) ?? [name], step, axis };
}

function checkCount(count: number, path: string, what: string): void {
  if (count <= MOST_PARAMETERS) return;
  const message = `A model has at most ${MOST_PARAMETERS} ${what}, counting each element of a vector, and this brings it to ${count}.`;
  throw faultAt("invalid_spec", path, message);
}

export class CustomModel {
  /** Each comes after those that its prior uses. Their coordinates are in the spec's order. */
  readonly parameters: Parameter[] = [];
  readonly dimension: number = 0;
  /** How many values the spec's parameters have. A simplex has one more than it has coordinates. */
  readonly valueCount: number = 0;
  /** The priors that are not flat, and every Jacobian. */
  readonly logPrior: Step;
  /** The stand-ins for the flat priors. */
  readonly logStandIn: Step;
  readonly likelihood: Likelihood;
  /** The log-likelihood, or the whole log density of a model without priors. */
  readonly target: Step;
  readonly reported: Reported[];
  /** Whether a sum(...) in the log-likelihood counts again for every row, which only `isFormat1` allows. */
  repeatsSum: boolean = false;

  /**
   * A job that `isFormat1` keeps the density that its stored draws came from.
   */
  constructor(
    readonly environment: Environment,
    decentring: Decentring,
    private readonly isFormat1: boolean = false,
  ) {
    const { statements, tape, values } = environment;
    const names = Object.keys(statements.spec.parameters);
    for (const name of names) {
      this.valueCount += environment.elementsOf(name)?.length ?? 1;
      checkCount(this.valueCount, `model.parameters.${name}`, "parameters");
    }
    for (const name of statements.order) values.set(name, this.declare(name, decentring));
    const places = new Map(names.map((name, place) => [name, place]));
    for (const parameter of this.parameters.toSorted(
      (a, b) => Number(places.get(a.name)) - Number(places.get(b.name)),
    )) {
      parameter.offset = this.dimension;
      this.dimension += parameter.length;
    }
    const priorsOf = (flat: boolean): Step[] =>
      this.parameters.filter((parameter) => parameter.isFlat === flat).map(({ logPrior }) => logPrior);
    this.logPrior = tape.add([...priorsOf(false), ...this.parameters.map(({ logJacobian }) => logJacobian)]);
    this.logStandIn = tape.add(priorsOf(true));
    this.likelihood = new Likelihood(environment);
    const { chain, filtered, parts, ofParameters } = this.likelihood;
    const ofRows = filtered ? [total(filtered.logDensity, chain?.axis, tape)] : parts.map((part) => this.totalOf(part));
    this.target = tape.add([...ofRows, ...ofParameters.map((part) => this.totalOf(part))]);
    this.reported = [...names.map((name) => reported(name, values.get(name) as Step)), ...this.derive()];
  }

  /** Whether every prior integrates to 1, so that there is an evidence. */
  get isProper(): boolean {
    return !this.parameters.some((parameter) => parameter.isFlat || parameter.isUnnormalised);
  }

  get hasWholeNumbers(): boolean {
    return this.parameters.some(({ prior }) => isDiscreteLaw(prior));
  }

  /** Whether the density has steps, as one with a change point does. */
  get jumps(): boolean {
    const switches = stepsBehind(this.target).some(({ block }) => block instanceof Solver && block.hasMovingJump);
    return switches || this.hasWholeNumbers || this.writtenSteps.some(({ operation }) => operation?.jumps);
  }

  /** Whether it does more with its parameters than regressions and hierarchies do, whose modes all have broad basins. */
  get mayHideModes(): boolean {
    const isOdd = ({ name, inputs }: Step): boolean => !ORDINARY.includes(name) || inputs[0] === inputs[1];
    return this.environment.statements.states.size > 0 || this.writtenSteps.some(isOdd);
  }

  /** Whether the likelihood or log density uses any column. */
  get readsData(): boolean {
    const { statements, table } = this.environment;
    const uses = columnsIn(
      statements,
      statements.targets.map(({ tree }) => tree),
      true,
    );
    const names = new Set(uses.map(({ name }) => name));
    return table?.columns.some(({ name }) => names.has(name)) ?? false;
  }

  /** Those that the density needs, and that move with a parameter. */
  private get writtenSteps(): Step[] {
    return stepsBehind(this.logPrior, this.target)
      .flatMap((step) => (step.block instanceof Scan ? step.block.body.steps : step))
      .filter((step) => this.environment.tape.written.has(step));
  }

  /** Gives the parameter's value. */
  private declare(name: string, decentring: Decentring): Step {
    const { environment, parameters } = this;
    const { statements, tape } = environment;
    const [spec, tree, axis] = [
      statements.spec.parameters[name],
      statements.priors.get(name) as Tree,
      environment.elementsOf(name),
    ];
    const declare = (
      law: Law,
      elements: Elements | undefined,
      own?: ParameterSpec,
      transformOf?: Declaration["transformOf"],
    ): Step => {
      const declaration = {
        name,
        prior: tree,
        isFlat: isFlat(spec),
        law,
        elements,
        spec: own ?? { by: spec.by },
        transformOf,
      };
      parameters.push(new Parameter(declaration, tape, decentring));
      return parameters[parameters.length - 1].transform.value;
    };
    return layOutPrior({ spec, tree, axis, scope: environment.scopeOfPrior(axis), tape, declare });
  }

  private totalOf(part: Part): Step {
    const { statements, table, tape } = this.environment;
    const { logDensity } = statements.spec;
    const term = this.likelihood.termOf(part);
    if (isGaussianProcess(part.law)) return term;
    if (term.axis && logDensity !== undefined) {
      const found = `A logDensity is one number, and this has one for ${term.axis.description}.`;
      throw faultIn(part.tree, `${found} Put sum( ) around those terms.`);
    }
    const nested = term.axis && !part.law && this.nestedSumIn(part.tree);
    if (nested && !this.isFormat1) {
      const ways = "Put sum( ) around the other terms too, for it to count once, or around the whole if that is meant.";
      throw faultIn(nested, `${quote(textOf(nested))} would be counted again for every row. ${ways}`);
    }
    // One number that was made from the data already stands for all the rows, and one beside other likelihoods counts once.
    const isForEachRow =
      table && logDensity === undefined && statements.targets.length === 1 && (this.isFormat1 || !this.readsData);
    this.repeatsSum = Boolean(nested || (isForEachRow && !term.axis && this.readsData));
    return totalOverDistinctRows(term, term.axis ?? (isForEachRow ? part.axis : undefined), tape);
  }

  /** A sum that is added to each row's term would count once for every row. */
  private nestedSumIn(root: Tree): Tree | undefined {
    const { statements, onRows } = this.environment;
    const terms = new Set([root]);
    for (const tree of terms) {
      const definition = tree.type === "name" && !statements.recursions.has(tree.name) && statements.definitionOf(tree);
      if (definition) terms.add(definition);
      const value = tree.type === "call" && onRows.compileValue(tree);
      if (!value || Array.isArray(value) || value.isConstant) continue;
      if (tree.name === "sum" && !value.axis) return tree;
      const isScaled = ["*", "/"].includes(tree.name) && !value.axis;
      if (isScaled || ["+", "-", "unary -"].includes(tree.name)) for (const input of tree.inputs) terms.add(input);
    }
    return undefined;
  }

  private derive(): Reported[] {
    const { statements, onRows } = this.environment;
    let count = 0;
    return Object.keys(statements.spec.derived ?? {}).map((name) => {
      const tree = statements.named.get(name) as Tree;
      const step = onRows.compile(tree);
      if (isRows(step.axis)) {
        throw faultIn(tree, "This has a value for each row. Put mean( ) or sum( ) around it, or ask for predictions.");
      }
      count += step.axis?.length ?? 1;
      checkCount(count, tree.source.path, "derived quantities");
      return reported(name, step);
    });
  }
}
