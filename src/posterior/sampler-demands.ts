/** What the stop rule asks of the samplers themselves, beyond the precision of their draws. */
import { sum } from "../math/statistics.js";
import type { Report } from "../samplers/sampler.js";

/** Met when `shortfall`, the factor by which the run would have to be longer, is at most 1. `cause` is a clause. */
export interface Demand {
  shortfall: number;
  cause: string;
  /** Set if it is a demand for effective samples. */
  ess?: number;
}

const ROUND_TRIPS_PER_CHAIN = 10;
const TURNOVERS_PER_CHAIN = 5;
/** A run of ordinary length is allowed none. */
const DRAWS_PER_DIVERGENCE = 10_000;
/** A walk that sticks in a narrow place also fails to enter it as often as it should, and no error bar shows that. */
const STALLED_PERCENT = 0.2;

/** A ladder to a fitted normal is there for a single hill, and no state needs to cross it. */
function ofLadder({ tempering }: Report): Demand[] {
  if (!tempering || tempering.reference === "normal") return [];
  const { roundTrips, turnovers } = tempering;
  return [
    {
      shortfall: ROUND_TRIPS_PER_CHAIN / roundTrips,
      cause: `a chain has made ${roundTrips} of the ${ROUND_TRIPS_PER_CHAIN} round trips that its ladder needs`,
    },
    {
      shortfall: TURNOVERS_PER_CHAIN / turnovers,
      cause:
        `some states are slow to make round trips of the ladder: one stayed away from its hot end for ` +
        `${Math.ceil(100 / Math.max(1, turnovers))}% of the run, and at most ${100 / TURNOVERS_PER_CHAIN}% is allowed`,
    },
  ];
}

/** `iterations` is each chain's length after warm-up. */
export function demandsOfSamplers(reports: Report[], iterations: number): Demand[] {
  const draws = reports.length * iterations;
  const total = (count: (report: Report) => number | undefined): number => sum(reports.map((each) => count(each) ?? 0));
  const divergences = total((report) => report.divergences);
  const diverged = {
    shortfall: (divergences * DRAWS_PER_DIVERGENCE) / Math.max(1, draws),
    cause:
      `${divergences} of ${draws} trajectories diverged, and at most 1 in ${DRAWS_PER_DIVERGENCE} is allowed, ` +
      "so part of the posterior may be too narrow to enter (firmer priors or the tempered sampler may help)",
  };
  const percent = (100 * total((report) => report.stalledIterations)) / Math.max(1, draws);
  const stalled = {
    shortfall: percent / STALLED_PERCENT,
    cause:
      `the chains were stuck for ${percent.toPrecision(2)}% of the run, and at most ${STALLED_PERCENT}% is allowed, ` +
      "so part of the posterior is too narrow for their steps (the auto sampler may help)",
  };
  const fewestDraws = Math.max(0, ...reports.map((report) => report.fewestDraws ?? 0));
  const lightMode = {
    shortfall: fewestDraws / Math.max(1, draws),
    cause:
      "a mode of little weight is hard to reach and could move the estimates, " +
      `and the run has made ${draws} of the ${fewestDraws} draws that would weigh it`,
  };
  return [...reports.flatMap(ofLadder), diverged, stalled, lightMode].filter(({ shortfall }) => shortfall > 0);
}
