/**
 * Finds the modes of θ, the logarithms of the intercepts' sd τ and of the family's own parameters, with the coefficients
 * and effects integrated out. There are two where a slope within groups differs from the slope between them: at a large τ
 * the coefficients are the fit within groups, and at a small τ they are the pooled fit. So one ascent starts at each end.
 */
import { withArena } from "../../../../math/kernels/arena.js";
import { clamp } from "../../../../math/special.js";
import { range, sum } from "../../../../math/statistics.js";
import type { RegressionModel } from "../../../regression-model.js";
import { Selection } from "../../../selection.js";
import type { RandomEffects } from "../../../terms/random-effects.js";
import { freeColumnsOf, Laplace, type Variances } from "./laplace.js";

export interface Mode {
  centre: number[];
  sds: number[];
}

/** The τ at which the ascents start, pooled and within groups. */
const ENDS = [0.02, 4];
/** The sd of a random slope, until the chain has its own. */
export const FIRST_SLOPE_SD = 0.3;
/** More of the family's parameters than this, such as an ordinal's cuts, are left out of θ. */
const MOST_OWN = 2;
/** A longer step in log τ could pass over a mode. */
const LONGEST_STEPS = { sd: 0.7, own: 2 };
const NUDGE = 0.1;
const MOST_SWEEPS = 20;
const SMALLEST_GAIN = 0.05;
/** Ascents that end within so many sds of each other have found one mode. */
const SAME_MODE = 2;

export function thetaOf({ covariance, parameters }: Variances): number[] {
  return [covariance.parameters[0], ...(parameters.length > MOST_OWN ? [] : parameters)].map(Math.log);
}

export function variancesAt(theta: number[], others: Variances): Variances {
  const [sd, ...own] = theta.map(Math.exp);
  return { covariance: others.covariance.with(0, sd), parameters: others.parameters.map((old, i) => own[i] ?? old) };
}

export function variancesIn({ state }: Selection, grouping: RandomEffects): Variances {
  return { covariance: grouping.covarianceIn(state.covariances), parameters: state.parameters };
}

/** Newton's method along each axis in turn, by finite differences. τ is held until the others suit it. */
export function ascend(laplace: Laplace, others: Variances, start: number[]): Mode {
  const heightAt = (theta: number[]): number => laplace.fit(variancesAt(theta, others)) + sum(theta);
  const sds = start.map(() => 1);
  let [centre, height] = [start, heightAt(start)];
  const climb = (axis: number): number => {
    const moved = (step: number): number[] => centre.with(axis, centre[axis] + step);
    const [below, above] = [heightAt(moved(-NUDGE)), heightAt(moved(NUDGE))];
    const [slope, curvature] = [(above - below) / (2 * NUDGE), (2 * height - above - below) / NUDGE ** 2];
    const longest = axis === 0 ? LONGEST_STEPS.sd : LONGEST_STEPS.own;
    sds[axis] = curvature > 1 ? curvature ** -0.5 : 1;
    for (
      let step = clamp(slope / Math.max(curvature, 1e-9), -longest, longest);
      step * slope > SMALLEST_GAIN;
      step /= 2
    ) {
      const [next, before] = [heightAt(moved(step)), height];
      if (!(next > height)) continue;
      [centre, height] = [moved(step), next];
      return height - before;
    }
    return 0;
  };
  for (const axes of [range(start.length).slice(1), range(start.length)]) {
    for (let sweeps = 0; sweeps < MOST_SWEEPS && sum(axes.map(climb)) > 0; sweeps++);
  }
  laplace.forget();
  return { centre, sds };
}

function search(model: RegressionModel, grouping: RandomEffects, columns: number[]): Mode[] {
  const selection = new Selection(model);
  selection.state.covariances.fill(FIRST_SLOPE_SD, grouping.firstParameter, grouping.firstParameter + grouping.width);
  const others = variancesIn(selection, grouping);
  const [pooled, within] = withArena((arena) => {
    const laplace = new Laplace(model, grouping, selection, columns, 1, arena);
    return ENDS.map((sd) => ascend(laplace, others, thetaOf(others).with(0, Math.log(sd))));
  });
  const isNear = (at: number, axis: number): boolean =>
    Math.abs(at - within.centre[axis]) < SAME_MODE * Math.min(pooled.sds[axis], within.sds[axis]);
  return pooled.centre.every(isNear) ? [within] : [pooled, within];
}

const found = new WeakMap<RandomEffects, Map<string, Mode[]>>();

/**
 * One mode, or two with the pooled one first. They are those of the model with the selection's terms and, in a narrow
 * table, all the other variables, since a rival may need one that is out. The chains that share a model share the search.
 */
export function rivalModes(model: RegressionModel, grouping: RandomEffects, selection: Selection): Mode[] {
  const all = [...model.forced, ...model.freeMains];
  const isNarrow = 2 * model.columnsOf(all).length < model.observations;
  const fitsAll = isNarrow && freeColumnsOf(model, all).length === model.columnsOf(all).length;
  const columns = freeColumnsOf(model, fitsAll ? all : selection.state.terms);
  const known = found.get(grouping) ?? new Map<string, Mode[]>();
  const modes = known.get(columns.join()) ?? search(model, grouping, columns);
  found.set(grouping, known.set(columns.join(), modes));
  return modes;
}
