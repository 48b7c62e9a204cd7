/**
 * Breslow's cumulative hazard Λ of a row with η = 0, kept with the draws at some of the events' times. There is a baseline
 * for all the rows together, which serves a stratum that was not fitted, and then one for each stratum.
 */
import { clamp } from "../../../math/special.js";
import { range } from "../../../math/statistics.js";
import type { Outcomes } from "../../design/outcomes.js";
import { membersOf } from "../../design/strata.js";
import type { Response } from "../../regression-outline.js";
import { countUpTo, RiskSets } from "./risk-sets.js";

const KNOTS = { most: 128, fewest: 8, inAllStrata: 1024 };

export interface Baseline {
  /** When the first row came to be at risk. */
  origin: number;
  times: Float64Array;
  /** The place of Λ at the first of the times, among the family's latent values. */
  first: number;
  /** Some events lie between the times. */
  isThinned: boolean;
}

function mostKnotsIn(strata: number): number {
  return clamp(Math.floor(KNOTS.inAllStrata / strata), KNOTS.fewest, KNOTS.most);
}

function thinned(times: Float64Array, most: number): number[] {
  const count = Math.min(most, times.length);
  return range(count).map((knot) => times[Math.ceil(((knot + 1) * times.length) / count) - 1]);
}

function pooled(outcomes: Outcomes): RiskSets {
  return new RiskSets({ ...outcomes, stratum: undefined });
}

export function learnBaselines({ strata }: Response, outcomes: Outcomes): Pick<Response, "times" | "baselines"> {
  const { entry, stratum } = outcomes;
  const knots = [thinned(pooled(outcomes).times.subarray(1), KNOTS.most)];
  if (!entry && !stratum) return { times: Float64Array.from(knots[0]) };
  const levels = strata?.levels ?? [];
  const earliest = (rows: number[]): number =>
    rows.reduce((least, row) => Math.min(least, entry?.[row] ?? 0), Infinity);
  const origins = new Float64Array(1 + levels.length).fill(earliest(range(outcomes.y.length)));
  if (stratum) {
    const [sets, most] = [new RiskSets(outcomes), mostKnotsIn(levels.length)];
    for (const level of levels.keys()) knots.push(thinned(sets.strata.get(level)?.times ?? new Float64Array(0), most));
    for (const rows of membersOf(stratum)) origins[1 + stratum[rows[0]]] = earliest(rows);
  }
  let end = 0;
  const ends = Int32Array.from(knots, ({ length }) => (end += length));
  return { times: Float64Array.from(knots.flat()), baselines: { ends, origins } };
}

/** Without a stratum, that of all the rows together. */
export function baselineFor({ times = new Float64Array(0), baselines }: Response, stratum: number = -1): Baseline {
  const first = baselines?.ends[stratum] ?? 0;
  const own = times.subarray(first, baselines?.ends[stratum + 1]);
  const most = baselines && stratum >= 0 ? mostKnotsIn(baselines.ends.length - 1) : KNOTS.most;
  return { origin: baselines?.origins[stratum + 1] ?? 0, times: own, first, isThinned: own.length === most };
}

/** Gives every baseline's Λ, for the rows' `risks`. */
export function breslow(response: Response, outcomes: Outcomes, own: RiskSets): (risks: Float64Array) => Float64Array {
  const all = (outcomes.stratum ? [pooled(outcomes), own] : [own]).map((sets, isStratified) => ({
    sets,
    hazards: sets.bySlot(),
    knots: [...sets.strata].flatMap(([stratum, { start, times }]) => {
      const baseline = baselineFor(response, isStratified ? stratum : undefined);
      return Array.from(baseline.times, (time, i) => ({
        at: baseline.first + i,
        slot: start + countUpTo(times, time),
      }));
    }),
  }));
  return (risks: Float64Array): Float64Array => {
    const out = new Float64Array(response.times?.length ?? 0);
    for (const { sets, hazards, knots } of all) {
      sets.sumAtRisk(hazards, risks);
      for (let j = 0; j < hazards.length; j++) hazards[j] = sets.deaths[j] / hazards[j];
      sets.accumulate(hazards);
      for (const { at, slot } of knots) out[at] = hazards[slot];
    }
    return out;
  };
}
