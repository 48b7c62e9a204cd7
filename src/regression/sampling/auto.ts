/** The default sampler for regression: one explorer that tunes itself in warm-up, guided to the posterior's modes. */
import { clamp } from "../../math/special.js";
import { sum } from "../../math/statistics.js";
import type { Observation } from "../../models/observation.js";
import type { Context, Report, Sampler, SamplerKind } from "../../samplers/sampler.js";
import { closesWindow } from "../../samplers/tuning.js";
import type { SamplerSettings } from "../../spec/sampler-spec.js";
import { hasShortTail } from "../priors/complete-priors.js";
import { isConjugate, type RegressionModel } from "../regression-model.js";
import type { RegressionOutline } from "../regression-outline.js";
import { ConjugateChain } from "./conjugate-chain.js";
import { SelectionExplorer } from "./explorer.js";
import { DispersedStart } from "./mode-search/dispersed-start.js";
import { CONJUGATE, GENERAL } from "./schedule.js";
import { SurrogateChain } from "./surrogate-chain.js";

/** With so many rows for each parameter the posterior is all but normal, and there is little to learn. */
const ROWS_FOR_NORMALITY = 1000;
const FEW_VARIABLES = 20;

/** Whether the prior keeps a wide table's models small, which leaves warm-up no secondary mode to learn of. */
function isSparse({ spec, priorInclusion }: RegressionOutline): boolean {
  return hasShortTail(spec.prior.inclusion) && sum(priorInclusion) <= FEW_VARIABLES;
}

export function selectionExplorer(model: RegressionModel, context: Context): SelectionExplorer {
  return model.isConjugate
    ? new SelectionExplorer(new ConjugateChain(model, context), CONJUGATE)
    : new SelectionExplorer(new SurrogateChain(model, context), GENERAL);
}

class AutoSelection implements Sampler {
  readonly state: { explorer: SelectionExplorer };

  constructor(
    explorer: SelectionExplorer,
    private readonly warmup: number,
  ) {
    this.state = { explorer };
  }

  start(): void {
    this.state.explorer.start();
  }

  step(iteration: number): void {
    const { warmup } = this;
    const { explorer } = this.state;
    explorer.explore(1, iteration < warmup);
    if (iteration >= warmup && warmup > 0) this.refine((iteration + 1) / warmup);
    else if (closesWindow(iteration, warmup)) explorer.retune(1);
  }

  observe(out: Observation): void {
    this.state.explorer.observe(out);
  }

  report(): Report {
    return this.state.explorer.report();
  }

  /**
   * A hard problem shows its slow variables only in a long run, so where visits go is relearnt each time the run
   * doubles. Adaptation this rare leaves the estimates consistent (Chimisov, Łatuszyński and Roberts 2018).
   */
  private refine(warmups: number): void {
    if (Number.isInteger(warmups) && Number.isInteger(Math.log2(warmups))) this.state.explorer.adapt(1, false);
  }
}

export function runAlone(explorer: SelectionExplorer): Sampler {
  const { model, context } = explorer.chain;
  return new DispersedStart(model, context, new AutoSelection(explorer, context.warmup), () => [explorer]);
}

export const autoSelection: SamplerKind<RegressionOutline, RegressionModel, SamplerSettings<"auto">> = {
  revision: 6,
  warmup(outline: RegressionOutline): number {
    const { rows, parameters, units } = outline;
    const isTall = rows.length > ROWS_FOR_NORMALITY * parameters.length && !units;
    if (isConjugate(outline)) return 128;
    if (isTall) return rows.length > 10 * ROWS_FOR_NORMALITY * parameters.length ? 64 : 128;
    if (parameters.length > rows.length && isSparse(outline)) return 256;
    return clamp(2 * parameters.length, 256, 512);
  },
  create: (model: RegressionModel, context: Context): Sampler => runAlone(selectionExplorer(model, context)),
};
