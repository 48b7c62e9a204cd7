/** The default samplers for mixtures and custom models: a ladder from the posterior all the way to the prior. */

import { clamp } from "../../math/special.js";
import { CustomDensity } from "../../models/custom/density.js";
import type { MixtureModel } from "../../models/mixture/model.js";
import type { Outline } from "../../models/outline.js";
import type { SamplerSettings } from "../../spec/sampler.js";
import type { Context, Sampler, SamplerKind } from "../sampler.js";
import { Ladder } from "./ladder.js";
import { MixtureExplorer } from "./mixture.js";
import { SliceExplorer } from "./slice.js";

const TO_THE_PRIOR = { hottest: (): number => 0, mostRungs: 128 };

export const autoMixture: SamplerKind<Outline, MixtureModel, SamplerSettings<"auto">> = {
  warmup: (): number => 1000,
  create(model: MixtureModel, context: Context): Sampler {
    return new Ladder(context, {
      ...TO_THE_PRIOR,
      createRung: (): MixtureExplorer => new MixtureExplorer(model, context),
      hasEvidence: true,
    });
  },
};

export const autoCustom: SamplerKind<Outline, CustomDensity, SamplerSettings<"auto">> = {
  // A cheap model can afford a longer search for its modes.
  warmup: ({ parameters, rows }: Outline): number =>
    Math.round(clamp(2e5 / (parameters.length * (20 + rows.length)), 1000, 3000)),
  // Each rung holds its axes and a covariance.
  bytesPerChain: ({ parameters }: Outline): number => 16 * parameters.length ** 2 * TO_THE_PRIOR.mostRungs,
  create({ model, anchor }: CustomDensity, context: Context): Sampler {
    const density = new CustomDensity(model, anchor, true);
    const createRung = (): SliceExplorer => new SliceExplorer(density, context);
    return new Ladder(context, { ...TO_THE_PRIOR, createRung, hasEvidence: model.hasPriors });
  },
};
