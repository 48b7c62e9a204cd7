/**
 * Stands in for draws from the model without variables or units. Its d parameters are few and nearly normal, so 2d
 * points serve: the mode ± √d sd along each axis, which have the posterior's mean and variances (Julier and Uhlmann 1997).
 */
import { withArena } from "../../../math/kernels/arena.js";
import { clamp } from "../../../math/special.js";
import { range, sum, sumOfSquares } from "../../../math/statistics.js";
import { Observation, quantityCount } from "../../../models/observation.js";
import { DrawStore } from "../../../posterior/draw-store.js";
import { type Draw, Draws } from "../../../posterior/draws.js";
import { findMode, slabRidge } from "../../mode.js";
import { Observer } from "../../observer.js";
import type { RegressionModel } from "../../regression-model.js";
import { Selection } from "../../selection.js";

const NUDGE = 0.01;
const MOST_STEPS = 100;
/** Where the posterior is nearly flat in the logarithm of a parameter, the likelihood hardly depends on it. */
const LEAST_CURVATURE = 0.25;

export function emptyModelDraws(model: RegressionModel): Draw[] {
  return withArena((arena) => {
    const { outline, likelihood, firstVariable } = model;
    const intercepts = model.columnsOf(range(firstVariable));
    const ridge = slabRidge(model, new Selection(model));
    const { fit, coefficients } = findMode(model, arena, intercepts, ridge);
    const { state } = fit.selection;
    state.terms = range(firstVariable);

    // A point is the intercepts, and then the logarithms of the family's own parameters.
    let mode = [...coefficients, ...state.parameters.map(Math.log)];
    const moved = (axis: number, step: number): number[] => mode.with(axis, mode[axis] + step);
    const moveTo = (point: number[]): number => {
      const [levels, logarithms] = [point.slice(0, intercepts.length), point.slice(intercepts.length)];
      state.coefficients.set(levels);
      state.parameters.set(logarithms.map(Math.exp));
      fit.recompute();
      const ofOwn = (likelihood.own?.logPrior(state.parameters, levels[0] ?? 0) ?? 0) + sum(logarithms);
      return state.logLikelihood + ofOwn - (levels.length > 0 ? (ridge(0) * sumOfSquares(levels)) / 2 : 0);
    };
    const along = (axis: number): { slope: number; curvature: number } => {
      const [below, here, above] = [-NUDGE, 0, NUDGE].map((step) => moveTo(moved(axis, step)));
      return { slope: (above - below) / (2 * NUDGE), curvature: (2 * here - above - below) / NUDGE ** 2 };
    };
    // `findMode` leaves a conjugate family's variance alone.
    for (let steps = 0, step = 1; model.isConjugate && steps < MOST_STEPS && Math.abs(step) > 1e-4; steps++) {
      const { slope, curvature } = along(intercepts.length);
      step = clamp(slope / Math.max(curvature, LEAST_CURVATURE), -2, 2);
      mode = moved(intercepts.length, step);
    }
    const points = mode.flatMap((_, axis) => {
      const curvature = Math.max(along(axis).curvature, axis < intercepts.length ? 0 : LEAST_CURVATURE);
      const reach = curvature > 0 ? Math.sqrt(mode.length / curvature) : 0;
      return [moved(axis, -reach), moved(axis, reach)];
    });

    const store = new DrawStore({ draws: Infinity, entries: Infinity, firstStride: 1 });
    const [observer, observation] = [new Observer(model), new Observation(quantityCount(outline))];
    observation.wantsLatents = outline.hasLatents === true;
    for (const [i, point] of (points.length > 0 ? points : [mode]).entries()) {
      moveTo(point);
      observation.clear();
      observer.observe(fit.selection, observation);
      store.offer(i + 1, observation.draw, observation.latents, quantityCount(outline));
    }
    return [...new Draws([store.state])];
  });
}
