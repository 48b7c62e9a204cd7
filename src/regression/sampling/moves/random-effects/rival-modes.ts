/**
 * Finds the modes of θ, the logarithms of the intercepts' sd τ, of the next parameters of the covariance and of the family's own, with the coefficients
 * and effects integrated out. There are two where a slope within groups differs from the slope between them: at a large τ
 * the coefficients are the fit within groups, and at a small τ they are the pooled fit. So one ascent starts at each end.
 *
 * A variable that explains the groups' differences makes another: τ is small with it and large without, and neither can
 * change alone. So does one whose prior is far from zero, since the effects must all change with it. So a narrow model is also fitted without each of its variables, and without them all.
 */
import { withArena } from "../../../../math/kernels/arena.js";
import { clamp, inverseLogit } from "../../../../math/special.js";
import { range, sum } from "../../../../math/statistics.js";
import { slabRidge } from "../../../mode.js";
import type { RegressionModel } from "../../../regression-model.js";
import { Selection } from "../../../selection.js";
import { Covariance } from "../../../terms/covariance.js";
import type { RandomEffects } from "../../../terms/random-effects.js";
import { drawsToWeigh } from "../../mode-search/light-modes.js";
import { freeColumnsOf, Laplace, type Variances } from "./laplace.js";

export interface Mode {
  centre: number[];
  sds: number[];
}

/** A mode of the model without some terms. */
export interface ModeWithout extends Mode {
  terms: number[];
  /** How many draws a run needs so as not to miss the lighter of this and the whole model's mode. */
  draws: number;
}

export interface Rivals {
  /** One mode, or two with the pooled one first. */
  modes: Mode[];
  without: ModeWithout[];
}

/** A jump may flip any variable in a model with no more columns than this, and in others those with a prior mean. */
const NARROW = 8;
/** In log posterior: a model that is this far below the whole one has no weight to speak of. */
const NEGLIGIBLE = 9;
/** The τ at which the ascents start, pooled and within groups. */
const ENDS = [0.02, 4];
/** The sd of a random slope, until the chain has its own. */
export const FIRST_SLOPE_SD = 0.3;
/** More of the family's parameters than this, such as an ordinal's cuts, are left out of θ. */
const MOST_OWN = 2;
/** θ begins with so many of the covariance's parameters, which is all of them if there is one random slope. */
const MOST_OF_COVARIANCE = 3;
/** A longer step in the logarithm of an sd could pass over a mode. */
const LONGEST_STEPS = { sd: 0.7, own: 2 };
const NUDGE = 0.1;
const MOST_SWEEPS = 20;
const SMALLEST_GAIN = 0.05;
/** Ascents that end within so many sds of each other have found one mode. */
const SAME_MODE = 2;

/** How many of θ's members belong to the covariance. */
export function covarianceAxes({ covariance }: Variances): number {
  return Math.min(MOST_OF_COVARIANCE, covariance.parameters.length);
}

export function thetaOf(given: Variances): number[] {
  const { covariance, parameters } = given;
  const own = parameters.length > MOST_OWN ? [] : parameters;
  return [...covariance.parameters.slice(0, covarianceAxes(given)), ...own].map(Math.log);
}

export function variancesAt(theta: number[], others: Variances): Variances {
  const [values, axes, { width, parameters }] = [theta.map(Math.exp), covarianceAxes(others), others.covariance];
  return {
    covariance: new Covariance(width, [...values.slice(0, axes), ...parameters.slice(axes)]),
    parameters: others.parameters.map((old, i) => values[axes + i] ?? old),
  };
}

export function variancesIn({ state }: Selection, grouping: RandomEffects): Variances {
  return { covariance: grouping.covarianceIn(state.covariances), parameters: state.parameters };
}

/** The terms that a jump may flip. The approximation must have room for every column. */
export function flippableIn(model: RegressionModel): number[] {
  if (freeColumnsOf(model, range(model.terms)).length < model.width) return [];
  const isWanted = (term: number): boolean => model.width <= NARROW || model.hasPriorMean(term);
  return model.free.filter((term) => model.slab.scaleOf(term) < 0 && isWanted(term));
}

/** Newton's method along each axis in turn, by finite differences. The covariance is held until the others suit it. */
export function ascend(laplace: Laplace, others: Variances, start: number[]): Mode {
  const heightAt = (theta: number[]): number => laplace.fit(variancesAt(theta, others)) + sum(theta);
  const sds = start.map(() => 1);
  let [centre, height] = [start, heightAt(start)];
  const climb = (axis: number): number => {
    const moved = (step: number): number[] => centre.with(axis, centre[axis] + step);
    const [below, above] = [heightAt(moved(-NUDGE)), heightAt(moved(NUDGE))];
    const [slope, curvature] = [(above - below) / (2 * NUDGE), (2 * height - above - below) / NUDGE ** 2];
    const longest = axis < covarianceAxes(others) ? LONGEST_STEPS.sd : LONGEST_STEPS.own;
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
  for (const axes of [range(start.length).slice(covarianceAxes(others)), range(start.length)]) {
    for (let sweeps = 0; sweeps < MOST_SWEEPS && sum(axes.map(climb)) > 0; sweeps++);
  }
  laplace.forget();
  return { centre, sds };
}

function isSame(a: Mode, b: Mode): boolean {
  return a.centre.every((at, axis) => Math.abs(at - b.centre[axis]) < SAME_MODE * Math.min(a.sds[axis], b.sds[axis]));
}

/** In the sds of the first, with θ's members on their own scale and not the logarithm's. */
function distanceOf({ centre, sds }: Mode, to: Mode): number {
  return Math.hypot(...centre.map((at, axis) => Math.expm1(to.centre[axis] - at) / sds[axis]));
}

function search(model: RegressionModel, grouping: RandomEffects, terms: number[]): Rivals {
  const selection = new Selection(model);
  selection.state.covariances.fill(FIRST_SLOPE_SD, grouping.firstParameter, grouping.firstParameter + grouping.width);
  const [others, ridge] = [variancesIn(selection, grouping), slabRidge(model, selection)];
  const peaksOf = (held: number[], starts: number[][]): (Mode & { score: number })[] =>
    withArena((arena) => {
      const laplace = new Laplace(model, grouping, selection, freeColumnsOf(model, held), 1, arena);
      const prior = model.newModelPrior();
      prior.reset(held);
      const ofModel = prior.logProbability + sum(laplace.columns.map((column) => Math.log(ridge(column)) / 2));
      return starts.map((start) => {
        const { centre, sds } = ascend(laplace, others, start);
        const height = laplace.fit(variancesAt(centre, others)) + sum(centre);
        laplace.forget();
        return { centre, sds, score: ofModel + height + sum(sds.map(Math.log)) };
      });
    });
  const [pooled, within] = peaksOf(
    terms,
    ENDS.map((sd) => thetaOf(others).with(0, Math.log(sd))),
  );
  const [modes, whole] = [
    isSame(pooled, within) ? [within] : [pooled, within],
    pooled.score > within.score ? pooled : within,
  ];
  const lone = flippableIn(model).filter((term) => terms.includes(term) && model.parentsOf(term).length === 0);
  const without = [...lone.map((term) => [term]), ...(lone.length > 1 ? [lone] : [])].flatMap((left) => {
    const [peak] = peaksOf(
      terms.filter((term) => !left.includes(term)),
      [within.centre],
    );
    const logOdds = peak.score - whole.score;
    const isDistant = !isSame(peak, whole) || left.some((term) => model.hasPriorMean(term));
    if (!(isDistant && logOdds > -NEGLIGIBLE)) return [];
    const distance = logOdds < 0 ? distanceOf(whole, peak) : distanceOf(peak, whole);
    const draws = drawsToWeigh(inverseLogit(-Math.abs(logOdds)), distance);
    return [{ centre: peak.centre, sds: peak.sds, terms: left, draws }];
  });
  return { modes: modes.map(({ centre, sds }) => ({ centre, sds })), without };
}

const found = new WeakMap<RandomEffects, Map<string, Rivals>>();

/**
 * Those of the model with the selection's terms and, in a narrow table, all the other variables, since a rival may need one
 * that is out. The chains that share a model share the search.
 */
export function rivalModes(model: RegressionModel, grouping: RandomEffects, selection: Selection): Rivals {
  const all = [...model.forced, ...model.freeMains];
  const isNarrow = 2 * model.columnsOf(all).length < model.observations;
  const fitsAll = isNarrow && freeColumnsOf(model, all).length === model.columnsOf(all).length;
  const terms = fitsAll ? all : [...selection.state.terms];
  const [key, known] = [freeColumnsOf(model, terms).join(), found.get(grouping) ?? new Map<string, Rivals>()];
  const rivals = known.get(key) ?? search(model, grouping, terms);
  found.set(grouping, known.set(key, rivals));
  return rivals;
}
