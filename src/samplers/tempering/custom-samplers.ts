/** `auto` and `tempered` for custom models. The search for modes decides between a bridge and a ladder to the prior. */
import { clamp } from "../../math/special.js";
import type { CustomDensities } from "../../models/custom/custom-densities.js";
import { type CustomOutline, isUnimodal } from "../../models/custom/custom-outline.js";
import { FittedNormal } from "../../models/modes/fitted-normal.js";
import type { SamplerSettings } from "../../spec/sampler-spec.js";
import type { Explorer } from "../explorer.js";
import { Dynamics } from "../hamiltonian/hamiltonian-move.js";
import type { Context, Sampler, SamplerKind } from "../sampler.js";
import { bridgeToNormal, bridgeWarmup } from "./bridge-to-normal.js";
import { ChainSearch, EFFORT, Searching } from "./chain-search.js";
import { HamiltonianExplorer } from "./explorers/hamiltonian-explorer.js";
import { ModeJump, startsAtMode } from "./explorers/mode-jump.js";
import { SliceExplorer } from "./explorers/slice-explorer.js";
import { Ladder, TO_THE_PRIOR } from "./ladder.js";

/** A sweep of slices takes a few evaluations for each coordinate, so beyond this many, gradients are the better buy. */
const MOST_SLICED = 12;
const JUMP_RATE = 1;

/** What a rung, or a bridge, holds in matrices. */
function bytesPerRung({ anchor: { length } }: CustomOutline): number {
  return 8 * (3 * Math.min(length ** 2, 100_000) + 10 * length);
}

export const temperedCustom: SamplerKind<CustomOutline, CustomDensities, SamplerSettings<"tempered">> = {
  revision: 4,
  // A cheap model can afford a longer search for its modes.
  warmup: ({ anchor, rows }: CustomOutline): number =>
    Math.round(clamp(2e5 / (anchor.length * (20 + rows.length)), 1000, 3000)),
  bytesPerChain: (outline: CustomOutline): number => bytesPerRung(outline) * TO_THE_PRIOR.mostRungs,
  create(densities: CustomDensities, context: Context): Sampler {
    const [density, { terrain }] = [densities.toPrior, densities.outline];
    const ladderOf = (createRung: (rung: number) => Explorer): Sampler =>
      new Ladder(context, {
        ...TO_THE_PRIOR,
        createRung,
        hasEvidence: densities.model.isProper,
        isCostly: density.nanoseconds * density.dimension > 1e4,
      });
    if (!terrain) return ladderOf(() => new SliceExplorer(density, context));
    const { modes, pattern } = terrain.survey;
    const search = new ChainSearch(density, terrain.survey, EFFORT.ladder);
    const jump = new ModeJump(density, search, context, JUMP_RATE);
    const isSmooth = !terrain.jumps && density.dimension > MOST_SLICED;
    const dynamics = isSmooth && new Dynamics(density, new FittedNormal(pattern), context);
    const ladder = ladderOf((rung) =>
      dynamics
        ? new HamiltonianExplorer(dynamics, jump, modes[context.chain % modes.length])
        : new SliceExplorer(density, context, jump, startsAtMode(rung, context)),
    );
    return new Searching(ladder, search, context);
  },
};

export const autoCustom: SamplerKind<CustomOutline, CustomDensities, SamplerSettings<"auto">> = {
  revision: 4,
  warmup: (outline: CustomOutline): number =>
    isUnimodal(outline) ? bridgeWarmup(outline.terrain.survey) : temperedCustom.warmup(outline, { type: "tempered" }),
  bytesPerChain: (outline: CustomOutline): number =>
    bytesPerRung(outline) * (isUnimodal(outline) ? 1 : TO_THE_PRIOR.mostRungs),
  create(densities: CustomDensities, context: Context, { evidence = true }: SamplerSettings<"auto">): Sampler {
    const { outline } = densities;
    if (!isUnimodal(outline)) return temperedCustom.create(densities, context, { type: "tempered" });
    const { posterior, model } = densities;
    return bridgeToNormal(posterior, outline.terrain.survey, evidence && model.isProper, context);
  },
};
