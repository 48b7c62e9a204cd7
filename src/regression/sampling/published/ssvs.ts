/**
 * Stochastic search variable selection (George and McCulloch 1993). Every coefficient stays in the likelihood, and an
 * indicator chooses between its prior and a narrow normal spike, so the posterior is not that of the other samplers.
 */

import { logit } from "../../../math/special.js";
import type { Context, Sampler } from "../../../samplers/sampler.js";
import { faultAt } from "../../../spec/errors.js";
import type { SamplerSettings } from "../../../spec/sampler-spec.js";
import { coefficientPriorOf } from "../../priors/coefficient-priors.js";
import { drawOwnScale } from "../../priors/slab.js";
import type { RegressionModel } from "../../regression-model.js";
import type { RegressionOutline } from "../../regression-outline.js";
import { Selection } from "../../selection.js";
import { randomHalf } from "./indicator-moves.js";
import { PilotedSampler, piloted } from "./piloted.js";
import type { IndicatorKind } from "./sizing.js";

const SLAB_TO_SPIKE = 100;

class Ssvs extends PilotedSampler {
  /** `indicators` holds the terms that are under the slab. */
  declare readonly state: PilotedSampler["state"] & { indicators: Selection };
  private readonly spikePrecision: number;

  constructor(model: RegressionModel, context: Context, settings: SamplerSettings<"ssvs">) {
    super(model, context, settings);
    this.state.indicators = new Selection(model);
    this.spikePrecision = (settings.spikeSd as number) ** -2;
  }

  override start(): void {
    super.start();
    for (const term of randomHalf(this.model, this.context.random)) this.state.indicators.add(term);
  }

  protected override get slabbedTerms(): readonly number[] {
    return this.state.indicators.state.terms;
  }

  protected override startingTerms(): number[] {
    return this.model.free;
  }

  /** Given the coefficients, an indicator's odds are its prior odds times the ratio of slab to spike. */
  protected moveIndicators(): void {
    const { model, spikePrecision } = this;
    const { moves, indicators } = this.state;
    const { coefficients, scales } = moves.fit.selection.state;
    for (const term of model.free) {
      const [first, end] = [model.firstColumn[term], model.firstColumn[term + 1]];
      const wasIn = indicators.has(term);
      if (!wasIn) drawOwnScale(model.slab, term, scales, this.context.random);
      const slabPrecision = model.slab.precisionOf(term, scales);
      let squares = 0;
      for (let column = first; column < end; column++) squares += coefficients[column] ** 2;
      const logOdds =
        Math.log(indicators.prior.odds(term, wasIn)) +
        ((end - first) * Math.log(slabPrecision / spikePrecision) + (spikePrecision - slabPrecision) * squares) / 2;
      const isIn = logit(this.context.random.uniform()) < logOdds;
      if (isIn && !wasIn) indicators.add(term);
      if (wasIn && !isIn) indicators.remove(term);
    }
    const { ridge } = moves.coefficients;
    ridge.adopt(scales);
    for (const term of model.free) {
      const precision = indicators.has(term) ? model.slab.precisionOf(term, scales) : spikePrecision;
      ridge.precisions.fill(precision, model.firstColumn[term], model.firstColumn[term + 1]);
    }
  }
}

export const ssvs: IndicatorKind<"ssvs"> = {
  ...piloted,
  complete(asked: SamplerSettings<"ssvs">, outline: RegressionOutline): SamplerSettings<"ssvs"> {
    const settings = piloted.complete(asked, outline);
    const sd = coefficientPriorOf(outline.spec.prior).width(outline.spec.prior.coefficient);
    const { spikeSd = sd / SLAB_TO_SPIKE } = settings;
    if (spikeSd < sd) return { ...settings, spikeSd };
    throw faultAt("invalid_spec", "sampler.spikeSd", `Make spikeSd smaller than the coefficient prior's sd, ${sd}.`);
  },
  hasSpike: true,
  warnings: [
    {
      code: "different_posterior",
      message:
        "The ssvs sampler gives an excluded coefficient a narrow normal prior instead of zero, " +
        "so it targets a different posterior from the other samplers. Use auto for the model as it is stated.",
    },
  ],
  create: (model: RegressionModel, context: Context, settings: SamplerSettings<"ssvs">): Sampler =>
    new Ssvs(model, context, settings),
};
