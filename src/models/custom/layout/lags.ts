/** lag(x, k) and lag(x, k, start), and the definitions that use themselves through the second. */
import { applyTo } from "../../../expression/language/compile.js";
import type { Value } from "../../../expression/language/lists.js";
import { hasStart, lagOf } from "../../../expression/language/recursions.js";
import { type Call, faultIn, type Name, type Tree } from "../../../expression/language/syntax.js";
import { Body } from "../../../expression/tape/body.js";
import { type Carry, Scan } from "../../../expression/tape/scan.js";
import type { Step } from "../../../expression/tape/tape.js";
import { quote } from "../../../spec/errors.js";
import type { Binding, UserScope } from "./scope.js";
import { frameOf, View } from "./view.js";

export function lag(call: Call, scope: UserScope): Value {
  const { view, context } = scope;
  const [[x, , start], rows] = [call.inputs, lagOf(call)];
  if (!view || !hasStart(call)) return scope.at(view?.lagged(rows)).compileValue(x);
  const earlier = view.lagged(rows, view.lag + rows + context.statements.firstRowOf(x));
  const values = [scope.at(earlier).compileValue(x), earlier.hasRow, scope.compileValue(start)];
  return applyTo(call, values, ([value, has, first]) => context.tape.apply("ifelse", has, value, first), context.tape);
}

/** Where one of the definitions is wanted on an earlier row, a scan carries it there. */
export function layOutRecursion({ name }: Name, outer: UserScope): void {
  const { context } = outer;
  const { statements, alongSeries, tape } = context;
  const group = statements.recursions.get(name);
  if (!group) return;
  for (const member of group) alongSeries.set(member, undefined);
  const axis = context.seriesAxis;
  const trees = group.map((member) => statements.named.get(member) as Tree);
  const carries = new Map<string, Carry & { hole: Step }>();
  const binding: Binding = (use: Name, scope: UserScope): Value | undefined => {
    const [result, rows] = [use.quoted ? -1 : group.indexOf(use.name), scope.view?.lag];
    if (result < 0) return undefined;
    if (!rows) return scope.compileValue(trees[result]);
    const key = `${result} ${rows}`;
    const from = (): Int32Array => axis.rows.map((row) => (row < 0 ? row : context.series.earlier(row, rows)));
    if (!carries.has(key)) carries.set(key, { result, from: from(), hole: tape.input(axis) });
    return carries.get(key)?.hole;
  };
  const view = new View(context, { ...frameOf(axis), isCarried: true });
  const scope = outer.anew(view, binding);
  const results = trees.map((tree) => scope.at(view.lagged(0, statements.firstRowOf(tree))).compile(tree));
  const body = new Body(
    results,
    [...carries.values()].map(({ hole }) => hole),
  );
  if (!body.isPlaceByPlace || results.some((result) => result.axis !== axis)) {
    const message = `${quote(name)} uses itself, so it must be one number for each row, and cannot use its own sum or mean.`;
    throw faultIn(trees[group.indexOf(name)], message);
  }
  const scanned = new Scan(body, axis, [...carries.values()]).layOn(tape).results;
  for (const [i, member] of group.entries()) alongSeries.set(member, scanned[i]);
}
