/** Prediction at levels that were not fitted. In each draw, such a level's element of a `by` vector comes from the vector's prior. */
import { levelsOn, readField, UNKNOWN } from "../../data/field.js";
import type { Column } from "../../data/table.js";
import { compileLaw, type Law } from "../../expression/language/compile.js";
import { isFlat, type ParameterSpec } from "../../expression/language/statements.js";
import type { Tree } from "../../expression/language/syntax.js";
import { at, Formula, type Step } from "../../expression/tape/tape.js";
import { Random } from "../../math/random.js";
import { TemperaError } from "../../spec/errors.js";
import { MOST_REDRAWS } from "./custom-parameter.js";
import { type Elements, type Environment, UserScope } from "./scope.js";

function columnsNamed({ table }: Environment, names: (string | undefined)[]): Column[] {
  return table?.columns.filter(({ name }) => names.includes(name)) ?? [];
}

/**
 * By `by` column: the labels in it, or in a column that has subscripted its vectors, that were not fitted. A flat prior has
 * no draws and an ordered vector has no place for one, so their columns take no new level.
 */
export function newLevelsIn(environment: Environment): Map<string, string[]> {
  const { statements, subscripts, rows } = environment;
  const specs = Object.values(statements.spec.parameters);
  const found = new Map<string, string[]>();
  for (const [name, spec] of Object.entries(statements.spec.parameters)) {
    const { by, labels: levels } = environment.elementsOf(name, spec) ?? {};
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

/** The prior sees the columns on the new levels' rows. If it cannot, those rows alone are spoilt. */
function priorOf(name: string, axis: Elements, environment: Environment): Law | undefined {
  const { statements, tape, rowFaults } = environment;
  const [column] = columnsNamed(environment, [axis.by]);
  const places = column ? readField({ name: column.name, levels: axis.labels }, column) : [];
  const rows = environment.rows.filter((row) => places[row] >= axis.fitted);
  try {
    return compileLaw(statements.priors.get(name) as Tree, new UserScope(environment, { axis, rows, places }), tape);
  } catch (error) {
    if (!(error instanceof TemperaError)) throw error;
    for (const row of rows)
      rowFaults?.set(row, `This row's level is new, and its prior cannot be worked out. ${error.message}`);
    return undefined;
  }
}

/** Each level has random numbers of its own, so a row's prediction does not depend on the rows beside it. */
function drawerOf(name: string, axis: Elements, environment: Environment): () => number[] {
  const { lower = -Infinity, upper = Infinity }: ParameterSpec = environment.statements.spec.parameters[name];
  const law = priorOf(name, axis, environment);
  const formulas = law?.inputs.map((input) => new Formula(input)) ?? [];
  const randoms = axis.labels.slice(axis.fitted).map((label) => new Random("new level", name, label));
  return (): number[] => {
    const columns = formulas.map((formula) => formula.evaluate());
    return randoms.map((random, i) => {
      const inputs = columns.map((column) => at(column, axis.fitted + i));
      for (let draws = 0; law && inputs.every(Number.isFinite) && draws < MOST_REDRAWS; draws++) {
        const value = law.distribution.draw?.(random, ...inputs) ?? Number.NaN;
        if (!(value < lower || value > upper)) return value;
      }
      return Number.NaN;
    });
  };
}

/** Makes a function that takes a stored draw, and returns every parameter's values with those of the new levels among them. */
export function withNewLevels(environment: Environment): (draw: Float64Array) => Float64Array {
  const { statements, values, tape } = environment;
  let [from, to] = [0, 0];
  const parts = Object.keys(statements.spec.parameters).map((name) => {
    const input = values.get(name) as Step;
    const axis = input.axis as Elements | undefined;
    const draw = axis && axis.fitted < axis.length ? drawerOf(name, axis, environment) : undefined;
    const part = { name, input, draw, from, to, fitted: axis?.fitted ?? 1 };
    [from, to] = [from + part.fitted, to + (axis?.length ?? 1)];
    return part;
  });
  // Each comes after the parameters that its prior uses.
  parts.sort((a, b) => statements.order.indexOf(a.name) - statements.order.indexOf(b.name));
  const all = new Float64Array(to);
  return (stored: Float64Array): Float64Array => {
    for (const { input, draw, from, to, fitted } of parts) {
      all.set(stored.subarray(from, from + fitted), to);
      if (draw) all.set(draw(), to + fitted);
      tape.set(input, all.subarray(to, to + input.values.length));
    }
    return all;
  };
}
