/** Models that users write as expressions, and the samplers that they take. */

import type { Table } from "../../data/table.js";
import { CustomDensity } from "../../models/custom/density.js";
import { CustomModel } from "../../models/custom/model.js";
import { type CustomOutline, outlineCustom } from "../../models/custom/outline.js";
import { Tape } from "../../models/custom/tape.js";
import { metropolisSamplers } from "../../samplers/metropolis/kinds.js";
import { autoCustom } from "../../samplers/tempering/auto.js";
import type { Limits } from "../../spec/limits.js";
import type { CustomSpec } from "../../spec/model.js";
import type { ParsedSpec } from "../../spec/spec.js";
import type { ModelKind } from "./kind.js";

export const custom: ModelKind<CustomOutline, CustomDensity> = {
  outline: ({ model }: ParsedSpec, table: Table | undefined, limits: Limits): CustomOutline =>
    outlineCustom(model as CustomSpec, table, limits),
  build: ({ spec, rows, anchor }: CustomOutline, table: Table | undefined): CustomDensity =>
    new CustomDensity(new CustomModel(spec, table, rows, new Tape()), anchor),
  samplers: {
    auto: autoCustom,
    ...metropolisSamplers(
      (density: CustomDensity) => density,
      ({ parameters }: CustomOutline) => parameters.length,
    ),
  },
};
