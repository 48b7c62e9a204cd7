/** Patients, plots or schools with several rows each, which are not independent. */
import { quote } from "../../spec/errors.js";
import { type Column, countMissing } from "../table.js";
import type { Advice } from "./adviser.js";
import { type Context, groupingsIn, namesOf } from "./context.js";
import { isNamedPair } from "./nested-labels.js";
import { FEWEST_UNITS, hasEffects, holdsPredictor, numberedAs } from "./numbering.js";
import { countDistinct, isConstantWithin, isWhole } from "./profile.js";
import { namesCluster, namesCode, namesIndividual, numberedThing } from "./vocabulary.js";

const MOST_NAMED = 3;

export function repeatedUnits(context: Context): Advice | undefined {
  if (groupingsIn(context.model).length > 0) return undefined;
  const found = [...numberedAs(context, "units"), ...context.offered.filter((column) => isNamedUnit(column, context))];
  if (found.length === 0) return undefined;
  const sizeOf = (column: Column): number => countDistinct(column, Number.POSITIVE_INFINITY);
  const areSame = (a: Column, b: Column): boolean => sizeOf(a) === sizeOf(b) && isConstantWithin(a, b);
  const units = found.filter(
    (column, at) =>
      !found.slice(0, at).some((earlier) => areSame(earlier, column)) &&
      !found.some((outer) => numbersRowsWithin(column, outer, context)),
  );
  const twins = found.filter((column) => !units.includes(column));
  const account = (column: Column): string => {
    const each = (context.table.rows - countMissing(column)) / sizeOf(column);
    const rows = Number.isInteger(each) ? each : `about ${each.toFixed(1)}`;
    return `${quote(column.name)} ${isWhole(column) ? "numbers" : "names"} ${sizeOf(column)} units with ${rows} rows each`;
  };
  const names = namesOf(units);
  return {
    code: "repeated_units",
    finding: `${units.slice(0, MOST_NAMED).map(account).join(", and ")}, and the rows of one unit are not independent.`,
    remedy: "give each unit a random intercept",
    fix: {
      model: {
        randomIntercept: names.length === 1 ? names[0] : names,
        ...(twins.length > 0 && (context.adding("exclude", twins).model as object)),
      },
    },
  };
}

/** Pupils who are numbered from 1 in each school, and have one row each. */
function numbersRowsWithin(inner: Column, outer: Column, context: Context): boolean {
  if (!isWhole(inner) || !isNamedPair(outer, inner) || isNamedPair(inner, outer)) return false;
  const [labels, within] = [inner, outer].map((column) => context.probe.on(column));
  const cells = new Set(Array.from(labels, (label, row) => `${label} ${within[row]}`));
  return cells.size > 0.95 * labels.length && !hasEffects(inner, context);
}

/**
 * A factor of words already gives each level an effect. That falls short where it is left out for its many levels, and
 * where it competes with a predictor that belongs to its units.
 */
function isNamedUnit(column: Column, context: Context): boolean {
  if (column.type !== "text" || column.levels.length < FEWEST_UNITS) return false;
  const thing = numberedThing(column.name);
  const isIndividual = namesIndividual(thing) || (namesCode(column.name) && /(?<![a-z])id$|I[dD]$/.test(column.name));
  if (!(isIndividual || namesCluster(thing)) || !context.free.includes(column)) return false;
  const rowsEach = (context.table.rows - countMissing(column)) / column.levels.length;
  if (rowsEach < 1.5) return false;
  return namesIndividual(thing) || context.isLabel(column) || holdsPredictor(column, context);
}
