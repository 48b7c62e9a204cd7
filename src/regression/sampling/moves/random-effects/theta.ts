/**
 * θ holds the logarithms of a grouping's first covariance parameters, beginning with the intercepts' sd τ, and then those of
 * the family's own parameters. With the coefficients and effects integrated out, it is short enough to climb in.
 */
import { clamp } from "../../../../math/special.js";
import { range, sum } from "../../../../math/statistics.js";
import type { Selection } from "../../../selection.js";
import { Covariance } from "../../../terms/covariance.js";
import type { RandomEffects } from "../../../terms/random-effects.js";
import type { Laplace, Variances } from "./laplace.js";

export interface Mode {
  centre: number[];
  sds: number[];
  /** It is a mode of the model without these terms. */
  lacks: number[];
}

/** More of the family's parameters than this, such as an ordinal's cuts, are left out of θ. */
const MOST_OWN = 2;
/** θ begins with so many of the covariance's parameters, which is all of them if there is one random slope. */
const MOST_OF_COVARIANCE = 3;
/** A longer step in the logarithm of an sd could pass over a mode. */
const LONGEST_STEPS = { sd: 0.7, own: 2 };
const NUDGE = 0.1;
const MOST_SWEEPS = 20;
const SMALLEST_GAIN = 0.05;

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
  return { centre, sds, lacks: [] };
}
