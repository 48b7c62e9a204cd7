/** Models that users write as expressions, and the samplers that they take. */
import { CustomDensity } from "../../models/custom/density.js";
import { CustomModel } from "../../models/custom/model.js";
import { type CustomOutline, outlineCustom } from "../../models/custom/outline.js";
import { Tape } from "../../models/custom/tape.js";
import { metropolisSamplers } from "../../samplers/metropolis/kinds.js";
import { autoCustom } from "../../samplers/tempering/auto.js";
import type { CustomSpec } from "../../spec/model.js";
import type { ModelKind } from "./kind.js";

export const custom: ModelKind<CustomOutline, CustomDensity> = {
  outline: ({ model }, table, limits) => outlineCustom(model as CustomSpec, table, limits),
  build: ({ spec, rows, anchor }, table) => new CustomDensity(new CustomModel(spec, table, rows, new Tape()), anchor),
  samplers: {
    auto: autoCustom,
    ...metropolisSamplers(
      (density: CustomDensity) => density,
      ({ parameters }: CustomOutline) => parameters.length,
    ),
  },
};
