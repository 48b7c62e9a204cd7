/**
 * A Cox model's chance of no event by a time: S(t) = exp(-Λ(t) exp η).
 *
 * A draw holds Breslow's Λ, which is only its mean given η. Under the gamma process that leads to the partial likelihood
 * (Kalbfleisch 1978), a rise that rests on d events is that mean times gamma(d) / d, and so it is drawn here.
 */
import { Random } from "../../../math/random.js";
import type { Outcomes } from "../../design/outcomes.js";
import type { Response } from "../../regression-outline.js";
import type { RowDraws } from "../family.js";
import { type Baseline, baselineFor } from "./baselines.js";
import { countUpTo } from "./risk-sets.js";

/** For each time of each baseline: its events since the time before. */
export function deathsByKnot(response: Response, { y, events, frequencies, stratum }: Outcomes): Float64Array {
  const deaths = new Float64Array(response.times?.length ?? 0);
  for (let row = 0; row < y.length; row++) {
    if (events[row] !== 1) continue;
    for (const { times, first } of (stratum ? [-1, stratum[row]] : [-1]).map((each) => baselineFor(response, each))) {
      const passed = countUpTo(times, y[row]);
      deaths[first + (times[passed - 1] === y[row] ? passed - 1 : passed)] += frequencies[row];
    }
  }
  return deaths;
}

/**
 * The noise is the same at every call, so that two sets of rows are compared under one baseline. Without `deaths` each
 * rise counts as one event's, which errs on the wide side.
 */
function drawHazards({ times, first }: Baseline, own: Float64Array[], deaths?: Float64Array): Float64Array[] {
  const [random, means] = [new Random("baseline hazard", first), own.slice(first, first + times.length)];
  const hazards: Float64Array[] = [];
  for (const [knot, ofKnot] of means.entries()) {
    const [d, meanBefore, before] = [deaths?.[first + knot] ?? 1, means[knot - 1], hazards[knot - 1]];
    hazards.push(ofKnot.map((at, i) => (before?.[i] ?? 0) + ((at - (meanBefore?.[i] ?? 0)) * random.gamma(d)) / d));
  }
  return hazards;
}

/** Λ is a step at each time that is kept, or a line between them if other events lie there. */
export function survivalAt(response: Response): (time: number, draws: RowDraws) => Float64Array {
  const { deaths, followUp = baselineFor(response).times.at(-1) ?? 0 } = response;
  const drawn = new WeakMap<Float64Array, Float64Array[]>();
  return (time: number, { eta: [eta], own, given }: RowDraws): Float64Array => {
    const baseline = baselineFor(response, given?.stratum);
    const { origin, times, first, isThinned } = baseline;
    if (time > followUp) return eta.map(() => Number.NaN);
    if (times.length === 0) return eta.map(() => 1);
    const hazards = drawn.get(own[first]) ?? drawHazards(baseline, own, deaths);
    drawn.set(own[first], hazards);
    const passed = countUpTo(times, time);
    const [start, end, from] = [hazards[passed - 1], hazards[passed], times[passed - 1] ?? origin];
    const share = isThinned && end && time > from ? (time - from) / (times[passed] - from) : 0;
    const survival = new Float64Array(eta.length);
    for (let draw = 0; draw < eta.length; draw++) {
      const before = start ? start[draw] : 0;
      const hazard = share > 0 ? before + share * (end[draw] - before) : before;
      survival[draw] = hazard > 0 ? Math.exp(-hazard * Math.exp(eta[draw])) : 1;
    }
    return survival;
  };
}
