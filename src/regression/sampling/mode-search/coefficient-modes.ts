/** Looks for other modes of the coefficients than the one that a chain is in. */
import { inverse, Matrix } from "ml-matrix";
import { type Arena, withArena } from "../../../math/kernels/arena.js";
import type { Random } from "../../../math/random.js";
import { range, sum } from "../../../math/statistics.js";
import type { Context } from "../../../samplers/sampler.js";
import { findMode, type Mode, type ModeOptions, type Point, ROUGHLY, slabRidge } from "../../mode.js";
import { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import { climbAtOnce } from "./climb.js";
import type { Subset } from "./row-subsets.js";
import { ModeScorer } from "./scorers.js";
import { isStrained, SLACK } from "./strain.js";

/** The coefficients are by column. */
export interface CoefficientMode extends Point {
  /** The free terms that are in. */
  terms: number[];
  /** Laplace's approximation to the log posterior of that model near this mode. */
  score: number;
}

/**
 * A climb starts from a fit to some of the rows; or to all of them, with the family's parameters held at a multiple, or under a
 * multiple of the prior's precision.
 */
export type Start = { rows: Subset } | { multiple: number } | { slack: number };

/** A climb uses the chain's terms, and others at random up to this many columns or a tenth of the rows. */
const FEWEST_COLUMNS = 12;
/** Two points are on different hills if the log posterior between them sags this far below the chord. */
const VALLEY = 1;
/** A climb that ends this far below the chain has found nothing, and may have run off to where nothing can be computed. */
const HOPELESS = 60;
/** One that gains more than this for each observation has shrunk a spread until the density is all rounding error. */
const INCREDIBLE = 20;
const NUDGE = 1e-4;

/** The log posterior of a chain's model in (β, log θ), where θ are the family's parameters, at its present scales. */
export class LogPosterior {
  private readonly fit: Fit;
  private readonly listed: Int32Array;
  private readonly values: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    private readonly selection: Selection,
    readonly columns: number[],
    arena: Arena,
  ) {
    this.fit = new Fit(model, arena);
    this.listed = arena.integers(columns.length);
    this.listed.set(columns);
    this.values = arena.doubles(columns.length + 2);
  }

  positionOf({ coefficients, parameters }: Point): number[] {
    return [...this.columns.map((column) => coefficients[column]), ...parameters.map(Math.log)];
  }

  at(position: number[]): number {
    const { model, columns, values, fit } = this;
    const [slopes, logs] = [position.slice(0, columns.length), position.slice(columns.length)];
    const [ridge, parameters] = [slabRidge(model, this.selection), Float64Array.from(logs, Math.exp)];
    values.set(slopes);
    model.design.columns.combine(fit.state.eta, model.likelihood.offset, this.listed, values, columns.length);
    const ofSlopes = slopes
      .map((b, i) => b - model.slab.means[columns[i]])
      .reduce((total, gap, i) => total - (ridge(columns[i]) * gap * gap) / 2, 0);
    const ofOwn = logs.reduce((total, x) => total + x, model.likelihood.own?.logPrior(parameters, slopes[0]) ?? 0);
    return fit.logLikelihoodAt(parameters) + ofSlopes + ofOwn;
  }

  hasValleyBetween(a: Point, b: Point): boolean {
    const [from, to] = [this.positionOf(a), this.positionOf(b)];
    const heights = range(5).map((step) => this.at(from.map((x, i) => x + (step / 4) * (to[i] - x))));
    return heights.some((height, step) => height < heights[0] + (step / 4) * (heights[4] - heights[0]) - VALLEY);
  }

  /** Minus the Hessian, by finite differences, since the curvature that steers other moves counts outliers as data. */
  precisionAt(position: number[]): Matrix {
    const moved = (...places: number[]): number =>
      this.at(position.map((x, i) => x + NUDGE * places.filter((place) => place === i).length));
    const [here, along] = [moved(), position.map((_, i) => moved(i))];
    const precision = new Matrix(position.length, position.length);
    for (const i of position.keys()) {
      for (const j of range(i + 1)) {
        const entry = (along[i] + along[j] - here - moved(i, j)) / NUDGE ** 2;
        precision.set(i, j, entry).set(j, i, entry);
      }
    }
    return precision;
  }

  /** One Newton step, if it gains. */
  polished(position: number[], precision: Matrix): number[] {
    const slopeIn = (i: number): number =>
      (this.at(position.with(i, position[i] + NUDGE)) - this.at(position.with(i, position[i] - NUDGE))) / (2 * NUDGE);
    const step = inverse(precision, true).mmul(Matrix.columnVector(position.map((_, i) => slopeIn(i))));
    const next = position.map((x, i) => x + step.get(i, 0));
    return this.at(next) > this.at(position) ? next : position;
  }
}

function pointOf(model: RegressionModel, columns: number[], mode: Mode): Point {
  const coefficients = new Float64Array(model.width);
  for (const [i, column] of columns.entries()) coefficients[column] = mode.coefficients[i];
  return { coefficients, parameters: mode.fit.selection.state.parameters.slice() };
}

function scored(scorer: ModeScorer, terms: number[]): CoefficientMode {
  const score = scorer.score(terms);
  const { coefficients, parameters } = scorer.selection.state;
  // A mode is about as wide in the logarithm of a parameter wherever it lies.
  const ofWidth = sum(parameters.map(Math.log));
  return {
    terms: scorer.terms,
    score: score + ofWidth,
    coefficients: coefficients.slice(),
    parameters: parameters.slice(),
  };
}

/** Selects variables afresh within the mode that a point is in. */
export function modeAround(model: RegressionModel, context: Context, terms: number[], from: Point): CoefficientMode {
  return withArena((arena) => {
    const scorer = new ModeScorer(model, { ...context, arena }, from);
    return scored(scorer, climbAtOnce(scorer, terms).terms);
  });
}

/** In each of the models, which are lists of free terms, the mode that is reached from a point. */
export function modesOf(model: RegressionModel, context: Context, models: number[][], from: Point): CoefficientMode[] {
  return withArena((arena) => {
    const scorer = new ModeScorer(model, { ...context, arena }, from);
    return models.map((terms) => scored(scorer, terms));
  });
}

/** The chain's terms, and others at random, beginning with those that have a prior mean. */
function termsOfClimb(model: RegressionModel, selection: Selection, random: Random): number[] {
  const terms = [...selection.state.terms];
  let room = Math.min(FEWEST_COLUMNS, model.observations / 4) - model.columnsOf(terms).length;
  const isFar = (term: number): number => Number(model.hasPriorMean(term));
  for (const term of room > 0 ? random.shuffle(model.freeMains).sort((a, b) => isFar(b) - isFar(a)) : []) {
    if (selection.has(term) || model.widthOf(term) > room) continue;
    terms.push(term);
    room -= model.widthOf(term);
  }
  return terms;
}

function optionsOf(start: Start, model: RegressionModel, columns: number[], random: Random, arena: Arena): ModeOptions {
  const { outcomes, outline, design, likelihood } = model;
  if ("slack" in start) return {};
  if ("multiple" in start)
    return { parameters: Float64Array.from(likelihood.own?.initial ?? [], (value) => start.multiple * value) };
  const frequencies = new Float64Array(design.rows);
  for (const row of start.rows(model, columns, random)) frequencies[row] = outcomes.frequencies[row];
  return { likelihood: model.family.likelihood(outline, { ...outcomes, frequencies }, arena) };
}

/** Whether the closest fit of a climb's terms lies far out in their prior. */
export function strainsPrior(model: RegressionModel, selection: Selection, random: Random): boolean {
  const [columns, ridge] = [model.columnsOf(termsOfClimb(model, selection, random)), slabRidge(model, selection)];
  return withArena((arena) => {
    const options = { means: model.slab.means, tolerance: ROUGHLY };
    const { coefficients } = findMode(model, arena, columns, (column) => SLACK * ridge(column), options);
    return isStrained(model, ridge, columns, coefficients);
  });
}

/** Climbs from a start. Returns the mode that it reaches, unless that is the selection's own or one of the `known`. */
export function rivalOf(
  model: RegressionModel,
  selection: Selection,
  known: Point[],
  start: Start,
  context: Context,
): CoefficientMode | undefined {
  const terms = termsOfClimb(model, selection, context.random);
  const [columns, ridge] = [model.columnsOf(terms), slabRidge(model, selection)];
  const isRival = (point: Point, score: number = -Infinity): boolean =>
    withArena((arena) => {
      const used = range(model.width).filter(
        (j) => columns.includes(j) || [point, ...known].some((each) => each.coefficients[j]),
      );
      const posterior = new LogPosterior(model, selection, used, arena);
      const [there, here] = [point, selection.state].map((each) => posterior.at(posterior.positionOf(each)));
      return (
        there > here - HOPELESS &&
        Math.max(there, score) < here + INCREDIBLE * model.observations &&
        [selection.state, ...known].every((other) => posterior.hasValleyBetween(point, other))
      );
    });
  const reached = withArena((arena) => {
    const climb = (options: ModeOptions, slack: number = 1): Mode =>
      findMode(model, arena, columns, (column) => slack * ridge(column), {
        ...options,
        means: model.slab.means,
        tolerance: ROUGHLY,
      });
    const first = climb(optionsOf(start, model, columns, context.random, arena), "slack" in start ? start.slack : 1);
    return pointOf(model, columns, climb({ from: pointOf(model, columns, first) }));
  });
  if (!isRival(reached)) return undefined;
  const free = terms.filter((term) => model.isFree[term]);
  const mode = modeAround(model, context, free, reached);
  return isRival(mode, mode.score) ? mode : undefined;
}
