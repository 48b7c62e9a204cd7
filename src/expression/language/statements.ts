/** All of a custom model's expressions, parsed, with what each of them uses. */
import type { CustomSpec } from "../../spec/custom.js";
import { faultAt, quote } from "../../spec/errors.js";
import { implyPriors } from "./implied-priors.js";
import { isDiscreteLaw } from "./laws.js";
import { delayedNamesIn, hasStart, lagOf, recursionsAmong } from "./recursions.js";
import { isFlat, priorOf } from "./stand-ins.js";
import { faultIn, type Name, namesIn, parseExpression, parseStatement, type Source, type Tree } from "./syntax.js";

export const TARGET_FIELDS = ["likelihood", "logLikelihood", "logDensity"] as const;

const DEEPEST = 510;

/** A likelihood or a log density. `y ~ normal(m, s)` is read as `normal_lpdf(y, m, s)`, and keeps its two sides. */
export interface Target {
  tree: Tree;
  outcome?: Tree;
  law?: Tree;
}

interface Traits {
  depth: number;
  /** What it moves with: nothing, parameters that are whole numbers, or others too. */
  uses: "data" | "whole numbers" | "parameters";
  /** How many rows of a series pass before it has a value. */
  firstRow: number;
}

const DATA: Traits = { depth: 0, uses: "data", firstRow: 0 };

function likelihoodIn(source: Source): Target {
  const { outcome, law } = parseStatement(source);
  const { name, inputs } = law.type === "call" ? law : { name: "", inputs: [] };
  const whole = { source, start: 0, end: source.text.length };
  return { tree: { ...whole, type: "call", name: `${name}_lpdf`, inputs: [outcome, ...inputs] }, outcome, law };
}

function targetsIn({ likelihood, logLikelihood, logDensity }: CustomSpec): Target[] {
  if (Array.isArray(likelihood))
    return likelihood.map((text, i) => likelihoodIn({ text, path: `model.likelihood.${i}` }));
  if (likelihood !== undefined) return [likelihoodIn({ text: likelihood, path: "model.likelihood" })];
  const path = logLikelihood === undefined ? "model.logDensity" : "model.logLikelihood";
  return [{ tree: parseExpression({ text: logLikelihood ?? logDensity ?? "", path }) }];
}

export class Statements {
  readonly targets: Target[];
  readonly priors: Map<string, Tree> = new Map();
  /** What `define` and `derived` name. */
  readonly named: Map<string, Tree> = new Map();
  readonly states: Map<string, { start: Tree; rate: Tree }> = new Map();
  readonly hidden: Map<string, { start: Tree; transition?: Tree }> = new Map();
  /** For each definition that uses itself, those that are worked out with it. */
  readonly recursions: Map<string, string[]>;
  /** The parameters, each after those that its prior uses. */
  readonly order: string[] = [];
  private readonly traits: Map<string, Traits> = new Map();

  constructor(readonly spec: CustomSpec) {
    for (const [name, parameter] of Object.entries(spec.parameters)) this.priors.set(name, priorOf(name, parameter));
    const parser = (field: string, name: string): ((text: string, key?: string) => Tree) => {
      const path = `model.${field}.${name}`;
      if (this.declares(name)) throw faultAt("invalid_spec", path, `The name ${quote(name)} is given twice.`);
      return (text: string, key?: string): Tree => parseExpression({ text, path: key ? `${path}.${key}` : path });
    };
    for (const field of ["define", "derived"] as const)
      for (const [name, text] of Object.entries(spec[field] ?? {})) this.named.set(name, parser(field, name)(text));
    for (const [name, { start, rate }] of Object.entries(spec.states ?? {})) {
      const parse = parser("states", name);
      this.states.set(name, { start: parse(start, "start"), rate: parse(rate, "rate") });
      this.traits.set(name, { ...DATA, uses: "parameters" });
    }
    for (const [name, { start, transition }] of Object.entries(spec.hidden ?? {})) {
      const parse = parser("hidden", name);
      this.hidden.set(name, {
        start: parse(start, "start"),
        transition: transition ? parse(transition, "transition") : undefined,
      });
      this.traits.set(name, { ...DATA, uses: "whole numbers" });
    }
    this.targets = targetsIn(spec);
    const flat = new Set(Object.keys(spec.parameters).filter((name) => isFlat(spec.parameters[name])));
    for (const { tree } of this.targets) implyPriors(tree, spec.parameters, flat, this.priors);
    this.recursions = recursionsAmong(this.named);
    this.sort();
    for (const tree of [...this.targets.map((target) => target.tree), ...this.dynamics]) this.checkedDepthOf(tree);
  }

  /** The trees of the states and the hidden chains. */
  get dynamics(): Tree[] {
    return [...this.states.values(), ...this.hidden.values()].flatMap(Object.values).filter(Boolean);
  }

  declares(name: string): boolean {
    return [this.priors, this.named, this.states, this.hidden].some((names) => names.has(name));
  }

  /** What a name was defined as, if it was. */
  definitionOf({ name, quoted }: Name): Tree | undefined {
    return quoted ? undefined : this.named.get(name);
  }

  /** Whether this is the mean or sd of data alone, which is a constant of the whole table. */
  isSummary(tree: Tree): boolean {
    return tree.type === "call" && (tree.name === "mean" || tree.name === "sd") && this.usesOf(tree) === "data";
  }

  usesOf(tree: Tree): Traits["uses"] {
    const all = namesIn(tree).map((use) => this.traitsOf(use).uses);
    return (["parameters", "whole numbers"] as const).find((uses) => all.includes(uses)) ?? "data";
  }

  /** How many rows of a series pass before its lags all have a row to read, or a start. */
  firstRowOf(tree: Tree): number {
    if (tree.type !== "call") return tree.type === "name" ? this.traitsOf(tree).firstRow : 0;
    if (hasStart(tree)) return this.firstRowOf(tree.inputs[2]);
    if (this.isSummary(tree)) return 0;
    const latest = tree.inputs.reduce((row, input) => Math.max(row, this.firstRowOf(input)), 0);
    return latest + (tree.name === "lag" ? lagOf(tree) : 0);
  }

  private traitsOf({ name, quoted }: Name): Traits {
    if (quoted) return DATA;
    return this.traits.get(name) ?? (this.recursions.has(name) ? { ...DATA, uses: "parameters" } : DATA);
  }

  private depthOf(tree: Tree): number {
    if (tree.type === "call") return 1 + tree.inputs.reduce((most, input) => Math.max(most, this.depthOf(input)), 0);
    return tree.type === "name" ? this.traitsOf(tree).depth : 0;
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
        const group = this.recursions.get(name);
        const carried = new Set(group && delayedNamesIn(treeOf(name)).filter((each) => group.includes(each.name)));
        const use = namesIn(treeOf(name)).find((each) => isDue(each) && !carried.has(each));
        if (use && pending.includes(use.name)) {
          const circle = [...pending.slice(pending.indexOf(use.name)), use.name];
          const way = this.named.has(use.name) ? " A definition may use itself only inside lag(x, k, start)." : "";
          throw faultIn(use, `These depend on each other in a circle: ${circle.join(", ")}.${way}`);
        }
        if (use) pending.push(use.name);
        else this.settle(pending.pop() as string, treeOf(name));
      }
    }
  }

  private settle(name: string, tree: Tree): void {
    const depth = this.checkedDepthOf(tree) + 1;
    if (this.priors.has(name)) {
      this.traits.set(name, { ...DATA, uses: isDiscreteLaw(tree) ? "whole numbers" : "parameters" });
      this.order.push(name);
    } else this.traits.set(name, { depth, uses: this.usesOf(tree), firstRow: this.firstRowOf(tree) });
  }
}
