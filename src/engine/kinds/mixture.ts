/** Normal mixtures, and the samplers that they take. */
import { requireTable } from "../../data/rows.js";
import { cautionsAboutMixture } from "../../models/mixture/cautions.js";
import { MixtureDensity } from "../../models/mixture/density.js";
import { MixtureModel } from "../../models/mixture/model.js";
import { type MixtureOutline, outlineMixture, responseOn } from "../../models/mixture/outline.js";
import { describeComponents, exhibitMixture, predictMixture } from "../../posterior/mixture.js";
import { metropolisSamplers } from "../../samplers/metropolis/kinds.js";
import { autoMixture } from "../../samplers/tempering/auto.js";
import type { MixtureSpec } from "../../spec/model.js";
import type { ModelKind } from "./kind.js";

export const mixture: ModelKind<MixtureOutline, MixtureModel> = {
  outline: ({ model }, table) => outlineMixture(model as MixtureSpec, requireTable(table)),
  build: (outline, table, arena) =>
    new MixtureModel(outline, responseOn(outline.spec.response, requireTable(table), outline.rows), arena),
  samplers: {
    auto: autoMixture,
    ...metropolisSamplers(
      (model: MixtureModel) => new MixtureDensity(model),
      ({ parameters }: MixtureOutline) => parameters.length - 1,
    ),
  },
  describe: describeComponents,
  cautions: cautionsAboutMixture,
  predict: predictMixture,
  exhibit: exhibitMixture,
};
