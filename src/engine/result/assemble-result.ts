/** Puts a run's result together. */

import { mean, sum } from "../../math/statistics.js";
import type { Draws } from "../../posterior/draws.js";
import { precisionOf, showParameters, showVariables } from "../../posterior/estimates.js";
import { heavyTailWarnings } from "../../posterior/heavy-tails.js";
import type { Report } from "../../samplers/sampler.js";
import { quoteSome } from "../../spec/errors.js";
import { type Estimate, figureOf, type Result, type Warning } from "../../spec/result.js";
import { kindOf, samplerKindOf } from "../kinds/all-kinds.js";
import type { Problem } from "../problem.js";
import type { Assessment } from "../run/assessment.js";
import type { Clock } from "../run/clock.js";
import { hasConverged, type Standing, shortfallOf } from "../run/standing.js";

/** Why there is a result now: the run has more to do, has done all it was asked, or has no time left. */
type Ending = "unfinished" | "finished" | "timeout";

/** The chains are independent, and their spread shows any error that their own estimates of it miss. */
function poolEvidence(reports: Report[]): Estimate | null {
  const all = reports.flatMap(({ logEvidence }) => (logEvidence ? [logEvidence] : []));
  const estimate = figureOf(mean(all.map((each) => each.estimate)));
  if (estimate === null) return null;
  const claimed = mean(all.map(({ se }) => se ** 2));
  const observed = sum(all.map((each) => (each.estimate - estimate) ** 2)) / (all.length - 1);
  return { estimate, se: figureOf(Math.sqrt(Math.max(observed || 0, claimed) / all.length)) };
}

function diagnosticsOf({ sample, estimates, convergence }: Assessment, converged: boolean): Result["diagnostics"] {
  const { reports, sampler, iterations } = sample;
  const [{ adaptation, tempering, nonFiniteProposals, divergences }] = reports;
  const total = (count: (report: Report) => number | undefined): number => sum(reports.map((each) => count(each) ?? 0));
  return {
    converged,
    ...(iterations === 0 && { warmingUp: true }),
    sampler,
    iterations,
    acceptance: figureOf(mean(reports.map(({ acceptance }) => acceptance))),
    minEss: figureOf(convergence.minEss),
    maxRhat: figureOf(convergence.maxRhat),
    logLikelihood: { mean: figureOf(estimates.logLikelihood.mean), ...precisionOf(estimates.logLikelihood) },
    ...(nonFiniteProposals !== undefined && { nonFiniteProposals: total((each) => each.nonFiniteProposals) }),
    ...(divergences !== undefined && { divergences: total((each) => each.divergences) }),
    adaptation: Object.fromEntries(Object.entries(adaptation).map(([name, value]) => [name, figureOf(value)])),
    ...(tempering && {
      tempering: {
        inverseTemperatures: tempering.inverseTemperatures,
        swapRates: tempering.swapRates.map(figureOf),
        roundTrips: total((each) => each.tempering?.roundTrips),
        ...(tempering.reference && { reference: tempering.reference }),
      },
    }),
  };
}

function shortfallWarning({ spec }: Problem, cause: string, ending: Ending): Warning {
  const messages: Record<Ending, string> = {
    unfinished: `These are the estimates so far: ${cause}.`,
    finished: `The run has not converged: ${cause}. Do not rely on it; extend it with more iterations or a targetEss.`,
    timeout:
      `The run reached maxSeconds (${spec.run.maxSeconds}) before it converged: ${cause}. ` +
      "Do not rely on it; extend it with a larger maxSeconds.",
  };
  return { code: "not_converged", message: messages[ending] };
}

const WARMING_UP: Warning = {
  code: "warm_up_only",
  message:
    "Every figure here is from warm-up, in which chains are still finding the posterior. None is an estimate of it.",
};

function temperingWarning({ outline }: Problem, contested: number[]): Warning {
  const names = quoteSome(contested.map((variable) => outline.variables[variable]));
  const message =
    contested.length === 0
      ? "A chain found a mode that plain chains could not weigh, so tempering was turned on."
      : `Plain chains could not pass between rival models, with and without ${names}, so tempering was turned on. ` +
        "Read models as well as the single probabilities.";
  return { code: "tempering_turned_on", message };
}

/** The 2.5% tail of fewer draws than this rests on less than ten of them. */
const FEWEST_DRAWS = 400;

function thinningWarnings({ spec }: Problem, { count }: Draws): Warning[] {
  if ((spec.run.thin ?? 1) === 1 || count >= FEWEST_DRAWS) return [];
  const message =
    `With thin at ${spec.run.thin}, the draws stored number only ${count}, so intervals, ` +
    "models and predictions are rough or missing. Use a smaller thin, or extend the run.";
  return [{ code: "few_draws", message }];
}

export function resultOf(
  problem: Problem,
  standing: Standing & { assessment: Assessment },
  isRunning: boolean,
  clock: Clock,
  /** Given once the run has ended, and worth building. */
  model?: unknown,
): Result {
  const { spec, outline } = problem;
  const { assessment, round, wanted } = standing;
  const { sample, estimates } = assessment;
  const converged = hasConverged(standing) && !(isRunning && wanted);
  const ending = wanted ? (isRunning ? "unfinished" : "timeout") : "finished";
  const variables = showVariables(outline, estimates);
  const medianModel = variables.filter(({ inclusion }) => inclusion.probability >= 0.5).map(({ name }) => name);
  const { hasSpike, warnings = [] } = samplerKindOf(spec.model, sample.sampler);
  const parameters = showParameters(outline, estimates, sample.draws, hasSpike);
  const findings = { variables, parameters, hasSpike };
  // A result is made to be passed on, and a webhook's address and secret are not.
  const { webhook: _, ...shownSpec } = spec;
  return {
    ...(isRunning && { partial: true }),
    spec: shownSpec,
    variables,
    parameters,
    ...(variables.length > 0 && { medianModel }),
    ...(sample.draws.count > 0 && kindOf(spec.model).describe?.(outline, sample.draws, findings, model)),
    logEvidence: poolEvidence(sample.reports),
    diagnostics: diagnosticsOf(assessment, converged),
    data: outline.data,
    warnings: [
      ...(converged ? [] : [shortfallWarning(problem, shortfallOf(standing), ending)]),
      ...(sample.iterations === 0 ? [WARMING_UP] : []),
      ...(converged ? thinningWarnings(problem, sample.draws) : []),
      ...(isRunning || sample.iterations === 0 ? [] : heavyTailWarnings(outline, sample.draws, hasSpike)),
      ...(round.contested ? [temperingWarning(problem, round.contested)] : []),
      ...warnings,
      ...outline.warnings,
    ],
    ...clock,
  };
}
