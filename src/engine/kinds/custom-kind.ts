/** Models that users write as expressions, and the samplers that they take. */

import type { Table } from "../../data/table.js";
import type { Arena } from "../../math/kernels/arena.js";
import { CustomDensities } from "../../models/custom/custom-densities.js";
import { type CustomOutline, type Need, outlineCustom } from "../../models/custom/custom-outline.js";
import { warningsAboutCustom } from "../../models/custom/custom-warnings.js";
import type { Draws } from "../../posterior/draws.js";
import { metropolisSamplers } from "../../samplers/metropolis/metropolis-samplers.js";
import { autoCustom, temperedCustom } from "../../samplers/tempering/custom-samplers.js";
import type { CustomSpec } from "../../spec/custom.js";
import type { Limits } from "../../spec/limits.js";
import type { Result } from "../../spec/result.js";
import type { SamplerName } from "../../spec/sampler-spec.js";
import type { ParsedSpec } from "../../spec/spec.js";
import { describeCustomFit } from "../custom/custom-fit.js";
import { predictCustom } from "../custom/custom-prediction.js";
import type { Findings, ModelKind } from "./kind.js";

/** The proposal variances of `pt` are given for the plain coordinates, so it keeps those. */
const NEEDS: Partial<Record<SamplerName, Need>> = {
  auto: "modes",
  tempered: "modes",
  "adaptive-pt": "coordinates",
  "adaptive-metropolis": "coordinates",
};

export const custom: ModelKind<CustomOutline, CustomDensities> = {
  outline: ({ model, sampler, run }: ParsedSpec, table: Table | undefined, limits: Limits): CustomOutline =>
    outlineCustom(model as CustomSpec, table, limits, NEEDS[sampler.type] ?? "nothing", run.maxSeconds),
  build: (outline: CustomOutline, table: Table | undefined, arena: Arena): CustomDensities =>
    new CustomDensities(outline, table, arena),
  samplers: {
    auto: autoCustom,
    tempered: temperedCustom,
    ...metropolisSamplers(
      ({ posterior }: CustomDensities) => posterior,
      ({ anchor }: CustomOutline) => anchor.length,
    ),
  },
  describe: (outline: CustomOutline, draws: Draws, _: Findings, built?: CustomDensities): Partial<Result> =>
    built ? describeCustomFit(outline, built.table, draws) : {},
  warnings: warningsAboutCustom,
  predict: predictCustom,
};
