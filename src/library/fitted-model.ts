/** A fitted model in this process: all that a finished job offers, with no service and no Redis. */
import { amended } from "../data/amend.js";
import { readFile, readInline } from "../data/read/read-table.js";
import { onThisThread } from "../engine/fit.js";
import { readModelFile, type SavedModel, writeModelFile } from "../engine/result/model-file.js";
import { drawsCsv, drawsOf, exhibits, predict } from "../engine/result/products.js";
import { type Data, type FitOptions, type Fitted, runRounds } from "../engine/run/rounds.js";
import { limitsFrom } from "../spec/limits.js";
import { parseWith } from "../spec/parse.js";
import type { Result, RowPrediction } from "../spec/result.js";
import { type Format, type InlineData, type Spec, type SpecInput, specSchema } from "../spec/spec.js";

export interface FittedModel {
  /** With every default filled in. */
  readonly spec: Spec;
  readonly result: Result;
  /** One prediction for each row of a file's bytes or of inline data, in order. */
  predict(data: Uint8Array | InlineData, format?: Format): Promise<RowPrediction[]>;
  /** The stored draws, as CSV. */
  draws(): string;
  /** The report, as one self-contained HTML page. */
  report(): Promise<string>;
  /** The bytes of a model file, which `loadModel` and `tempera predict` read. */
  save(): Uint8Array;
}

function modelOf(saved: SavedModel): FittedModel {
  const { problem, draws, result } = saved;
  return {
    spec: problem.spec,
    result,
    async predict(data: Uint8Array | InlineData, given: Format = {}): Promise<RowPrediction[]> {
      const { format = {} } = parseWith(specSchema.pick({ format: true }), { format: given });
      const read = data instanceof Uint8Array ? readFile : readInline;
      const table = await read(data as Uint8Array, format, limitsFrom(process.env), problem.precedent);
      return predict(problem, draws, amended(table, format));
    },
    draws: (): string => [...drawsCsv(problem, draws)].join(""),
    async report(): Promise<string> {
      // The plotting library is slow to load.
      const { renderReport } = await import("../report/render-report.js");
      return renderReport({ spec: problem.spec, result, exhibits: exhibits(problem, draws) });
    },
    save: (): Uint8Array => writeModelFile(saved),
  };
}

export function modelOfRun({ problem, checkpoints, result }: Fitted): FittedModel {
  return modelOf({ problem, draws: drawsOf(problem, checkpoints), result });
}

/** As `fit`, but answers with the model, which has the result and can also predict and be saved. */
export async function fitModel(data: Data, spec: SpecInput, options: FitOptions = {}): Promise<FittedModel> {
  return modelOfRun(await runRounds(data, spec, options, onThisThread));
}

/** Reads the bytes of a model file. A damaged one is refused with a `TemperaError`. */
export function loadModel(bytes: Uint8Array): FittedModel {
  return modelOf(readModelFile(bytes));
}
