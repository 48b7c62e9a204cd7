/** Each row's hidden class. Several hidden names make one chain over all their combinations. */
import { type Chain, type Filtered, forward } from "../../../expression/blocks/forward-algorithm.js";
import { probabilitiesIn } from "../../../expression/language/categorical.js";
import { expand } from "../../../expression/language/compile.js";
import { itemsOf } from "../../../expression/language/lists.js";
import { faultIn, type Name, type Tree } from "../../../expression/language/syntax.js";
import type { Step } from "../../../expression/tape/tape.js";
import { faultAt } from "../../../spec/errors.js";
import { type RowAxis, rowAxisOf } from "./context.js";
import type { Environment } from "./environment.js";
import type { Binding, UserScope } from "./scope.js";
import { NO_ROW } from "./series.js";
import { View } from "./view.js";

const MOST_CLASSES = 25;

export class HiddenChain {
  /** A chain also moves on the rows between those in use. */
  readonly axis: RowAxis;
  /** For each combination of classes, what the hidden names mean. */
  readonly bindings: Binding[];
  private readonly chain: Chain;
  private readonly isIndependent: boolean;
  /** For each place, that from which the chain moves to it. */
  private readonly from: Int32Array;

  /** `observed` are the rows that have each likelihood's values. */
  constructor(
    private readonly environment: Environment,
    observed: RowAxis[],
  ) {
    const { statements, tape, rows } = environment;
    const [names, stated] = [[...statements.hidden.keys()], [...statements.hidden.values()]];
    this.isIndependent = stated.every(({ transition }) => !transition);
    const spanned = this.isIndependent ? [] : environment.series.spanning(rows, true).flatMap((run) => [...run]);
    this.axis = this.isIndependent ? environment.rowAxis : rowAxisOf(Int32Array.from(spanned).sort());
    this.from = this.isIndependent ? rows.map(() => NO_ROW) : this.precedingPlaces(observed);
    const chains = stated.map(({ start, transition }) => this.chainOf(start, transition));
    const count = chains.reduce((all, { start }) => all * start.length, 1);
    if (count > MOST_CLASSES) {
      throw faultAt(
        "limit_exceeded",
        "model.hidden",
        `There may be ${MOST_CLASSES} hidden classes in all, and there are ${count}.`,
      );
    }
    const classes = chains.reduce(
      (all: number[][], { start }) => all.flatMap((ks) => start.map((_, k) => [...ks, k])),
      [[]],
    );
    const product = (factor: (chain: Chain, c: number) => Step): Step =>
      chains.map(factor).reduce((a, b) => tape.apply("*", a, b));
    this.chain = {
      start: classes.map((ks) => product(({ start }, c) => start[ks[c]])),
      moves: classes.map((js) => classes.map((ks) => product(({ moves }, c) => moves[js[c]][ks[c]]))),
    };
    this.bindings = classes.map(
      (ks): Binding =>
        (use: Name, { view }: UserScope): Step | undefined => {
          const c = use.quoted || view?.lag ? -1 : names.indexOf(use.name);
          return c < 0 ? undefined : tape.constant(ks[c] + 1);
        },
    );
  }

  /** `logDensities` are those of each row in each class, on the chain's axis. */
  filter(logDensities: Step[]): Filtered {
    const { environment, axis, chain, from } = this;
    const { tape } = environment;
    if (!this.isIndependent) return forward(chain, logDensities, from, axis, tape);
    const terms = chain.start.map((p, k) => expand("log(p) + f", { p, f: logDensities[k] }, tape));
    return { logDensity: terms.reduce((a, b) => tape.apply("logsumexp", a, b)), probabilities: chain.start };
  }

  /** A chain starts on its series' first outcome or, with none, on the first row that could have one. */
  private precedingPlaces(observed: RowAxis[]): Int32Array {
    const { series, statements } = this.environment;
    const { rows } = this.axis;
    const earliest = Math.min(...statements.targets.map(({ tree }) => statements.firstRowOf(tree)));
    const spans = series.spanning(Int32Array.from(observed.flatMap((axis) => [...axis.rows])), true);
    const firsts = spans.map((span, i) => span[0] ?? series.runs[i][earliest]);
    const later = new Set(firsts.flatMap((row) => (row === undefined ? [] : [...series.onFrom(row).subarray(1)])));
    const places = new Map(Array.from(rows, (row, place) => [row, place]));
    return rows.map((row) => (later.has(row) ? (places.get(series.earlier(row, 1)) ?? NO_ROW) : NO_ROW));
  }

  /** On the rows whose preceding place passes the test. */
  private scopeWhere(isRead: (from: number) => boolean): UserScope {
    const { environment, axis, from } = this;
    const rows = axis.rows.map((row, place) => (isRead(from[place]) ? row : NO_ROW));
    return environment.onRows.anew(new View(environment, { axis, rows, isCarried: !this.isIndependent }));
  }

  private chainOf(first: Tree, transition: Tree | undefined): Chain {
    const { tape } = this.environment;
    const [atStart, scope] = [this.scopeWhere((from) => !transition || from < 0), this.scopeWhere((from) => from >= 0)];
    const checked = (steps: Step[], tree: Tree): Step[] => {
      if (steps.some(({ axis }) => axis && axis !== this.axis))
        throw faultIn(tree, "Pick each probability with a subscript.");
      return steps.map((p) => expand("ifelse(p >= 0, p, 0 / 0)", { p }, tape));
    };
    const start = checked(probabilitiesIn(atStart.compileValue(first), first, scope, tape), first);
    if (!transition) return { start, moves: start.map(() => start) };
    const rows = itemsOf(scope.compileValue(transition), tape) ?? [];
    const moves = rows.map((row) =>
      itemsOf(row, tape) ? checked(probabilitiesIn(row, transition, scope, tape), transition) : [],
    );
    if (moves.length === start.length && moves.every((row) => row.length === start.length)) return { start, moves };
    throw faultIn(
      transition,
      `With ${start.length} classes, give ${start.length} rows of ${start.length} probabilities each.`,
    );
  }
}
