/** `auto` and `tempered` for mixtures. */
import type { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import type { MixtureModel } from "../../models/mixture/mixture-model.js";
import type { MixtureOutline } from "../../models/mixture/mixture-outline.js";
import { OrderedMixtureDensity } from "../../models/mixture/ordered-density.js";
import { FIRST_PARAMETER, type Observation } from "../../models/observation.js";
import type { SamplerSettings } from "../../spec/sampler-spec.js";
import type { Context, Report, Sampler, SamplerKind } from "../sampler.js";
import { bridgeToNormal, bridgeWarmup } from "./bridge-to-normal.js";
import { ChainSearch, EFFORT, Searching } from "./chain-search.js";
import { MixtureExplorer } from "./explorers/mixture-explorer.js";
import { ModeJump, startsAtMode } from "./explorers/mode-jump.js";
import { Ladder, TO_THE_PRIOR } from "./ladder.js";

const LADDER_WARMUP = 1000;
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
    return this.state.sampler.report();
  }
}

function ladderOn(model: MixtureModel, context: Context): Sampler {
  const ladderOf = (createRung: (rung: number) => MixtureExplorer): Sampler =>
    new Ladder(context, {
      ...TO_THE_PRIOR,
      createRung,
      hasEvidence: true,
      isCostly: model.y.length * model.count > 1e4,
    });
  const found = model.outline.hill ?? model.outline.modes;
  if (!found) return ladderOf(() => new MixtureExplorer(model, context));
  const search = new ChainSearch(new OrderedMixtureDensity(model, false), found, EFFORT.ladder);
  const density = new OrderedMixtureDensity(model, true);
  const modes = { density, jump: new ModeJump(density, search, context, JUMP_RATE) };
  const ladder = ladderOf((rung) => new MixtureExplorer(model, context, modes, startsAtMode(rung, context)));
  return new Searching(ladder, search, context);
}

/**
 * No move of this one merely permutes the labels, so their agreement shows real crossings. Only where `auto` has turned
 * to it, having taken the posterior as unimodal, are the labels dealt at random.
 */
export const temperedMixture: SamplerKind<MixtureOutline, MixtureModel, SamplerSettings<"tempered">> = {
  revision: 2,
  warmup: (): number => LADDER_WARMUP,
  create(model: MixtureModel, context: Context): Sampler {
    const ladder = ladderOn(model, context);
    return model.outline.hill ? new Relabelled(ladder, model.count, context.random) : ladder;
  },
};

export const autoMixture: SamplerKind<MixtureOutline, MixtureModel, SamplerSettings<"auto">> = {
  revision: 4,
  warmup: ({ hill }: MixtureOutline): number => (hill ? bridgeWarmup(hill) : LADDER_WARMUP),
  create(model: MixtureModel, context: Context): Sampler {
    const { hill } = model.outline;
    const [sampled, searched] = [true, false].map((keepsOrder) => new OrderedMixtureDensity(model, keepsOrder));
    const sampler = hill ? bridgeToNormal(sampled, searched, hill, true, context) : ladderOn(model, context);
    return new Relabelled(sampler, model.count, context.random);
  },
};
