/** What the engine needs to know about one kind of model. */
import type { ReadOptions } from "../../data/read-options.js";
import type { Population } from "../../data/scenario.js";
import type { Table } from "../../data/table.js";
import type { Arena } from "../../math/kernels/arena.js";
import type { Outline } from "../../models/outline.js";
import type { Draws } from "../../posterior/draws.js";
import type { Demand } from "../../posterior/sampler-demands.js";
import type { SamplerKind } from "../../samplers/sampler.js";
import type { Exhibits } from "../../spec/exhibits.js";
import type { Limits } from "../../spec/limits.js";
import type { Effects, EffectsQuestion, PredictOptions, RowAnswer } from "../../spec/questions.js";
import type { Result, Warning } from "../../spec/result.js";
import type { SamplerName, SamplerSettings } from "../../spec/sampler-spec.js";
import type { ParsedSpec } from "../../spec/spec.js";

/** What every kind of model estimates, and whether its sampler has a spike of some width in place of zero. */
export type Findings = Pick<Result, "variables" | "parameters"> & { hasSpike?: boolean };

export interface ModelKind<ItsOutline extends Outline = Outline, Model = unknown> {
  /** Checks the model against the data. An outline is plain data, and is stored with its job. */
  outline(spec: ParsedSpec, table: Table | undefined, limits: Limits): ItsOutline;
  /** Lays the model out for sampling. The chains on one thread share it. */
  build(outline: ItsOutline, table: Table | undefined, arena: Arena): Model;
  /** At least how much of the kernels' memory the model and one chain take, where that can be much. */
  workingBytes?(outline: ItsOutline, sampler: SamplerName): number;
  readonly samplers: { [Name in SamplerName]?: SamplerKind<ItsOutline, Model, SamplerSettings<Name>> };
  /** What this kind asks of the draws of `auto`, beyond the precision of its parameters. */
  demands?(outline: ItsOutline, draws: Draws, targetEss: number): Demand[];
  /** What this kind adds to a result. The model is given only once the run has ended. */
  describe?(outline: ItsOutline, draws: Draws, findings: Findings, model?: Model): Partial<Result>;
  /** What a statistician would remark on in a finished fit. */
  warnings?(model: Model, result: Result): Warning[];
  /** The same, for a kind that also tests its fit against the data. */
  check?(model: Model, result: Result): Pick<Result, "checks" | "warnings">;
  predict?(outline: ItsOutline, draws: Draws, table: Table, options: PredictOptions): RowAnswer[];
  /** What the response would be if every row had each of some values. */
  effects?(outline: ItsOutline, draws: Draws, population: Population, question: EffectsQuestion): Effects;
  exhibit?(outline: ItsOutline, draws: Draws, training?: ReadOptions): Partial<Exhibits>;
}
