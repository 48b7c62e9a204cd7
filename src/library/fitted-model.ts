/** A fitted model in this process: all that a finished job offers, with no service and no Redis. */
import { amended } from "../data/amend.js";
import { readFile, readInline } from "../data/read/read-table.js";
import type { Table } from "../data/table.js";
import { onThisThread } from "../engine/fit.js";
import { readModelFile, type SavedModel, writeModelFile } from "../engine/result/model-file.js";
import { drawsCsv, drawsOf, effects, exhibits, predict } from "../engine/result/products.js";
import { type Data, type FitOptions, type Fitted, runRounds } from "../engine/run/rounds.js";
import { faultAt } from "../spec/errors.js";
import { limitsFrom } from "../spec/limits.js";
import { parseWith } from "../spec/parse.js";
import {
  type Effects,
  type EffectsQuestion,
  effectsQuestionSchema,
  type Predicted,
  type PredictOptions,
  predictOptionsSchema,
} from "../spec/questions.js";
import type { Result } from "../spec/result.js";
import { type Format, type InlineData, type Spec, type SpecInput, specSchema } from "../spec/spec.js";

type EffectsRequest = EffectsQuestion & { data?: Uint8Array | InlineData; format?: Format };

export interface FittedModel {
  /** With every default filled in. */
  readonly spec: Spec;
  readonly result: Result;
  /** One prediction for each row of a file's bytes or of inline data, in order. */
  predict<const Options extends PredictOptions = PredictOptions>(
    data: Uint8Array | InlineData,
    format?: Format,
    options?: Options,
  ): Promise<Predicted<Options>[]>;
  /** What the response would be if every row had each of some values. A model that was loaded needs `data`. */
  effects(request: EffectsRequest): Promise<Effects>;
  /** The stored draws, as CSV. */
  draws(): string;
  /** The report, as one self-contained HTML page. */
  report(): Promise<string>;
  /** The bytes of a model file, which `loadModel` and `tempera predict` read. */
  save(): Uint8Array;
}

/** `own` is the table that was fitted, as it was read. */
function modelOf(saved: SavedModel, own?: Table): FittedModel {
  const { problem, draws, result } = saved;
  const readRows = async (data: Uint8Array | InlineData, given: Format = {}): Promise<Table> => {
    const { format = {} } = parseWith(specSchema.pick({ format: true }), { format: given });
    const read = data instanceof Uint8Array ? readFile : readInline;
    return amended(await read(data as Uint8Array, format, limitsFrom(process.env), problem.precedent), format);
  };
  return {
    spec: problem.spec,
    result,
    async predict<Options>(
      data: Uint8Array | InlineData,
      format?: Format,
      given?: Options,
    ): Promise<Predicted<Options>[]> {
      const options = parseWith(predictOptionsSchema, given ?? {});
      return predict(problem, draws, await readRows(data, format), options) as Predicted<Options>[];
    },
    async effects({ data, format, ...asked }: EffectsRequest): Promise<Effects> {
      const question = parseWith(effectsQuestionSchema, asked);
      const table = data === undefined ? own && amended(own, problem.spec.format) : await readRows(data, format);
      if (table) return effects(problem, draws, table, question);
      throw faultAt("invalid_spec", "data", "A model file holds no table. Give the rows to average over as data.");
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

export function modelOfRun({ problem, checkpoints, result, table }: Fitted): FittedModel {
  return modelOf({ problem, draws: drawsOf(problem, checkpoints), result }, table);
}

/** As `fit`, but answers with the model, which has the result and can also predict and be saved. */
export async function fitModel(data: Data, spec: SpecInput, options: FitOptions = {}): Promise<FittedModel> {
  return modelOfRun(await runRounds(data, spec, options, onThisThread));
}

/** Reads the bytes of a model file. A damaged one is refused with a `TemperaError`. */
export function loadModel(bytes: Uint8Array): FittedModel {
  return modelOf(readModelFile(bytes));
}
