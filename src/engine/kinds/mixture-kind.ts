/** Normal mixtures, and the samplers that they take. */

import { requireTable } from "../../data/rows.js";
import type { Table } from "../../data/table.js";
import { type Arena, withArena } from "../../math/kernels/arena.js";
import { MixtureDensity } from "../../models/mixture/mixture-density.js";
import { MixtureModel } from "../../models/mixture/mixture-model.js";
import { hasClearModes, searchMixture } from "../../models/mixture/mixture-modes.js";
import { type MixtureOutline, outlineMixture, responseOn } from "../../models/mixture/mixture-outline.js";
import { warningsAboutMixture } from "../../models/mixture/mixture-warnings.js";
import { metropolisSamplers } from "../../samplers/metropolis/metropolis-samplers.js";
import { autoMixture, temperedMixture } from "../../samplers/tempering/mixture-samplers.js";
import type { MixtureSpec } from "../../spec/model.js";
import type { ParsedSpec } from "../../spec/spec.js";
import {
  demandsOfComponents,
  describeComponents,
  exhibitMixture,
  predictMixture,
} from "../result/mixture-components.js";
import type { ModelKind } from "./kind.js";

function build(outline: MixtureOutline, table: Table | undefined, arena: Arena): MixtureModel {
  return new MixtureModel(outline, responseOn(outline.spec.response, requireTable(table), outline.rows), arena);
}

export const mixture: ModelKind<MixtureOutline, MixtureModel> = {
  outline({ model, sampler, run }: ParsedSpec, table: Table | undefined): MixtureOutline {
    const outline = outlineMixture(model as MixtureSpec, requireTable(table));
    if (sampler.type !== "auto" && sampler.type !== "tempered") return outline;
    return withArena((arena) => {
      const built = build(outline, table, arena);
      const modes = searchMixture(built, run.maxSeconds);
      if (!modes) return outline;
      return sampler.type === "auto" && hasClearModes(built, modes, run.maxSeconds)
        ? { ...outline, hill: modes }
        : { ...outline, modes };
    });
  },
  build,
  samplers: {
    auto: autoMixture,
    tempered: temperedMixture,
    ...metropolisSamplers(
      (model: MixtureModel) => new MixtureDensity(model),
      ({ parameters }: MixtureOutline) => parameters.length - 1,
    ),
  },
  demands: demandsOfComponents,
  describe: describeComponents,
  warnings: warningsAboutMixture,
  predict: predictMixture,
  exhibit: exhibitMixture,
};
