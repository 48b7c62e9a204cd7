/** All of a custom model's expressions, parsed, with what each of them uses. */
import { mean } from "../../math/statistics.js";
import { faultAt, quote } from "../../spec/errors.js";
import type { CustomSpec } from "../../spec/model.js";
import { implyPriors } from "./implied-priors.js";
import { type Call, faultIn, type Name, namesIn, parseExpression, parseStatement, type Tree } from "./syntax.js";

export type ParameterSpec = CustomSpec["parameters"][string];

export const TARGET_FIELDS = ["likelihood", "logLikelihood", "logDensity"] as const;

/** A stand-in is this many times as wide as the initial values suggest. Width costs only its logarithm in rungs. */
const STAND_IN_BREADTH = 100;
const DEEPEST = 510;
const MOST_LAGGED_USES = 10_000;

/** A name that is neither a parameter nor defined, and so should be a column's. */
export interface ColumnUse {
  name: string;
  /** How many rows earlier it is read. */
  lag: number;
}

export function isFlat({ prior }: ParameterSpec): boolean {
  return prior === undefined || /^\s*flat\s*(\(\s*\)\s*)?$/.test(prior);
}

/** Stands in for a flat prior where draws are needed, as at the hot end of a ladder. It has no effect on the posterior. */
function standInFor({ lower, upper, initial }: ParameterSpec): string {
  if (lower !== undefined && upper !== undefined) return `uniform(${lower}, ${upper})`;
  const hints = [initial ?? lower ?? upper ?? 0].flat();
  return `cauchy(${mean(hints)}, ${STAND_IN_BREADTH * Math.max(1, ...hints.map(Math.abs))})`;
}

export function lagOf(call: Call): number {
  const [, rows] = call.inputs;
  if (call.inputs.length === 2 && rows.type === "number" && Number.isInteger(rows.value)) return rows.value;
  throw faultIn(call, "Write lag(column, k), where k is a whole number of rows, such as 1.");
}

export class Statements {
  /** The likelihood or log density. `y ~ normal(m, s)` is read as `normal_lpdf(y, m, s)`, and keeps its `law`. */
  readonly target: Tree;
  readonly law?: Tree;
  readonly priors: Map<string, Tree> = new Map();
  /** What `define` and `derived` name. */
  readonly named: Map<string, Tree> = new Map();
  /** The parameters, each after those that its prior uses. */
  readonly order: string[] = [];
  private readonly traits: Map<string, { depth: number; usesParameters: boolean }> = new Map();

  constructor(readonly spec: CustomSpec) {
    for (const [name, parameter] of Object.entries(spec.parameters)) {
      const text = isFlat(parameter) ? standInFor(parameter) : (parameter.prior as string);
      this.priors.set(name, parseExpression({ text, path: `model.parameters.${name}.prior` }));
    }
    for (const field of ["define", "derived"] as const) {
      for (const [name, text] of Object.entries(spec[field] ?? {})) {
        const path = `model.${field}.${name}`;
        if (this.declares(name)) throw faultAt("invalid_spec", path, `The name ${quote(name)} is given twice.`);
        this.named.set(name, parseExpression({ text, path }));
      }
    }
    const field = TARGET_FIELDS.find((each) => spec[each] !== undefined) ?? "likelihood";
    const source = { text: spec[field] ?? "", path: `model.${field}` };
    if (field === "likelihood") {
      const { outcome, law } = parseStatement(source);
      const { name, inputs } = law.type === "call" ? law : { name: "", inputs: [] };
      const whole = { source, start: 0, end: source.text.length };
      this.target = { ...whole, type: "call", name: `${name}_lpdf`, inputs: [outcome, ...inputs] };
      this.law = law;
    } else this.target = parseExpression(source);
    const flat = Object.keys(spec.parameters).filter((name) => isFlat(spec.parameters[name]));
    implyPriors(this.target, spec.parameters, new Set(flat), this.priors);
    this.sort();
    this.checkedDepthOf(this.target);
  }

  declares(name: string): boolean {
    return this.priors.has(name) || this.named.has(name);
  }

  /** What a name was defined as, if it was. */
  definitionOf({ name, quoted }: Name): Tree | undefined {
    return quoted ? undefined : this.named.get(name);
  }

  /** Whether this is the mean or sd of data alone, which is a constant of the whole table. */
  isSummary(tree: Tree): boolean {
    return tree.type === "call" && (tree.name === "mean" || tree.name === "sd") && !this.usesParameters(tree);
  }

  /** The columns that the trees read row by row. `inSummaries` adds those that they only summarise. */
  columnsIn(trees: Tree[], inSummaries: boolean = false): ColumnUse[] {
    const uses: ColumnUse[] = [];
    const seen = new Set<string>();
    const visit = (tree: Tree, lag: number): void => {
      if (tree.type === "number" || (!inSummaries && this.isSummary(tree))) return;
      if (tree.type === "call") {
        const shift = tree.name === "lag" ? lagOf(tree) : 0;
        for (const input of tree.inputs) visit(input, lag + shift);
        return;
      }
      const [definition, key] = [this.definitionOf(tree), `${tree.name} ${lag}`];
      if (tree.quoted || !this.declares(tree.name)) uses.push({ name: tree.name, lag });
      if (!definition || seen.has(key)) return;
      if (seen.add(key).size > MOST_LAGGED_USES)
        throw faultIn(tree, "The definitions are used at too many different lags.");
      visit(definition, lag);
    };
    for (const tree of trees) visit(tree, 0);
    return uses;
  }

  private usesParameters(tree: Tree): boolean {
    return namesIn(tree).some(({ name, quoted }) => !quoted && this.traits.get(name)?.usesParameters);
  }

  private depthOf(tree: Tree): number {
    if (tree.type === "call") return 1 + Math.max(0, ...tree.inputs.map((input) => this.depthOf(input)));
    return tree.type === "name" && !tree.quoted ? (this.traits.get(tree.name)?.depth ?? 0) : 0;
  }

  private checkedDepthOf(tree: Tree): number {
    const depth = this.depthOf(tree);
    if (depth > DEEPEST) throw faultIn(tree, "With its definitions, this is more than 500 operations deep.");
    return depth;
  }

  /** A depth-first search, with a stack of its own since thousands of priors may hang on each other. */
  private sort(): void {
    const treeOf = (name: string): Tree => (this.priors.get(name) ?? this.named.get(name)) as Tree;
    const isDue = ({ name, quoted }: Name): boolean => !quoted && this.declares(name) && !this.traits.has(name);
    for (const first of [...this.priors.keys(), ...this.named.keys()]) {
      for (const pending = this.traits.has(first) ? [] : [first]; pending.length > 0; ) {
        const name = pending[pending.length - 1];
        const use = namesIn(treeOf(name)).find(isDue);
        if (use && pending.includes(use.name)) {
          const circle = [...pending.slice(pending.indexOf(use.name)), use.name];
          throw faultIn(use, `These depend on each other in a circle: ${circle.join(", ")}.`);
        }
        if (use) pending.push(use.name);
        else this.settle(pending.pop() as string, treeOf(name));
      }
    }
  }

  private settle(name: string, tree: Tree): void {
    const isParameter = this.priors.has(name);
    const depth = this.checkedDepthOf(tree);
    this.traits.set(name, {
      depth: isParameter ? 0 : depth + 1,
      usesParameters: isParameter || this.usesParameters(tree),
    });
    if (isParameter) this.order.push(name);
  }
}
