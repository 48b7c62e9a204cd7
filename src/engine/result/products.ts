/** What is made from a run's stored draws on request. They come from its checkpoints, or from a model file. */
import { conformed } from "../../data/conform.js";
import { cellOf } from "../../data/scenario.js";
import { columnFinder, type Table } from "../../data/table.js";
import { range, sum } from "../../math/statistics.js";
import { Draws } from "../../posterior/draws.js";
import { csvOf } from "../../posterior/export.js";
import { tracesOf } from "../../posterior/trace-series.js";
import { faultAt, TemperaError } from "../../spec/errors.js";
import type { Exhibits } from "../../spec/exhibits.js";
import { MEGABYTE } from "../../spec/limits.js";
import type { Cell, Effects, EffectsQuestion, PredictOptions, RowAnswer, RowPrediction } from "../../spec/questions.js";
import { kindOf } from "../kinds/all-kinds.js";
import type { Problem } from "../problem.js";
import { mainSlotsOf } from "../run/plan.js";
import { type Checkpoints, sampleOf } from "../run/sample.js";

/** The parts of a problem that give its draws their meaning. */
export type Described = Pick<Problem, "spec" | "outline" | "precedent">;

type Source = Checkpoints | Draws;

const MOST_COPIED = 64 * MEGABYTE;

export function drawsOf({ spec }: Described, source: Source): Draws {
  return source instanceof Draws ? source : sampleOf(source, mainSlotsOf(spec)).draws;
}

/** Counted from 1 over the file's rows of data, those that were skipped too. */
function rowNumbersOf({ rows, skipped }: Table): number[] {
  const [gone, numbers] = [new Set(skipped), [] as number[]];
  for (let row = 1; numbers.length < rows; row++) if (!gone.has(row)) numbers.push(row);
  return numbers;
}

function storedDrawsOf(problem: Described, source: Source): Draws {
  const draws = drawsOf(problem, source);
  if (draws.count === 0) throw new TemperaError("no_result_yet", "No draw is stored yet. Wait, or extend the job.");
  return draws;
}

/** By row. A file can hold one long text for all its rows, so what is copied has a bound of its own. */
function copiesOf(table: Table, names: string[]): Record<string, Cell>[] {
  const find = columnFinder(table);
  const columns = names.map((name) => find(name, "copy"));
  const copies = range(table.rows).map((row) => columns.map((column) => [column.name, cellOf(column, row)] as const));
  if (sum(copies.map((cells) => sum(cells.map(([name, cell]) => name.length + String(cell).length)))) > MOST_COPIED)
    throw faultAt("too_large", "copy", `The copied cells are over ${MOST_COPIED / MEGABYTE} MB. Copy fewer columns.`);
  return copies.map(Object.fromEntries);
}

function withoutIntervals(answer: RowAnswer): RowAnswer {
  if (!("interval" in answer)) return answer;
  const { interval: _, predictiveInterval: __, ...rest } = answer;
  return rest as RowAnswer;
}

export function predict(
  problem: Described,
  source: Source,
  table: Table,
  options: PredictOptions = {},
): RowPrediction[] {
  const { model } = problem.spec;
  const kind = kindOf(model);
  if (!kind.predict) {
    throw new TemperaError("invalid_spec", `A ${model.type} model makes no predictions. Work them out from its draws.`);
  }
  if (options.times && model.type !== "regression")
    throw faultAt("invalid_spec", "times", `A ${model.type} model gives no survival. Leave times out.`);
  const draws = storedDrawsOf(problem, source);
  const [numbers, copies] = [rowNumbersOf(table), options.copy?.length ? copiesOf(table, options.copy) : undefined];
  return kind.predict(problem.outline, draws, conformed(table, problem.precedent), options).map((answer, place) => ({
    row: numbers[place],
    ...(copies && { copied: copies[place] }),
    ...(options.intervals === false ? withoutIntervals(answer) : answer),
  }));
}

export function effects(problem: Described, source: Source, table: Table, question: EffectsQuestion): Effects {
  const { model } = problem.spec;
  const kind = kindOf(model);
  if (!kind.effects)
    throw new TemperaError("invalid_spec", `Effects are of a regression, and this is a ${model.type} model.`);
  return kind.effects(
    problem.outline,
    storedDrawsOf(problem, source),
    { table, training: problem.precedent },
    question,
  );
}

export function drawsCsv(problem: Described, source: Source): Iterable<string> {
  return csvOf(problem.outline, drawsOf(problem, source));
}

export function exhibits(problem: Described, source: Source): Exhibits {
  const { spec, outline } = problem;
  const draws = drawsOf(problem, source);
  if (draws.count === 0) return { traces: [] };
  return { traces: tracesOf(outline, draws), ...kindOf(spec.model).exhibit?.(outline, draws, problem.precedent) };
}
