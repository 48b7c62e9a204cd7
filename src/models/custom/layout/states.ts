/** The states of ordinary differential equations, at each row's time. */
import { type Course, MOST_STEPS, Solver } from "../../../expression/blocks/ode/solver.js";
import { faultIn, type Name } from "../../../expression/language/syntax.js";
import { Body } from "../../../expression/tape/body.js";
import type { Step } from "../../../expression/tape/tape.js";
import { quote } from "../../../spec/errors.js";
import type { Context } from "./context.js";
import type { UserScope } from "./scope.js";
import { NO_ROW } from "./series.js";
import { View } from "./view.js";

const EFFORT = "effort of the solver";

/** A series in rows to predict starts when it did in the fit. */
function coursesOf(context: Context, clock: Name, times: Float64Array): Course[] {
  const { series, statements } = context;
  return series.spanning(context.rows).flatMap((run, i) => {
    if (run.length === 0) return [];
    const from = statements.spec.series?.from ?? context.remember(`from ${series.labels[i]}`, () => times[run[0]]);
    let last = from;
    const rows = run.filter((row) => {
      if (times[row] < last) {
        const before = last === from ? `its series starts at ${from}` : `the row before it is at ${last}`;
        context.spoil(clock, row, `${quote(clock.name)} is ${times[row]}, and ${before}. Sort each series by time.`);
      }
      if (times[row] >= last) last = times[row];
      return times[row] === last;
    });
    return rows.length > 0 ? { from, rows } : [];
  });
}

export function layOutStates(use: Name, outer: UserScope): void {
  const { context } = outer;
  const { statements, alongSeries, tape } = context;
  if (!statements.states.has(use.name)) return;
  const [names, states] = [[...statements.states.keys()], [...statements.states.values()]];
  for (const name of names) alongSeries.set(name, undefined);
  const { series, seriesAxis: axis } = context;
  const viewOf = (rowFor: (row: number) => number): View =>
    new View(context, { axis, rows: axis.rows.map((row) => (row < 0 ? row : rowFor(row))), isCarried: true });
  const time = statements.spec.series?.time as string;
  const clock: Name = { ...use, source: { text: time, path: "model.series.time" }, start: 0, name: time, quoted: true };
  const times = viewOf((row) => row).numbers(clock, context.column(time, clock.source.path)).values;

  const holes = [...names, time].map(() => tape.input(axis));
  const before = viewOf((row) => (series.positions[row] > 0 ? series.earlier(row, 1) : row));
  const inRates = outer.anew(before, (each: Name, { view }: UserScope): Step | undefined => {
    const isTime = each.name === time && (each.quoted || !statements.declares(time));
    return view === before ? holes[isTime ? names.length : each.quoted ? -1 : names.indexOf(each.name)] : undefined;
  });
  const atStart = outer.anew(viewOf((row) => (series.positions[row] === 0 ? row : NO_ROW)));
  const [starts, rates] = (["start", "rate"] as const).map((key) =>
    states.map((state) => {
      const step = (key === "start" ? atStart : inRates).compile(state[key]);
      if ((step.axis ?? axis) === axis) return step;
      throw faultIn(state[key], `A state is one number, and this has one for ${step.axis?.description}.`);
    }),
  );
  const body = new Body(rates, holes);
  if (!body.isPlaceByPlace)
    throw faultIn(states[0].rate, "A rate cannot use the sum or mean of a state over the rows.");

  const solver = new Solver(body, coursesOf(context, clock, times), times, axis);
  // A stiff or fast system takes far more steps than were guessed, and searches budget their work by that.
  const guess = solver.nanoseconds;
  const measure = (): void => {
    solver.nanoseconds = guess * context.remember(EFFORT, () => Math.max(1, solver.lastNanoseconds / guess));
  };
  if (context.recalls(EFFORT)) measure();
  else context.measurements.push(measure);
  const solved = solver.layOn(starts, tape);
  for (const [i, name] of names.entries()) alongSeries.set(name, solved[i]);
  const message =
    `The states could not be solved: they grow without bound, a start or a rate is undefined, or they need over ` +
    `${MOST_STEPS.each.toLocaleString("en-US")} steps. Check them, or give initial values at which they behave.`;
  context.conditions.push({ holds: solved[0], tree: states[0].rate, message, isDiagnosis: true });
}
