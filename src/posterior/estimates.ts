/** Every monitored quantity's estimate, and how a result shows it. */
import { mean, quantileOfSorted, TAILS, variance } from "../math/statistics.js";
import { FIRST_PARAMETER, firstIndicator, LOG_LIKELIHOOD } from "../models/observation.js";
import type { Outline } from "../models/outline.js";
import { figureOf, type Parameter, type Summary, type Variable } from "../spec/result.js";
import type { Draws } from "./draws.js";
import { type Estimated, Pool } from "./pool.js";
import type { StoredTally } from "./tally.js";

export interface Estimates {
  logLikelihood: Estimated;
  parameters: Estimated[];
  inclusions: Estimated[];
}

const FORCED: Estimated = { mean: 1, sd: 0, mcse: 0, ess: Number.NaN, rhat: Number.NaN };

export function estimate(outline: Outline, tallies: StoredTally[]): Estimates {
  const pool = new Pool(tallies);
  const first = firstIndicator(outline);
  return {
    logLikelihood: pool.continuous(LOG_LIKELIHOOD),
    parameters: outline.parameters.map((_, i) => pool.continuous(FIRST_PARAMETER + i)),
    inclusions: outline.variables.map((_, i) => (outline.priorInclusion[i] === 1 ? FORCED : pool.inclusion(first + i))),
  };
}

export function precisionOf({ mcse, ess, rhat }: Estimated): Pick<Parameter, "mcse" | "ess" | "rhat"> {
  return { mcse: figureOf(mcse), ess: figureOf(ess), rhat: figureOf(rhat) };
}

function bayesFactorOf({ mean: probability, mcse }: Estimated, prior: number): number | null {
  if (!(Math.min(probability, 1 - probability) > mcse)) return null;
  return figureOf(probability / (1 - probability) / (prior / (1 - prior)));
}

export function showVariables(outline: Outline, { inclusions }: Estimates): Variable[] {
  return outline.variables.map((name, i) => {
    const [inclusion, prior] = [inclusions[i], outline.priorInclusion[i]];
    const { mcse, ess, rhat } = precisionOf(inclusion);
    const bayesFactor = bayesFactorOf(inclusion, prior);
    return { name, inclusion: { probability: inclusion.mean, prior, mcse, ess, rhat, bayesFactor } };
  });
}

/** The draws that a mean and an sd need, and that an interval needs. */
const FEWEST_DRAWS = { moments: 10, interval: 40 };

function summaryOfSorted(values: Float64Array): Summary {
  if (values.length < FEWEST_DRAWS.moments) return { mean: null, sd: null, interval: [null, null] };
  const hasInterval = values.length >= FEWEST_DRAWS.interval;
  return {
    mean: figureOf(mean(values)),
    sd: figureOf(Math.sqrt(variance(values))),
    interval: TAILS.map((tail) => (hasInterval ? figureOf(quantileOfSorted(values, tail)) : null)),
  };
}

/** For a sampler whose coefficients are near zero, and not at it, while they are out: each one's values while it is in. */
function valuesWhileIn(outline: Outline, draws: Draws): Float64Array[] {
  const first = firstIndicator(outline);
  const lists = outline.parameters.map((): number[] => []);
  for (const { indices, values } of draws) {
    const held = new Set(indices);
    indices.forEach((quantity, at) => {
      if (held.has(first + outline.variableOf[quantity - FIRST_PARAMETER]))
        lists[quantity - FIRST_PARAMETER].push(values[at]);
    });
  }
  return lists.map((list) => Float64Array.from(list).sort());
}

export function showParameters(
  outline: Outline,
  { parameters }: Estimates,
  draws: Draws,
  hasSpike?: boolean,
): Parameter[] {
  const observed = draws.valuesBelow(firstIndicator(outline));
  const whileIn = hasSpike ? valuesWhileIn(outline, draws) : undefined;
  return outline.parameters.map((name, i) => {
    const values = observed(FIRST_PARAMETER + i).sort();
    const mean = figureOf(parameters[i].mean);
    const sd = figureOf(parameters[i].sd);
    const interval = intervalOfSorted(values, draws.count).map(figureOf);
    const { mcse, ess, rhat } = precisionOf(parameters[i]);
    if (outline.variableOf[i] < 0) return { name, mean, sd, interval, mcse, ess, rhat };
    const included = whileIn?.[i] ?? values;
    const isAlwaysIn = included.length === draws.count && draws.count > 0;
    const ifIncluded = isAlwaysIn ? { mean, sd, interval } : summaryOfSorted(included);
    const variable = outline.variables[outline.variableOf[i]];
    return { name, mean, sd, interval, mcse, ess, rhat, variable, ifIncluded };
  });
}

/** The central 95% interval of `count` draws, of which all but the `observed` are zero. */
export function intervalOf(observed: Float64Array, count: number = observed.length): number[] {
  return intervalOfSorted(observed.sort(), count);
}

function intervalOfSorted(observed: Float64Array, count: number): number[] {
  if (count === 0) return TAILS.map(() => Number.NaN);
  if (observed.length + 1 < TAILS[0] * count) return [0, 0];
  if (Number.isNaN(observed.at(-1))) return TAILS.map(() => Number.NaN);
  let split = 0;
  while (split < observed.length && !(observed[split] > 0)) split++;
  const all = new Float64Array(count);
  all.set(observed.subarray(0, split));
  all.set(observed.subarray(split), count - (observed.length - split));
  return TAILS.map((tail) => quantileOfSorted(all, tail));
}
