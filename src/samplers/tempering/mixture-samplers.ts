/** `auto` and `tempered` for mixtures. */
import type { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import type { MixtureModel } from "../../models/mixture/mixture-model.js";
import type { MixtureOutline } from "../../models/mixture/mixture-outline.js";
import { ModeReference } from "../../models/mixture/mode-reference.js";
import { OrderedMixtureDensity } from "../../models/mixture/ordered-density.js";
import type { FoundModes } from "../../models/modes/mode-search.js";
import { FIRST_PARAMETER, type Observation } from "../../models/observation.js";
import type { SamplerSettings } from "../../spec/sampler-spec.js";
import type { Context, Report, Sampler, SamplerKind } from "../sampler.js";
import { ChainSearch, EFFORT, type Effort, Searching, withRivalMode } from "./chain-search.js";
import { MixtureBridgeExplorer } from "./explorers/mixture-bridge.js";
import { type Jumps, MixtureExplorer } from "./explorers/mixture-explorer.js";
import { ModeJump, startsAtMode } from "./explorers/mode-jump.js";
import { Ladder, TO_THE_PRIOR } from "./ladder.js";

const WARMUP = { bridge: 300, ladder: 1000 };
/** A bridge that swaps less often than this does not fit the posterior, and so cannot weigh its modes. */
const LEAST_SWAP_RATE = 0.05;
const JUMP_RATE = 0.1;

/**
 * Gives each draw's components new labels at random (Frühwirth-Schnatter 2001), which leaves the posterior as it is. No
 * time then goes on waiting for the labels to cross, and the stop rule looks at the ordered components.
 */
class Relabelled implements Sampler {
  readonly state: { sampler: Sampler };
  private readonly labels: number[];

  constructor(
    sampler: Sampler,
    count: number,
    private readonly random: Random,
  ) {
    this.state = { sampler };
    this.labels = range(count);
  }

  start(): void {
    this.state.sampler.start();
  }

  step(iteration: number): ReturnType<Sampler["step"]> {
    return this.state.sampler.step(iteration);
  }

  observe(out: Observation): void {
    this.state.sampler.observe(out);
    const labels = this.random.shuffle([...this.labels]);
    const { values, count } = out.draw;
    const sampled = values.slice(FIRST_PARAMETER, count);
    for (let i = 0; i < sampled.length; i++) {
      const k = i % labels.length;
      values[FIRST_PARAMETER + i] = sampled[i - k + labels[k]];
    }
  }

  report(): Report {
    const report = this.state.sampler.report();
    const { reference, swapRates = [] } = report.tempering ?? {};
    return reference && swapRates[0] < LEAST_SWAP_RATE ? withRivalMode(report) : report;
  }
}

const isCostly = ({ y, count }: MixtureModel): boolean => y.length * count > 1e4;

/** A chain's own search, and jumps between the modes that it knows. */
function searchAndJumps(
  found: FoundModes,
  effort: Effort,
  model: MixtureModel,
  context: Context,
): Jumps & { search: ChainSearch } {
  const search = new ChainSearch(new OrderedMixtureDensity(model, false), found, effort);
  const density = new OrderedMixtureDensity(model, true);
  return { search, density, jump: new ModeJump(density, search, context, JUMP_RATE) };
}

function ladderOn(model: MixtureModel, context: Context): Sampler {
  const found = model.outline.hill ?? model.outline.modes;
  const jumps = found && searchAndJumps(found, EFFORT.ladder, model, context);
  const ladder = new Ladder(context, {
    ...TO_THE_PRIOR,
    createRung: (rung: number): MixtureExplorer =>
      new MixtureExplorer(model, context, jumps, startsAtMode(rung, context)),
    hasEvidence: true,
    isCostly: isCostly(model),
  });
  return jumps ? new Searching(ladder, jumps.search, context) : ladder;
}

/** Between a mixture and its prior lie phase transitions that states seldom cross, so this ladder avoids them. */
function bridgeTo(found: FoundModes, model: MixtureModel, context: Context): Sampler {
  const jumps = searchAndJumps(found, EFFORT.bridge, model, context);
  const density = new OrderedMixtureDensity(model, false);
  const reference = new ModeReference(density, found);
  const ladder = new Ladder(context, {
    createRung: (): MixtureBridgeExplorer =>
      new MixtureBridgeExplorer(new MixtureExplorer(model, context, jumps, true), density, reference, context.random),
    hottest: (): number => 0,
    mostRungs: 2,
    isCostly: isCostly(model),
    hasEvidence: true,
    toNormal: { shared: {}, gapsFor: (): number => 1 },
  });
  return new Searching(ladder, jumps.search, context);
}

/**
 * No move of this one merely permutes the labels, so their agreement shows real crossings. Only where `auto` has turned
 * to it, from its bridge, are the labels dealt at random.
 */
export const temperedMixture: SamplerKind<MixtureOutline, MixtureModel, SamplerSettings<"tempered">> = {
  revision: 2,
  warmup: (): number => WARMUP.ladder,
  create(model: MixtureModel, context: Context): Sampler {
    const ladder = ladderOn(model, context);
    return model.outline.hill ? new Relabelled(ladder, model.count, context.random) : ladder;
  },
};

export const autoMixture: SamplerKind<MixtureOutline, MixtureModel, SamplerSettings<"auto">> = {
  revision: 4,
  warmup: ({ hill }: MixtureOutline): number => (hill ? WARMUP.bridge : WARMUP.ladder),
  create(model: MixtureModel, context: Context): Sampler {
    const { hill } = model.outline;
    return new Relabelled(
      hill ? bridgeTo(hill, model, context) : ladderOn(model, context),
      model.count,
      context.random,
    );
  },
};
