/** Tempering around the regression explorers, for posteriors whose rival sets of variables no single move connects. */

import type { Context, Sampler, SamplerKind } from "../../samplers/sampler.js";
import { Ladder } from "../../samplers/tempering/ladder.js";
import type { SamplerSettings } from "../../spec/sampler-spec.js";
import type { RegressionModel } from "../regression-model.js";
import type { RegressionOutline } from "../regression-outline.js";
import { autoSelection, selectionExplorer } from "./auto.js";
import type { SelectionExplorer } from "./explorer.js";
import { DispersedStart } from "./mode-search/dispersed-start.js";
import { SteadyNoiseExplorer } from "./steady-noise.js";

/** The hottest rung weighs the data as this many rows. It cannot be the prior, which under the g-prior is improper. */
const HOTTEST_ROWS = 4;
const MOST_RUNGS = 32;
/** Enough for the last window to measure each swap rate about a hundred times. */
const SHORTEST_WARMUP = 512;

export const temperedSelection: SamplerKind<RegressionOutline, RegressionModel, SamplerSettings<"tempered">> = {
  revision: 6,
  warmup: (outline: RegressionOutline): number =>
    Math.max(SHORTEST_WARMUP, autoSelection.warmup(outline, { type: "auto" })),
  create(model: RegressionModel, context: Context): Sampler {
    const hottest = Math.min(0.5, HOTTEST_ROWS / model.observations);
    const plan = { mostRungs: MOST_RUNGS, hasEvidence: false };
    if (!model.isConjugate) {
      const createRung = (): SelectionExplorer => selectionExplorer(model, context);
      const ladder = new Ladder(context, { ...plan, createRung, hottest: (): number => hottest });
      return new DispersedStart(model, context, ladder, () => ladder.state.rungs);
    }
    const ladder = new Ladder(context, {
      ...plan,
      createRung: (): SteadyNoiseExplorer => new SteadyNoiseExplorer(model, context),
      hottest: (coldest: SteadyNoiseExplorer): number => hottest * coldest.unexplained,
    });
    return new DispersedStart(model, context, ladder, () => ladder.state.rungs.map(({ state }) => state.explorer));
  },
};
