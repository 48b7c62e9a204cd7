/** Prediction at levels that were not fitted. In each draw, such a level's elements of a `by` parameter come from its prior. */
import { levelsOn, readField, UNKNOWN } from "../../data/field.js";
import type { Column } from "../../data/table.js";
import type { Law } from "../../expression/language/compile.js";
import { drawByInversion } from "../../expression/language/inversion.js";
import { type Elements, isGrid } from "../../expression/language/lists.js";
import { isFlat } from "../../expression/language/stand-ins.js";
import type { Tree } from "../../expression/language/syntax.js";
import { at, Formula, type Step } from "../../expression/tape/tape.js";
import { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import type { ParameterSpec } from "../../spec/custom.js";
import { TemperaError } from "../../spec/errors.js";
import { MOST_REDRAWS } from "./custom-parameter.js";
import type { Environment } from "./layout/environment.js";
import { isGaussianProcess } from "./layout/gaussian-process.js";
import { layOutPrior } from "./priors/all-priors.js";

const levelsOf = (axis: Elements | undefined): Elements | undefined => (isGrid(axis) ? axis.down : axis);

function columnsNamed({ table }: Environment, names: (string | undefined)[]): Column[] {
  return table?.columns.filter(({ name }) => names.includes(name)) ?? [];
}

/** The places of a parameter that belong to new levels. */
function newPlacesOn(axis: Elements | undefined): number[] {
  const { length = 1, fitted = length } = levelsOf(axis) ?? {};
  return range(axis?.length ?? 1).filter((place) => place % length >= fitted);
}

/**
 * By `by` column: the labels in it, or in a column that has subscripted its vectors, that were not fitted. A flat prior has
 * no draws and an ordered vector has no place for one, so their columns take no new level.
 */
export function newLevelsIn(environment: Environment): Map<string, string[]> {
  const { statements, subscripts, rows } = environment;
  const specs = Object.values(statements.spec.parameters);
  const found = new Map<string, string[]>();
  for (const name of statements.order) {
    const { by, labels: levels } = levelsOf(environment.elementsOf(name)) ?? {};
    if (by === undefined || found.has(by) || specs.some((each) => each.by === by && (isFlat(each) || each.ordered)))
      continue;
    const labels = columnsNamed(environment, [by, ...(subscripts.get(by) ?? [])]).flatMap((column) => {
      const places = readField({ name: column.name, levels }, column);
      return levelsOn(
        column,
        rows.filter((row) => places[row] === UNKNOWN),
      );
    });
    if (labels.length > 0) found.set(by, [...new Set(labels)]);
  }
  return found;
}

/** Each level has random numbers of its own, so a row's prediction does not depend on the rows beside it. */
function drawerOf(name: string, law: Law, input: Step, spec: ParameterSpec, { tape }: Environment): () => void {
  const [lower, upper] = [spec.lower ?? -Infinity, spec.upper ?? Infinity].map(Number);
  const [{ distribution }, axis] = [law, input.axis as Elements];
  const formulas = law.inputs.map((each) => new Formula(each));
  const places = newPlacesOn(axis).map((place) => ({
    place,
    random: new Random("new level", name, axis.labels[place]),
  }));
  const drawOne = (random: Random, inputs: number[]): number => {
    for (let draws = 0; !inputs.some(Number.isNaN) && draws < MOST_REDRAWS; draws++) {
      const value = distribution.draw?.(random, ...inputs) ?? drawByInversion(distribution, random, inputs);
      if (!(value < lower || value > upper)) return value;
    }
    return Number.NaN;
  };
  return (): void => {
    const columns = formulas.map((formula) => formula.evaluate());
    for (const { place, random } of places)
      input.values[place] = drawOne(
        random,
        columns.map((column) => at(column, place)),
      );
    tape.set(input, input.values);
  };
}

/**
 * Gives the parameter's values at its new levels. Its prior sees the columns on their rows, and if it cannot, those rows alone
 * are spoilt. A Gaussian process needs the fitted levels' rows too.
 */
function priorOf(name: string, fitted: Step, environment: Environment): () => Float64Array {
  const { statements, tape, rows, onRows, rowFaults } = environment;
  const [tree, axis] = [statements.priors.get(name) as Tree, fitted.axis as Elements];
  const levels = levelsOf(axis) as Elements;
  const viewFrom = (first: number | undefined): ReturnType<Environment["viewOfLevels"]> | undefined =>
    columnsNamed(environment, [levels.by]).length > 0 ? environment.viewOfLevels(levels, rows, first) : undefined;
  const drawers: (() => void)[] = [];
  const declare = (law: Law, own: Elements | undefined, spec: ParameterSpec = {}): Step => {
    const input = tape.input(own);
    drawers.push(drawerOf(drawers.length > 0 ? `${name} ${drawers.length}` : name, law, input, spec, environment));
    return input;
  };
  try {
    const view = viewFrom(isGaussianProcess(tree) ? 0 : levels.fitted);
    if (isGaussianProcess(tree) && new Set(view?.frame.places as Int32Array).size < levels.length)
      throw new TemperaError("invalid_data", "Send a row for each fitted level too, since a fit keeps no rows.");
    const spec = statements.spec.parameters[name];
    const value = new Formula(layOutPrior({ spec, tree, axis, scope: onRows.anew(view), tape, declare, fitted }));
    return (): Float64Array => {
      for (const draw of drawers) draw();
      return value.evaluate();
    };
  } catch (error) {
    if (!(error instanceof TemperaError)) throw error;
    for (const row of viewFrom(levels.fitted)?.reads ?? [])
      rowFaults?.set(row, `This row's level is new, and its prior cannot be worked out. ${error.message}`);
    return (): Float64Array => Float64Array.of(Number.NaN);
  }
}

/** Makes a function that takes a stored draw, and returns every parameter's values with those of the new levels among them. */
export function withNewLevels(environment: Environment): (draw: Float64Array) => Float64Array {
  const { statements, values, tape } = environment;
  let [from, to] = [0, 0];
  const parts = Object.keys(statements.spec.parameters).map((name) => {
    const input = values.get(name) as Step;
    const drawn = newPlacesOn(input.axis as Elements | undefined);
    const isDrawn = new Set(drawn);
    const stored = range(input.values.length).filter((place) => !isDrawn.has(place));
    const part = { name, input, stored, drawn, draw: drawn.length > 0 && priorOf(name, input, environment), from, to };
    [from, to] = [from + stored.length, to + input.values.length];
    return part;
  });
  if (from === to) return (draw: Float64Array): Float64Array => draw;
  // Each comes after the parameters that its prior uses.
  parts.sort((a, b) => statements.order.indexOf(a.name) - statements.order.indexOf(b.name));
  const all = new Float64Array(to);
  return (given: Float64Array): Float64Array => {
    for (const { input, stored, drawn, draw, from, to } of parts) {
      const own = all.subarray(to, to + input.values.length);
      for (const [i, place] of stored.entries()) own[place] = given[from + i];
      tape.set(input, own);
      if (!draw) continue;
      const fresh = draw();
      for (const place of drawn) own[place] = at(fresh, place);
      tape.set(input, own);
    }
    return all;
  };
}
