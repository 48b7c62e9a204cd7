/** What the conventional samplers of Araki and others (2015) share: a pilot run in warm-up, then fixed tuning. */
import type { Observation } from "../../../models/observation.js";
import type { Context, Report, Sampler } from "../../../samplers/sampler.js";
import { Rate } from "../../../samplers/tuning.js";
import { faultAt } from "../../../spec/errors.js";
import type { SamplerSettings } from "../../../spec/sampler-spec.js";
import { coefficientPriorOf } from "../../priors/coefficient-priors.js";
import { isConjugate, type RegressionModel } from "../../regression-model.js";
import type { RegressionOutline } from "../../regression-outline.js";
import { IndicatorMoves, randomHalf } from "./indicator-moves.js";
import type { Moments } from "./moments.js";
import { Pilot, warmupWithPilot } from "./pilot.js";
import { burnIn, bytesOfMatrices, designWidth, refuseUnfit, standardScale } from "./sizing.js";

type PilotedSettings = SamplerSettings<"gvs" | "kuo-mallick" | "rjmcmc" | "ssvs">;

/** A conjugate model needs no random walk, so there only a sampler that draws entrants from the pilot runs one. */
function completePiloted<Settings extends PilotedSettings>(settings: Settings, outline: RegressionOutline): Settings {
  const { type } = settings;
  refuseUnfit(type, outline);
  if (!coefficientPriorOf(outline.spec.prior).isIndependent) {
    const message = `The ${type} sampler needs the normal or cauchy coefficient prior. For a g-prior use auto or adaptive-ims.`;
    throw faultAt("invalid_spec", "sampler.type", message);
  }
  if (isConjugate(outline))
    return type === "gvs" || type === "rjmcmc" ? { pilotIterations: 100, ...settings } : settings;
  return { pilotIterations: 10_000, proposalScale: standardScale(designWidth(outline)), ...settings };
}

/** The parts of a `SamplerKind` that do not differ between these samplers. */
export const piloted = {
  revision: 3,
  complete: completePiloted,
  warmup: (outline: RegressionOutline, { pilotIterations = 0 }: PilotedSettings): number =>
    warmupWithPilot(pilotIterations, burnIn(outline)),
  bytesPerChain: (outline: RegressionOutline): number => bytesOfMatrices(outline, 6),
};

export abstract class PilotedSampler implements Sampler {
  readonly state: { moves: IndicatorMoves; pilot: Pilot; acceptance: Rate };
  private readonly scale: number;

  constructor(
    protected readonly model: RegressionModel,
    protected readonly context: Context,
    { pilotIterations = 0, proposalScale = standardScale(model.width) }: PilotedSettings,
  ) {
    const pilot = new Pilot(model, context, pilotIterations);
    this.state = { moves: new IndicatorMoves(model, context, pilot.state.moments), pilot, acceptance: new Rate() };
    this.scale = proposalScale;
  }

  protected get moments(): Moments {
    return this.state.pilot.state.moments;
  }

  start(): void {
    this.state.moves.start(this.startingTerms(), this.state.pilot.start());
  }

  step(iteration: number): void {
    const { moves, pilot, acceptance } = this.state;
    if (!pilot.isDone) {
      pilot.advance();
      return;
    }
    moves.renewParameters(iteration < this.context.warmup, this.slabbedTerms);
    this.moveIndicators();
    const accepted = moves.renewCoefficients(this.scale);
    if (iteration >= this.context.warmup && !Number.isNaN(accepted)) acceptance.add(accepted);
  }

  observe(out: Observation): void {
    this.state.moves.observe(out, this.slabbedTerms);
  }

  report(): Report {
    const { acceptance, pilot } = this.state;
    return { acceptance: acceptance.value, adaptation: { pilotIterations: pilot.length } };
  }

  /** The terms that count as in. */
  protected get slabbedTerms(): readonly number[] {
    return this.state.moves.fit.selection.state.terms;
  }

  protected startingTerms(): number[] {
    return randomHalf(this.model, this.context.random);
  }

  protected abstract moveIndicators(): void;
}
