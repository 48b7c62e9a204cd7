/** A custom model, laid out on a tape against its data. */

import { compileLaw } from "../../expression/language/compile.js";
import { faultIn, type Tree, textOf } from "../../expression/language/syntax.js";
import { totalOverDistinctRows } from "../../expression/tape/equal-rows.js";
import { type Step, stepsBehind } from "../../expression/tape/tape.js";
import { faultAt, quote } from "../../spec/errors.js";
import { MOST_PARAMETERS } from "../../spec/model.js";
import { Parameter } from "./custom-parameter.js";
import type { Elements, Environment } from "./scope.js";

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

export class CustomModel {
  /** Each comes after the parameters that its prior uses. Their coordinates are in the spec's order. */
  readonly parameters: Parameter[] = [];
  readonly dimension: number;
  /** The priors that are not flat, and every Jacobian. */
  readonly logPrior: Step;
  /** The stand-ins for the flat priors. */
  readonly logStandIn: Step;
  /** The log-likelihood, or the whole log density of a model without priors. */
  readonly target: Step;
  readonly reported: Reported[];
  /** Whether a sum(...) in the log-likelihood counts again for every row, which only `isFormat1` allows. */
  repeatsSum: boolean = false;

  /**
   * `mayDecentre` allows the coordinates of `decentred` in transforms.ts. A job that `isFormat1` keeps the density that its
   * stored draws came from.
   */
  constructor(
    readonly environment: Environment,
    mayDecentre: boolean,
    private readonly isFormat1: boolean = false,
  ) {
    const { statements, tape, values } = environment;
    const offsets = new Map<string, number>();
    this.dimension = 0;
    for (const [name, spec] of Object.entries(statements.spec.parameters)) {
      offsets.set(name, this.dimension);
      this.dimension += environment.elementsOf(name, spec)?.length ?? 1;
      this.checkCount(this.dimension, `model.parameters.${name}`, "parameters");
    }
    for (const name of statements.order) {
      const parameter = new Parameter(name, offsets.get(name) as number, environment, mayDecentre);
      values.set(name, parameter.transform.value);
      this.parameters.push(parameter);
    }
    const priorsOf = (isFlat: boolean): Step[] =>
      this.parameters.filter((parameter) => parameter.isFlat === isFlat).map(({ logPrior }) => logPrior);
    this.logPrior = tape.add([...priorsOf(false), ...this.parameters.map(({ logJacobian }) => logJacobian)]);
    this.logStandIn = tape.add(priorsOf(true));
    this.target = this.compileTarget();
    this.reported = [...[...offsets.keys()].map((name) => reported(name, values.get(name) as Step)), ...this.derive()];
  }

  /** Whether every prior is proper, so that there is an evidence. */
  get isProper(): boolean {
    return !this.parameters.some(({ isFlat }) => isFlat);
  }

  /** Whether the density has steps, as one with a change point does. */
  get jumps(): boolean {
    return this.writtenSteps.some(({ operation }) => operation?.jumps);
  }

  /** Whether it does more with its parameters than regressions and hierarchies do, whose modes all have broad basins. */
  get mayHideModes(): boolean {
    return this.writtenSteps.some(({ name, inputs }) => !ORDINARY.includes(name) || inputs[0] === inputs[1]);
  }

  /** Those that the density needs, and that move with a parameter. */
  private get writtenSteps(): Step[] {
    return stepsBehind(this.logPrior, this.target).filter((step) => this.environment.tape.written.has(step));
  }

  private checkCount(count: number, path: string, what: string): void {
    if (count <= MOST_PARAMETERS) return;
    const message = `A model has at most ${MOST_PARAMETERS} ${what}, counting each element of a vector, and this brings it to ${count}.`;
    throw faultAt("invalid_spec", path, message);
  }

  private compileTarget(): Step {
    const { statements, onRows, rowAxis, table, tape } = this.environment;
    const { target, law, spec } = statements;
    if (law) compileLaw(law, onRows, tape);
    const term = onRows.compile(target);
    if (term.axis && spec.logDensity !== undefined) {
      const found = `A logDensity is one number, and this has one for ${term.axis.description}.`;
      throw faultIn(target, `${found} Put sum( ) around those terms.`);
    }
    const nested = term.axis && this.nestedSumIn(target);
    if (nested && !this.isFormat1) {
      const ways = "Put sum( ) around the other terms too, for it to count once, or around the whole if that is meant.";
      throw faultIn(nested, `${quote(textOf(nested))} would be counted again for every row. ${ways}`);
    }
    // One number that was made from the data already stands for all the rows.
    const isForEachRow = table && spec.logDensity === undefined && (this.isFormat1 || !this.readsData);
    this.repeatsSum = Boolean(nested || (isForEachRow && !term.axis && this.readsData));
    return totalOverDistinctRows(term, term.axis ?? (isForEachRow ? rowAxis : undefined), tape);
  }

  /** Whether the likelihood or log density uses any column. */
  get readsData(): boolean {
    const { statements, table } = this.environment;
    const names = new Set(statements.columnsIn([statements.target], true).map(({ name }) => name));
    return table?.columns.some(({ name }) => names.has(name)) ?? false;
  }

  /** A sum that is added to each row's term would count once for every row. */
  private nestedSumIn(root: Tree): Tree | undefined {
    const { statements, onRows } = this.environment;
    const terms = new Set([root]);
    for (const tree of terms) {
      const definition = tree.type === "name" && statements.definitionOf(tree);
      if (definition) terms.add(definition);
      if (tree.type !== "call" || onRows.compile(tree).isConstant) continue;
      if (tree.name === "sum") return tree;
      const isScaled = ["*", "/"].includes(tree.name) && !onRows.compile(tree).axis;
      if (isScaled || ["+", "-", "unary -"].includes(tree.name)) for (const input of tree.inputs) terms.add(input);
    }
    return undefined;
  }

  private derive(): Reported[] {
    const { statements, onRows, rowAxis } = this.environment;
    let count = 0;
    return Object.keys(statements.spec.derived ?? {}).map((name) => {
      const tree = statements.named.get(name) as Tree;
      const step = onRows.compile(tree);
      if (step.axis === rowAxis) {
        throw faultIn(tree, "This has a value for each row. Put mean( ) or sum( ) around it, or ask for predictions.");
      }
      count += step.axis?.length ?? 1;
      this.checkCount(count, tree.source.path, "derived quantities");
      return reported(name, step);
    });
  }
}
