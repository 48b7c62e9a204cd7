/** The default samplers for mixtures and custom models: a ladder from the posterior all the way to the prior. */
import { clamp } from "../../math/special.js";
import { CustomDensity } from "../../models/custom/density.js";
import type { MixtureModel } from "../../models/mixture/model.js";
import type { Outline } from "../../models/outline.js";
import type { SamplerSettings } from "../../spec/sampler.js";
import type { SamplerKind } from "../sampler.js";
import { Ladder } from "./ladder.js";
import { MixtureExplorer } from "./mixture.js";
import { SliceExplorer } from "./slice.js";

const TO_THE_PRIOR = { hottest: (): number => 0, mostRungs: 128 };

export const autoMixture: SamplerKind<Outline, MixtureModel, SamplerSettings<"auto">> = {
  warmup: () => 1000,
  create(model, context) {
    return new Ladder(context, {
      ...TO_THE_PRIOR,
      createRung: () => new MixtureExplorer(model, context),
      hasEvidence: true,
    });
  },
};

export const autoCustom: SamplerKind<Outline, CustomDensity, SamplerSettings<"auto">> = {
  // A cheap model can afford a longer search for its modes.
  warmup: ({ parameters, rows }) => Math.round(clamp(2e5 / (parameters.length * (20 + rows.length)), 1000, 3000)),
  // Each rung holds its axes and a covariance.
  bytesPerChain: ({ parameters }) => 16 * parameters.length ** 2 * TO_THE_PRIOR.mostRungs,
  create({ model, anchor }, context) {
    const density = new CustomDensity(model, anchor, true);
    const createRung = (): SliceExplorer => new SliceExplorer(density, context);
    return new Ladder(context, { ...TO_THE_PRIOR, createRung, hasEvidence: model.hasPriors });
  },
};
