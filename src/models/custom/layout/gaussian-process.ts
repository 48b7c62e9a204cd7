/** gp(mean, kernel, variance): one joint normal over the places of a view, whose covariance is written for a pair of them. */
import { conditionalNormal } from "../../../expression/blocks/conditional-normal.js";
import { cholesky, logDeterminant, type Pairs, pairsOf, solution } from "../../../expression/blocks/triangle.js";
import { checkArguments, expand, type Law } from "../../../expression/language/compile.js";
import { DISTRIBUTIONS, type Distribution } from "../../../expression/language/distributions.js";
import type { Value } from "../../../expression/language/lists.js";
import { type Call, faultIn, type Name, type Tree, textOf } from "../../../expression/language/syntax.js";
import type { Axis, Indexing, Step } from "../../../expression/tape/tape.js";
import { LOG_TWO_PI } from "../../../math/special.js";
import { faultAt, quote } from "../../../spec/errors.js";
import { UserScope } from "./scope.js";

/** A gradient takes about n³ / 2 products. As many again may be predicted. */
const MOST_POINTS = 500;

export const isGaussianProcess = (law: Tree | undefined): law is Call => law?.type === "call" && law.name === "gp";

/** What does not use other( ) is worked out once for each place, and read at the pair's first member. */
class PairScope extends UserScope {
  private readonly usesOther: Map<Tree, boolean> = new Map();

  constructor(
    private readonly base: UserScope,
    private readonly first: Indexing,
    private readonly second: Indexing,
  ) {
    super(base.context, base.vocabulary, base.view);
  }

  override find(use: Name): Value | undefined {
    return this.isOfPair(use) ? super.find(use) : this.lifted(this.base.compileValue(use), this.first);
  }

  override across(call: Call): Value | undefined {
    if (!this.isOfPair(call)) return this.lifted(this.base.compileValue(call), this.first);
    if (call.name !== "other") return super.across(call);
    checkArguments(call, ["x"]);
    return this.lifted(this.base.compileValue(call.inputs[0]), this.second);
  }

  private isOfPair(tree: Tree): boolean {
    if (tree.type === "number") return false;
    if (this.usesOther.has(tree)) return this.usesOther.get(tree) as boolean;
    this.usesOther.set(tree, false);
    const parts = tree.type === "call" ? tree.inputs : (this.context.statements.definitionOf(tree) ?? []);
    const found = (tree.type === "call" && tree.name === "other") || [parts].flat().some((part) => this.isOfPair(part));
    this.usesOther.set(tree, found);
    return found;
  }

  private lifted(value: Value, member: Indexing): Value {
    if (Array.isArray(value)) return value.map((item) => this.lifted(item, member));
    return value.axis === this.view?.axis ? this.context.tape.gather(value, member) : value;
  }
}

export class GaussianProcess {
  readonly pairs: Pairs;
  readonly mean: Step;
  readonly covariance: Step;

  constructor(
    private readonly call: Call,
    private readonly scope: UserScope,
    axis: Axis,
  ) {
    checkArguments(call, ["mean", "kernel", "variance"]);
    const { tape, conditions, rowFaults } = scope.context;
    const most = rowFaults ? 2 * MOST_POINTS : MOST_POINTS;
    if (axis.length > most) {
      const message = `A Gaussian process has at most ${most} points, and this has ${axis.length}. Give it a parameter "by" a coarser column.`;
      throw faultAt("limit_exceeded", call.source.path, message);
    }
    const pairs = pairsOf(axis);
    const on = (wanted: Axis, tree: Tree, within: UserScope): Step => {
      const step = within.compile(tree);
      if ((step.axis ?? wanted) === wanted) return step;
      throw faultIn(tree, `This has a value for ${step.axis?.description}, and needs one for ${wanted.description}.`);
    };
    const [mean, tree, variance] = call.inputs;
    const kernel = on(pairs, tree, new PairScope(scope, pairs.first, pairs.second));
    const mirrored = on(pairs, tree, new PairScope(scope, pairs.second, pairs.first));
    conditions.push({
      holds: expand("abs(kernel - mirrored) <= 1e-8 * abs(kernel) + 1e-300", { kernel, mirrored }, tape),
      tree,
      message: `The kernel ${quote(textOf(tree))} changes when a pair's members change places. Write, say, abs(x - other(x)).`,
    });
    const whole = { axis: pairs, indices: new Int32Array(pairs.length).map((_, i) => i) };
    this.covariance = tape.scatter(
      [
        { step: kernel, ...whole },
        { step: on(axis, variance, scope), ...pairs.diagonal },
      ],
      pairs,
    );
    [this.pairs, this.mean] = [pairs, on(axis, mean, scope)];
  }

  /** The covariance is L Lᵀ. */
  factor(): Step {
    const { tape, conditions } = this.scope.context;
    const factor = cholesky(this.covariance, this.pairs, tape);
    const message = "The covariance is not positive definite. Check the kernel, or give a larger variance.";
    conditions.push({ holds: factor, tree: this.call, message, isDiagnosis: true });
    return factor;
  }

  /** −½ ‖L⁻¹ (y − mean)‖² − log |L| − ½ n log 2π */
  logDensity(y: Step): Step {
    const { pairs, mean, scope } = this;
    const { tape } = scope.context;
    const factor = this.factor();
    const z = solution(factor, tape.apply("-", y, mean), pairs, tape);
    const constant = tape.constant(0.5 * pairs.of.length * LOG_TWO_PI);
    const [squares, size] = [tape.apply("sum", tape.apply("*", z, z)), logDeterminant(factor, pairs, tape)];
    return expand("-0.5 * squares - size - constant", { squares, size, constant }, tape);
  }

  /** The law at each place, given y at all the other places that are `known`. */
  given(y: Step, known: number[]): Law {
    const { covariance, pairs, mean, scope } = this;
    const { tape } = scope.context;
    const { shift, sd } = conditionalNormal(covariance, tape.apply("-", y, mean), known, pairs, tape);
    return { distribution: DISTRIBUTIONS.get("normal") as Distribution, inputs: [tape.apply("+", mean, shift), sd] };
  }
}
