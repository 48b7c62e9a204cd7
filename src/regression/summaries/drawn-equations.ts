/** Some draws of a regression, read as equations. They are read once for as long as the draws are kept. */
import { range, sum } from "../../math/statistics.js";
import type { Draw, Draws } from "../../posterior/draws.js";
import type { Layout } from "../design/layout.js";
import type { RegressionOutline } from "../regression-outline.js";
import type { RandomEffects } from "../terms/random-effects.js";
import { Equation } from "./equation.js";
import { SlopesByDraw } from "./slopes-by-draw.js";

/** An `Equation` that is kept. */
export interface Kept {
  columns: number[];
  slopes: number[][];
  levels: number[];
  others: number[];
  latents: Float64Array;
  gapParameters: Float64Array;
}

export interface Regression {
  layout: Layout;
  outline: RegressionOutline;
  groupings: RandomEffects[];
}

export interface DrawnEquations {
  /** Empty unless there are random effects or modelled gaps, which alone need them. */
  equations: Kept[];
  slopes: SlopesByDraw;
  /** The family's own parameters and then its latent values, each by draw; and how many of them are parameters. */
  own: Float64Array[];
  parameters: number;
}

/** A new group's effects, and a row's gaps, are averaged over at least this many values. */
const FEWEST_VALUES = 1024;

const known = new WeakMap<Draws, { outline: RegressionOutline; most: number; drawn: DrawnEquations }>();

function firstOf(values: ArrayLike<number>, count: number = values.length): number[] {
  const first: number[] = [];
  for (let i = 0; i < count; i++) first.push(values[i]);
  return first;
}

function keep(equation: Equation, draw: Draw): Kept {
  const { count, columns, slopes, levels, others } = equation.read(draw);
  return {
    columns: firstOf(columns, count),
    slopes: slopes.map((own) => firstOf(own, count)),
    levels: firstOf(levels),
    others: firstOf(others),
    latents: equation.latentsOf(draw),
    gapParameters: equation.gapParametersOf(draw),
  };
}

function needsEquations({ outline, groupings }: Regression): boolean {
  return groupings.length > 0 || outline.modelledColumns !== undefined;
}

/** Each draw is used `repeats` times over. */
export function equationsOf(regression: Regression, draws: Draw[], repeats: number = 1): DrawnEquations {
  const { layout, outline, groupings } = regression;
  const equation = new Equation(layout, outline);
  const distinct = draws.map((draw) => keep(equation, draw));
  const equations = range(repeats).flatMap(() => distinct);
  const byDraw = (value: (equation: Kept) => number): Float64Array => new Float64Array(equations.map(value));
  const parameters = equation.others.length - sum(groupings.map((grouping) => grouping.parameters));
  const effects = sum(groupings.map(({ size }) => size));
  const own = [
    ...range(parameters).map((i) => byDraw(({ others }) => others[i])),
    ...range(equations[0].latents.length - effects).map((i) => byDraw(({ latents }) => latents[effects + i])),
  ];
  return {
    equations: needsEquations(regression) ? equations : [],
    slopes: new SlopesByDraw(equations),
    own,
    parameters,
  };
}

/** Of an even choice of at most so many of the stored draws. */
export function thinnedEquationsOf(regression: Regression, stored: Draws, most: number): DrawnEquations {
  const [last, { outline }] = [known.get(stored), regression];
  if (last?.outline === outline && last.most === most) return last.drawn;
  const draws = stored.withLatents.thinnedTo(most);
  const repeats = needsEquations(regression) ? Math.ceil(Math.min(FEWEST_VALUES, most / 2) / draws.length) : 1;
  const drawn = equationsOf(regression, draws, repeats);
  known.set(stored, { outline, most, drawn });
  return drawn;
}

/** One equation, the mean of them all, where that gives each row its mean linear predictor. */
export function averaged(drawn: DrawnEquations): DrawnEquations {
  if (drawn.equations.length > 0) return drawn;
  return {
    ...drawn,
    slopes: drawn.slopes.mean,
    own: drawn.own.map((values) => Float64Array.of(sum(values) / values.length)),
  };
}
