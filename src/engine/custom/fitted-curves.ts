/** An outcome and its fit along a column, in bins that show no row. */
import { readField } from "../../data/field.js";
import { allRows, requireTable } from "../../data/rows.js";
import { namesIn, type Tree, textOf } from "../../expression/language/syntax.js";
import { binsOf } from "../../math/bins.js";
import { centralInterval, mean, range, variance } from "../../math/statistics.js";
import { forecastsOf } from "../../models/custom/layout/forecasts.js";
import type { Part } from "../../models/custom/layout/likelihood.js";
import { needsOf } from "../../models/custom/layout/rows-used.js";
import { ByDraw, OnDraws } from "../../models/custom/on-draws.js";
import { TemperaError } from "../../spec/errors.js";
import { type FittedCurve, figureOf } from "../../spec/result.js";

const MOST = { bins: 30, columns: 3, drawsOfLine: 200 };
const POINTS = 80;

/** One row: its outcome, its expectation in each draw and over them all, and that with the row left out. */
export interface Residual {
  row: number;
  y: number;
  means: Float64Array;
  fitted: number;
  predicted: number;
}

/** The `index`th outcome of one of the likelihoods. */
export interface FittedOutcome {
  part: Part;
  index: number;
  tree: Tree;
  rows: Residual[];
}

/** A series is drawn along its time, or else in the rows' order. Others are drawn along the numbers that they read. */
function columnsFor({ part }: FittedOutcome, { environment }: OnDraws): (string | null)[] {
  const { statements, facts } = environment;
  const needs = needsOf(statements, part);
  const hasChain = [...statements.hidden.values()].some(({ transition }) => transition);
  if (statements.spec.series?.time) return [statements.spec.series.time];
  if (hasChain || needs.some(({ name, lag }) => lag > 0 || name === undefined)) return [null];
  const outcomes = new Set(namesIn(part.outcome as Tree).map(({ name }) => name));
  const numbers = new Set(
    facts.filter(([, levels]) => Array.isArray(levels) && levels.length === 0).map(([key]) => key),
  );
  const names = needs.flatMap(({ name = "" }) => (numbers.has(`levels ${name}`) && !outcomes.has(name) ? name : []));
  return [...new Set(names)].slice(0, MOST.columns);
}

/** Between round numbers that lie within the data. There is none if the model needs more of a row than this column. */
function lineAlong(
  name: string,
  xs: number[],
  outcome: FittedOutcome,
  fitted: OnDraws,
  draws: Float64Array[],
): FittedCurve["line"] {
  const { statements, facts } = fitted.environment;
  const isSequential = statements.hidden.size + statements.recursions.size > 0;
  if (isSequential || needsOf(statements, outcome.part).some(({ lag }) => lag > 0)) return undefined;
  const [least, most] = [Math.min(...xs), Math.max(...xs)];
  const unit = 10 ** Math.floor(Math.log10(most - least) - 1);
  const [from, to] = [Math.max(least, Math.ceil(least / unit) * unit), Math.floor(most / unit) * unit];
  const values = Float64Array.from(range(POINTS + 1), (i) => from + ((to - from) * i) / POINTS);
  const table = { rows: values.length, columns: [{ name, type: "number" as const, values }] };
  try {
    const laid = new OnDraws(statements, facts, { table, rows: allRows(table.rows), areNew: true });
    const { environment, likelihood, pick } = laid;
    const expected = forecastsOf(outcome.part, likelihood, environment.onRows, environment.rowAxis, pick)[outcome.index]
      .mean;
    const stride = Math.ceil(draws.length / MOST.drawsOfLine);
    const byDraw = new ByDraw(laid, [expected]).add(draws.filter((_, s) => s % stride === 0));
    if (environment.rowFaults?.size || !range(table.rows).every((i) => Number.isFinite(byDraw.mean(expected, i))))
      return undefined;
    return Array.from(values, (x, i) => ({
      x,
      mean: byDraw.mean(expected, i),
      interval: centralInterval(byDraw.column(expected, i)).map(figureOf),
    }));
  } catch (error) {
    if (error instanceof TemperaError) return undefined;
    throw error;
  }
}

export function curvesOf(outcome: FittedOutcome, laid: OnDraws, draws: Float64Array[]): FittedCurve[] {
  const { environment } = laid;
  return columnsFor(outcome, laid).flatMap((along) => {
    const cells =
      along === null
        ? allRows(requireTable(environment.table).rows).map((row) => row + 1)
        : readField({ name: along }, environment.column(along, "data"));
    const bins = binsOf(outcome.rows, MOST.bins, ({ row }) => cells[row]).map((bin) => {
      const [residuals, averages] = [bin.map(({ y, predicted }) => y - predicted), new Float64Array(draws.length)];
      for (const { means } of bin) for (let s = 0; s < means.length; s++) averages[s] += means[s] / bin.length;
      return {
        count: bin.length,
        x: mean(bin.map(({ row }) => cells[row])),
        observed: figureOf(mean(bin.map(({ y }) => y))),
        fitted: figureOf(mean(averages)),
        interval: centralInterval(averages).map(figureOf),
        residual: figureOf(mean(residuals)),
        se: figureOf(Math.sqrt(variance(residuals) / bin.length)),
      };
    });
    if (bins.length < 2 || !bins.every(({ x }) => Number.isFinite(x))) return [];
    const line =
      along !== null &&
      lineAlong(
        along,
        outcome.rows.map(({ row }) => cells[row]),
        outcome,
        laid,
        draws,
      );
    return { outcome: textOf(outcome.tree), along, bins, ...(line && { line }) };
  });
}
