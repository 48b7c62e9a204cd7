/** The shape of each chosen term that is made from others, such as a curve or an interaction, over its parents' values. */
import { centralInterval, mean, quantileOfSorted, range } from "../../math/statistics.js";
import type { Draws } from "../../posterior/draws.js";
import { figureOf, type Result, type Shape, type Variable } from "../../spec/result.js";
import type { RegressionModel } from "../regression-model.js";
import { Equation } from "./equation.js";

/** Some values of a variable: as cells for its term, and as people know them. */
interface Axis {
  variable: number;
  cells: number[];
  labels: (string | number)[];
}

const MOST_SHAPES = 8;
const MOST_DRAWS = 1000;
const MOST_SORTED = 5000;
/** For a parent along the axis, and for one that has a line at each value: quantiles of a number, and most levels. */
const ALONG = { ends: [0.025, 0.975], points: 25, levels: 12 };
const BY = { quantiles: [0.1, 0.5, 0.9], levels: 4 };

function levelsOf({ outline }: RegressionModel, variable: number): string[] | undefined {
  return outline.encoding.terms[variable].levels;
}

/** A number's design column is a line in its values, so those are read back from it. They are rounded, to be no row's. */
function quantilesOf(model: RegressionModel, variable: number, probabilities: number[]): number[] {
  const column = model.design.column(model.firstColumn[model.firstVariable + variable] / model.predictors);
  const stride = Math.ceil(column.length / MOST_SORTED);
  const sorted = column.filter((_, row) => row % stride === 0).sort();
  const slope = Float64Array.of(1);
  const atZero = model.mains[variable].toReported(slope, 0);
  const unit = 10 ** (Math.floor(Math.log10((sorted[sorted.length - 1] - sorted[0] || 1) / slope[0])) - 2);
  return probabilities.map((probability) => {
    const value = (quantileOfSorted(sorted, probability) - atZero) / slope[0];
    return Number((Math.round(value / unit) * unit).toPrecision(12)) + 0;
  });
}

function axisOf(model: RegressionModel, variable: number, isAlong: boolean): Axis {
  const labels = levelsOf(model, variable)?.slice(0, (isAlong ? ALONG : BY).levels);
  if (labels) return { variable, cells: range(labels.length), labels };
  const inner = [...new Set(quantilesOf(model, variable, isAlong ? ALONG.ends : BY.quantiles))];
  const values = inner.length > 1 ? inner : quantilesOf(model, variable, [0, 1]);
  const [from, to] = values;
  const cells = isAlong ? range(ALONG.points).map((i) => from + ((to - from) * i) / (ALONG.points - 1)) : values;
  return { variable, cells, labels: cells };
}

/** The design's columns, by number, of the axes' variables and of every term that needs no others. */
function columnsOn(model: RegressionModel, along: Axis, by: Axis | undefined): Map<number, Float64Array> {
  const { mains, further, firstColumn, firstVariable, predictors } = model;
  const firstOf = (variable: number): number => firstColumn[firstVariable + variable] / predictors;
  const lines = by?.cells ?? [0];
  const cellsOf = new Map([[along.variable, lines.flatMap(() => along.cells)]]);
  if (by)
    cellsOf.set(
      by.variable,
      lines.flatMap((cell) => along.cells.map(() => cell)),
    );
  const columns = new Map<number, Float64Array>();
  const add = (variable: number, write: (place: number, out: Float64Array) => void): void => {
    for (const place of range(model.variables[variable].width)) {
      const out = new Float64Array(lines.length * along.cells.length);
      write(place, out);
      columns.set(firstOf(variable) + place, out);
    }
  };
  for (const [variable, cells] of cellsOf) {
    add(variable, (place, out) => {
      mains[variable].write(Float64Array.from(cells), place, out);
    });
  }
  const parentColumn = (parent: number, place: number): Float64Array =>
    columns.get(firstOf(parent) + place) as Float64Array;
  further.forEach((term, i) => {
    if (term.parents.every((parent) => cellsOf.has(parent)))
      add(mains.length + i, (place, out) => term.write(parentColumn, place, out));
  });
  // Without standardize the parents' columns are not centred, and the average row is to be at zero.
  for (const variable of cellsOf.keys()) {
    for (const place of range(mains[variable].width)) {
      const { centre } = mains[variable].standardiser(place);
      columns.set(
        firstOf(variable) + place,
        parentColumn(variable, place).map((value) => value - centre),
      );
    }
  }
  return columns;
}

/** One for each linear predictor. A number goes along the axis in preference to a factor. */
function shapesOf(model: RegressionModel, draws: Draws, variable: number): Shape[] {
  const { outline, variables, family } = model;
  const richness = (parent: number): number =>
    levelsOf(model, parent)?.length ?? ALONG.levels * new Set(quantilesOf(model, parent, BY.quantiles)).size;
  const [first, second] = variables[variable].parents.toSorted((a, b) => richness(b) - richness(a));
  const [along, by] = [axisOf(model, first, true), second === undefined ? undefined : axisOf(model, second, false)];
  const [columns, equation, chosen] = [
    columnsOn(model, along, by),
    new Equation(model, outline),
    draws.thinnedTo(MOST_DRAWS),
  ];
  const points = along.cells.length * (by?.cells.length ?? 1);
  const values = range(model.predictors).map(() => range(points).map(() => new Float64Array(chosen.length)));
  chosen.forEach((draw, d) => {
    const { count, slopes } = equation.read(draw);
    for (let i = 0; i < count; i++) {
      const column = columns.get(equation.columns[i]);
      for (let p = 0; column && p < values.length; p++)
        for (let point = 0; point < points; point++) values[p][point][d] += slopes[p][i] * column[point];
    }
  });
  return values.map((byPoint, p) => ({
    variable: variables[variable].name,
    ...(family.predictors && { predictor: family.predictors(outline)[p] }),
    along: variables[first].name,
    ...(by && { by: variables[second].name }),
    x: along.labels,
    lines: (by?.labels ?? [undefined]).map((at, line) => ({
      ...(at !== undefined && { at }),
      points: along.cells.map((_, i) => {
        const ofPoint = byPoint[line * along.cells.length + i];
        return { mean: figureOf(mean(ofPoint)), interval: centralInterval(ofPoint).map(figureOf) };
      }),
    })),
  }));
}

export function describeShapes(model: RegressionModel, draws: Draws, variables: Variable[]): Pick<Result, "shapes"> {
  if (model.further.length === 0) return {};
  const probabilityOf = (variable: number): number => variables[variable].inclusion.probability;
  const chosen = range(variables.length)
    .filter((variable) => variable >= model.mains.length && probabilityOf(variable) >= 0.5)
    .sort((a, b) => probabilityOf(b) - probabilityOf(a));
  return { shapes: chosen.slice(0, MOST_SHAPES).flatMap((variable) => shapesOf(model, draws, variable)) };
}
