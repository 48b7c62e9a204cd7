/** A model's likelihoods, each on the rows that have its values. */

import type { Filtered } from "../../../expression/blocks/forward-algorithm.js";
import { logDensityOf } from "../../../expression/language/compile.js";
import { compileLaw } from "../../../expression/language/laws.js";
import { stepOf } from "../../../expression/language/lists.js";
import type { Target } from "../../../expression/language/statements.js";
import { type Call, faultIn, type Tree } from "../../../expression/language/syntax.js";
import type { Indexing, Step } from "../../../expression/tape/tape.js";
import { range } from "../../../math/statistics.js";
import { type RowAxis, rowAxisOf } from "./context.js";
import type { Environment } from "./environment.js";
import { GaussianProcess, isGaussianProcess } from "./gaussian-process.js";
import { HiddenChain } from "./hidden-chain.js";
import { addUp } from "./reductions.js";
import { needsOf, rowsWith, targetsOfRows } from "./rows-used.js";
import type { UserScope } from "./scope.js";
import { frameOf, View } from "./view.js";

export interface Part extends Target {
  axis: RowAxis;
  /** One for each hidden class, or else one. */
  scopes: UserScope[];
}

export const isMultiNormal = (law: Tree | undefined): law is Call =>
  law?.type === "call" && law.name === "multi_normal";

/** Where each of some rows is among more of them. */
export function placesAmong(some: RowAxis, all: RowAxis): Indexing {
  const places = new Map(Array.from(all.rows, (row, place) => [row, place]));
  return { axis: some, indices: some.rows.map((row) => places.get(row) ?? 0) };
}

export class Likelihood {
  /** In rows to predict, they are those whose outcomes are there. */
  readonly parts: Part[];
  readonly ofParameters: Part[];
  readonly chain: HiddenChain | undefined;
  private madeFilter?: Filtered;

  constructor(readonly environment: Environment) {
    const { statements, onRows, rowAxis } = environment;
    const ofRows = targetsOfRows(statements);
    const placed = ofRows.flatMap((target) => {
      const axis = this.axisOf(target);
      return axis ? { ...target, axis } : [];
    });
    this.chain =
      statements.hidden.size > 0
        ? new HiddenChain(
            environment,
            placed.map(({ axis }) => axis),
          )
        : undefined;
    this.parts = placed.map((part) => ({
      ...part,
      scopes: this.byClass(part.axis === rowAxis ? onRows : onRows.anew(new View(environment, frameOf(part.axis)))),
    }));
    const others = statements.targets.filter((target) => !ofRows.includes(target));
    this.ofParameters = others.map((target) => ({ ...target, axis: rowAxis, scopes: [onRows] }));
  }

  byClass(scope: UserScope): UserScope[] {
    return this.chain?.bindings.map((binding) => scope.anew(scope.view, binding)) ?? [scope];
  }

  /** One number for each row, for each element of a vector, or in all. */
  termOf(part: Part, scope: UserScope = part.scopes[0]): Step {
    const { tape } = this.environment;
    const { tree, outcome, law } = part;
    if (isGaussianProcess(law)) return new GaussianProcess(law, scope, part.axis).logDensity(this.outcomeOf(part));
    if (law && !isMultiNormal(law)) compileLaw(law, scope, tape);
    const value = scope.compileValue(tree);
    const sum = Array.isArray(value) && outcome && addUp(tree as Call, value, tape);
    return (sum && stepOf(sum, tape)) || scope.compile(tree);
  }

  outcomeOf({ outcome, axis, scopes }: Part): Step {
    const y = scopes[0].compile(outcome as Tree);
    if (y.axis !== axis) throw faultIn(outcome as Tree, "A Gaussian process is the law of one value for each row.");
    return y;
  }

  get filtered(): Filtered | undefined {
    const { chain, parts } = this;
    const inClass = (k: number): Step[] =>
      parts.map((part) => {
        const term = isGaussianProcess(part.law) ? undefined : this.termOf(part, part.scopes[k]);
        if (term && (term.axis ?? part.axis) === part.axis) return term;
        throw faultIn(part.tree, "With a hidden chain, a likelihood must have one term for each row.");
      });
    this.madeFilter ??= chain?.filter(range(chain.bindings.length).map((k) => this.together(inClass(k), chain.axis)));
    return this.madeFilter;
  }

  /** The log density of each row, given the rows before it in a series and all the others in a Gaussian process. */
  byRow(): Step | undefined {
    const { chain, filtered, environment } = this;
    const { tape, rowAxis } = environment;
    if (chain && filtered) return tape.gather(filtered.logDensity, placesAmong(rowAxis, chain.axis));
    const terms = this.parts.map((part) => {
      if (!isGaussianProcess(part.law)) return this.termOf(part);
      const y = this.outcomeOf(part);
      return logDensityOf(
        new GaussianProcess(part.law, part.scopes[0], part.axis).given(y, range(part.axis.length)),
        y,
        tape,
      );
    });
    return terms.every((term, i) => term.axis === this.parts[i].axis) ? this.together(terms, rowAxis) : undefined;
  }

  /** The parts' terms, added up on each of the given rows. */
  private together(terms: Step[], axis: RowAxis): Step {
    const [{ tape }, { parts }] = [this.environment, this];
    if (terms.length === 1 && terms[0].axis === axis) return terms[0];
    if (terms.length === 0) return tape.column([], axis);
    return tape.scatter(
      terms.map((step, i) => ({ step, ...placesAmong(parts[i].axis, axis) })),
      axis,
    );
  }

  private axisOf(target: Target): RowAxis | undefined {
    const { statements, table, rows, rowAxis, rowFaults } = this.environment;
    if (!table || (statements.targets.length === 1 && !rowFaults)) return rowAxis;
    const needs = needsOf(statements, target);
    const lacks = (name: string | undefined): boolean => !table.columns.some((column) => column.name === name);
    if (rowFaults && needs.some(({ name }) => lacks(name) && this.environment.recalls(`levels ${name}`)))
      return undefined;
    const own = rowsWith(needs, rows, table, this.environment.series);
    return own.length === rows.length ? rowAxis : own.length > 0 ? rowAxisOf(own) : undefined;
  }
}
