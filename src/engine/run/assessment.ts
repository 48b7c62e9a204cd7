/** Judges a run's chains, and decides how it goes on. */
import { type Convergence, judgeConvergence } from "../../posterior/convergence.js";
import { type Estimates, estimate } from "../../posterior/estimates.js";
import { demandsOfSamplers } from "../../posterior/sampler-demands.js";
import { disputedSpread } from "../../posterior/spread.js";
import { quoteSome } from "../../spec/errors.js";
import { kindOf } from "../kinds/all-kinds.js";
import type { Problem } from "../problem.js";
import { firstRound, nextRound, type Round } from "./plan.js";
import type { Sample } from "./sample.js";

export interface Assessment {
  sample: Sample;
  estimates: Estimates;
  convergence: Convergence;
}

/** Chains that still differ this much after so many iterations are in different modes, and not merely slow. */
const STUCK = { rhat: 1.2, iterations: 2000 };

function contestedIn({ reports }: Sample): number[] {
  return [...new Set(reports.flatMap(({ contested }) => contested ?? []))].sort((a, b) => a - b);
}

function hasRivalMode({ reports }: Sample): boolean {
  return reports.some((report) => report.hasRivalMode);
}

export function assess({ spec, outline }: Problem, sample: Sample): Assessment {
  const estimates = estimate(outline, sample.tallies);
  const demands = demandsOfSamplers(sample.reports, sample.iterations);
  if (spec.sampler.type === "auto")
    demands.push(...(kindOf(spec.model).demands?.(outline, sample.draws, spec.run.targetEss) ?? []));
  const convergence = judgeConvergence(outline, estimates, spec.run.targetEss, demands);
  const uneven = convergence.shortfall <= 1 && disputedSpread(outline, sample.draws);
  if (uneven) Object.assign(convergence, uneven);
  const contested = contestedIn(sample).map((variable) => outline.variables[variable]);
  if (contested.length > 0) {
    Object.assign(convergence, {
      shortfall: Infinity,
      cause: `a chain has not passed between two rival models, which differ in ${quoteSome(contested)}`,
    });
  }
  if (hasRivalMode(sample))
    Object.assign(convergence, {
      shortfall: Infinity,
      cause: "a chain has found another mode, which is not yet weighed",
    });
  if (sample.iterations === 0)
    Object.assign(convergence, {
      shortfall: Infinity,
      cause: `warm-up, of ${sample.warmup} iterations, has not ended`,
    });
  return { sample, estimates, convergence };
}

/** What follows a finished round. A run of fixed length tempers only on what warm-up found, as it may be extended. */
export function roundAfter({ spec }: Problem, round: Round, { sample, convergence }: Assessment): Round | undefined {
  if (sample.sampler === "auto" && kindOf(spec.model).samplers.tempered) {
    const { variable, rhat } = convergence.disputed;
    const isStuck = spec.run.iterations === undefined && sample.iterations >= STUCK.iterations && rhat > STUCK.rhat;
    const contested = isStuck ? [variable] : contestedIn(sample);
    if (contested.length > 0 || hasRivalMode(sample))
      return { ...firstRound(spec, "tempered", round.tasks[0].fold), contested };
  }
  return nextRound(round, spec.run, convergence.shortfall);
}
