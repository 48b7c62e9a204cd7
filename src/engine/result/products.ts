/** What is made from a run's stored draws on request. They come from its checkpoints, or from a model file. */
import { conformed } from "../../data/conform.js";
import type { Table } from "../../data/table.js";
import { Draws } from "../../posterior/draws.js";
import { csvOf } from "../../posterior/export.js";
import { tracesOf } from "../../posterior/trace-series.js";
import { TemperaError } from "../../spec/errors.js";
import type { Exhibits } from "../../spec/exhibits.js";
import type { RowPrediction } from "../../spec/result.js";
import { kindOf } from "../kinds/all-kinds.js";
import type { Problem } from "../problem.js";
import { mainSlotsOf } from "../run/plan.js";
import { type Checkpoints, sampleOf } from "../run/sample.js";

/** The parts of a problem that give its draws their meaning. */
export type Described = Pick<Problem, "spec" | "outline" | "precedent">;

type Source = Checkpoints | Draws;

export function drawsOf({ spec }: Described, source: Source): Draws {
  return source instanceof Draws ? source : sampleOf(source, mainSlotsOf(spec)).draws;
}

/** Counted from 1 over the file's rows of data, those that were skipped too. */
function rowNumbersOf({ rows, skipped }: Table): number[] {
  const [gone, numbers] = [new Set(skipped), [] as number[]];
  for (let row = 1; numbers.length < rows; row++) if (!gone.has(row)) numbers.push(row);
  return numbers;
}

export function predict(problem: Described, source: Source, table: Table): RowPrediction[] {
  const { model } = problem.spec;
  const kind = kindOf(model);
  if (!kind.predict) {
    throw new TemperaError("invalid_spec", `A ${model.type} model makes no predictions. Work them out from its draws.`);
  }
  const draws = drawsOf(problem, source);
  if (draws.count === 0) throw new TemperaError("no_result_yet", "No draw is stored yet. Wait, or extend the job.");
  const numbers = rowNumbersOf(table);
  return kind
    .predict(problem.outline, draws, conformed(table, problem.precedent))
    .map((prediction, place) => ({ row: numbers[place], ...prediction }));
}

export function drawsCsv(problem: Described, source: Source): Iterable<string> {
  return csvOf(problem.outline, drawsOf(problem, source));
}

export function exhibits(problem: Described, source: Source): Exhibits {
  const { spec, outline } = problem;
  const draws = drawsOf(problem, source);
  if (draws.count === 0) return { traces: [] };
  return { traces: tracesOf(outline, draws), ...kindOf(spec.model).exhibit?.(outline, draws) };
}
