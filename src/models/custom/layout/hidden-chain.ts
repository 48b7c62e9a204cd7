/**
 * Sums out each row's hidden class by the forward algorithm (Rabiner 1989). With fₖ the row's density in class k,
 *
 *     pₖ = Σⱼ αⱼ Pⱼₖ,   c = Σₖ pₖ fₖ,   αₖ = pₖ fₖ / c,
 *
 * where the αⱼ are the previous row's, and c is the row's density given those before it. Several chains make one over
 * all their combinations.
 */
import { probabilitiesIn } from "../../../expression/language/categorical.js";
import { expand } from "../../../expression/language/compile.js";
import { itemsOf } from "../../../expression/language/lists.js";
import { faultIn, type Name, type Tree } from "../../../expression/language/syntax.js";
import { Body } from "../../../expression/tape/body.js";
import { Scan } from "../../../expression/tape/scan.js";
import type { Step } from "../../../expression/tape/tape.js";
import { range } from "../../../math/statistics.js";
import { faultAt } from "../../../spec/errors.js";
import { type RowAxis, rowAxisOf } from "./context.js";
import type { Environment } from "./environment.js";
import type { Binding, UserScope } from "./scope.js";
import { NO_ROW } from "./series.js";
import { frameOf, View } from "./view.js";

const MOST_CLASSES = 25;

interface Chain {
  start: Step[];
  moves: Step[][];
}

export interface Filtered {
  /** log c and each pₖ, on the chain's axis. */
  logDensity: Step;
  probabilities: Step[];
}

export class HiddenChain {
  /** A chain also moves on the rows between those in use. */
  readonly axis: RowAxis;
  /** For each combination of classes, what the hidden names mean. */
  readonly bindings: Binding[];
  private readonly chain: Chain;
  private readonly isIndependent: boolean;

  constructor(private readonly environment: Environment) {
    const { statements, tape, rows, onRows } = environment;
    const [names, stated] = [[...statements.hidden.keys()], [...statements.hidden.values()]];
    this.isIndependent = stated.every(({ transition }) => !transition);
    const spanned = this.isIndependent ? [] : environment.series.spanning(rows, true).flatMap((run) => [...run]);
    this.axis = this.isIndependent ? environment.rowAxis : rowAxisOf(Int32Array.from(spanned).sort());
    const scope = onRows.anew(new View(environment, { ...frameOf(this.axis), isCarried: !this.isIndependent }));
    const chains = stated.map(({ start, transition }) => this.chainOf(start, transition, scope));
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

  /** `logDensities` are the log fₖ on the chain's axis. They are scaled by the largest, so that they do not underflow. */
  filter(logDensities: Step[]): Filtered {
    const { environment, axis, chain } = this;
    const { tape } = environment;
    if (this.isIndependent) {
      const terms = chain.start.map((p, k) => expand("log(p) + f", { p, f: logDensities[k] }, tape));
      return { logDensity: terms.reduce((a, b) => tape.apply("logsumexp", a, b)), probabilities: chain.start };
    }
    const places = new Map(Array.from(axis.rows, (row, place) => [row, place]));
    const from = axis.rows.map((row) => places.get(environment.series.earlier(row, 1)) ?? NO_ROW);
    const follows = tape.column(
      from.map((place) => Number(place >= 0)),
      axis,
    );
    const predicted = (earlier: Step[]): Step[] =>
      chain.start.map((first, k) => {
        const moved = tape.add(earlier.map((alpha, j) => tape.apply("*", alpha, chain.moves[j][k])));
        return tape.apply("ifelse", follows, moved, first);
      });
    const largest = logDensities.reduce((a, b) => tape.apply("max", a, b));
    const holes = chain.start.map(() => tape.input(axis));
    const joint = predicted(holes).map((p, k) =>
      expand("p * exp(f - largest)", { p, f: logDensities[k], largest }, tape),
    );
    const c = tape.add(joint);
    const body = new Body([...joint.map((each) => expand("each * (1 / c)", { each, c }, tape)), c], holes);
    const { results, carried } = new Scan(
      body,
      axis,
      range(holes.length).map((result) => ({ result, from })),
    ).layOn(tape);
    return {
      logDensity: expand("log(c) + largest", { c: results[holes.length], largest }, tape),
      probabilities: predicted(carried),
    };
  }

  private chainOf(first: Tree, transition: Tree | undefined, scope: UserScope): Chain {
    const { tape } = this.environment;
    const checked = (steps: Step[], tree: Tree): Step[] => {
      if (steps.some(({ axis }) => axis && axis !== this.axis))
        throw faultIn(tree, "Pick each probability with a subscript.");
      return steps.map((p) => expand("ifelse(p >= 0, p, 0 / 0)", { p }, tape));
    };
    const start = checked(probabilitiesIn(scope.compileValue(first), first, scope, tape), first);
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
