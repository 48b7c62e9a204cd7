/**
 * Decides what each predictor is a regression on. The complete ones come first, and the gappy ones from the least gappy on.
 *
 * The posterior needs no model of a complete column, but a row to predict may have a gap there. So each is given a
 * regression with fixed coefficients: a factor has its levels' shares, and a number is fitted on the columns before it.
 */
import { valuesOn, widthOf } from "../../data/field.js";
import { columnFinder, type Table } from "../../data/table.js";
import { type Arena, withArena } from "../../math/kernels/arena.js";
import { Cholesky } from "../../math/kernels/cholesky.js";
import { addScaled, dot } from "../../math/kernels/vector-ops.js";
import { clamp } from "../../math/special.js";
import { range, sum } from "../../math/statistics.js";
import type { DataSummary } from "../../spec/result.js";
import { paddedLength } from "../families/likelihood.js";
import type { ModelledColumn, RegressionInputs } from "../regression-outline.js";
import { PlainColumns } from "../terms/plain-columns.js";

const MOST_PARENTS = 10;
/** A complete number chooses among so many of the columns before it. */
const NEAREST = 100;
/** A large table is judged on as many of its rows as make about so many multiply-adds. */
const SAMPLE = { work: 2e8, fewest: 500 };
/** A number with more inputs than this keeps only its mean and sd. */
const WIDEST_FIXED = 200;

/** A predictor on the sampled rows. Its standardised columns are 0 in a gap, and are times the root of the frequency. */
interface Sampled {
  variables: number[];
  gaps: number;
  shares?: number[];
  z: Float64Array[];
  squares: Float64Array[];
  /** 1 where it has a value. */
  presence: Float64Array;
}

/** The variance that one column of each explains in the other on the rows that have both, summed, less that by chance. */
function association(a: Sampled, b: Sampled): number {
  const count = dot(a.presence, b.presence);
  let total = 0;
  for (const [i, left] of a.z.entries()) {
    for (const [j, right] of b.z.entries()) {
      const spread = dot(a.squares[i], b.presence) * dot(b.squares[j], a.presence);
      total += (dot(left, right) ** 2 / spread || 0) - 1 / Math.max(1, count);
    }
  }
  return total;
}

/** The posterior mean under normal(0, 1) coefficients and unit noise, and the residuals' precision. */
function fixedRegression(own: Float64Array, inputs: Float64Array[], observations: number): number[] {
  return withArena((arena) => {
    const precision = new Cholesky(arena, inputs.length);
    const coefficients = Float64Array.from(inputs, (input) => dot(input, own));
    precision.factorShrunk(inputs.length, (i, j) => dot(inputs[i], inputs[j]) + Number(i === j));
    precision.solve(coefficients);
    const residuals = arena.doubles(own.length);
    residuals.set(own);
    for (const [i, input] of inputs.entries()) addScaled(residuals, residuals, input, -coefficients[i]);
    // One residual of the column's own size keeps their variance above zero.
    return [...coefficients, (Math.max(0, observations - inputs.length) + 1) / (dot(residuals, residuals) + 1)];
  });
}

function sampleOf(
  { encoding }: RegressionInputs,
  table: Table,
  rows: Int32Array,
  frequencies: Float64Array,
  arena: Arena,
): { all: Sampled[]; roots: Float64Array } {
  const find = columnFinder(table);
  const cellsOf = (variable: number, on: Int32Array): Float64Array =>
    valuesOn(encoding.terms[variable], find(encoding.terms[variable].name, "data"), on);
  const gaps = encoding.terms.map((_, variable) => cellsOf(variable, rows).filter(Number.isNaN).length);
  const width = encoding.scales.length;
  const pairs = width * NEAREST + width * sum(encoding.terms.map((term, i) => (gaps[i] > 0 ? widthOf(term) : 0)));
  const count = Math.min(rows.length, Math.ceil(clamp(SAMPLE.work / pairs, SAMPLE.fewest, rows.length)));
  const places = Int32Array.from(range(count), (i) => Math.floor((i * rows.length) / count));
  const vector = (value: (i: number) => number): Float64Array => {
    const values = arena.doubles(paddedLength(count));
    for (let i = 0; i < count; i++) values[i] = value(i);
    return values;
  };
  const roots = vector((i) => Math.sqrt(frequencies[places[i]]));
  const [byName, chosen] = [new Map<string, Sampled>(), places.map((place) => rows[place])];
  let end = 0;
  encoding.terms.forEach((field, variable) => {
    end += widthOf(field);
    if (byName.get(field.name)?.variables.push(variable)) return;
    const [centres, scales] = [encoding.centres, encoding.scales].map((all) => all.subarray(end - widthOf(field), end));
    const [term, cells] = [new PlainColumns(field, { first: 0, centres, scales }), cellsOf(variable, chosen)];
    const written = new Float64Array(count);
    const z = range(term.width).map((column) => {
      term.write(cells, column, written);
      return vector((i) => (Number.isNaN(cells[i]) ? 0 : roots[i] * written[i]));
    });
    byName.set(field.name, {
      variables: [variable],
      gaps: gaps[variable],
      shares: field.levels && [1 - sum(centres), ...centres],
      z,
      squares: z.map((column) => vector((i) => column[i] ** 2)),
      presence: vector((i) => Number(!Number.isNaN(cells[i]))),
    });
  });
  return { all: [...byName.values()], roots };
}

export function learnColumns(
  inputs: RegressionInputs,
  table: Table,
  rows: Int32Array,
  frequencies: Float64Array,
): Pick<RegressionInputs, "modelledColumns"> {
  if (inputs.spec.missing !== "model") return {};
  return withArena((arena) => {
    const { all, roots } = sampleOf(inputs, table, rows, frequencies, arena);
    const rank = ({ gaps, shares }: Sampled): number => (gaps === 0 && shares ? -1 : gaps);
    const ordered = all.toSorted((a, b) => rank(a) - rank(b));
    const parentsOf = (place: number, first: number): number[] => {
      const offered = range(place - first).map((i) => first + i);
      if (offered.length <= MOST_PARENTS) return offered;
      const scores = offered.map((other) => association(ordered[place], ordered[other]));
      const best = offered.sort((a, b) => scores[b - first] - scores[a - first]).slice(0, MOST_PARENTS);
      return best.sort((a, b) => a - b);
    };
    const modelledColumns = ordered.map(({ variables, gaps, shares, z }, place): ModelledColumn => {
      if (gaps > 0) return { variables, gaps, parents: parentsOf(place, 0) };
      if (shares)
        return { variables, gaps, parents: [], fixed: shares.map((share) => Math.log(Math.max(share, 1e-15))) };
      const parents = parentsOf(place, Math.max(0, place - NEAREST));
      const columns = [roots, ...parents.flatMap((parent) => ordered[parent].z)];
      if (columns.length > WIDEST_FIXED) return { variables, gaps, parents: [], fixed: [0, 1] };
      return { variables, gaps, parents, fixed: fixedRegression(z[0], columns, dot(roots, roots)) };
    });
    return { modelledColumns };
  });
}

export function describeGaps({ encoding, modelledColumns = [] }: RegressionInputs): Pick<DataSummary, "modelledGaps"> {
  const gappy = modelledColumns.filter(({ gaps }) => gaps > 0).reverse();
  const modelledGaps = gappy.map(({ variables, gaps }) => ({ name: encoding.terms[variables[0]].name, rows: gaps }));
  return gappy.length > 0 ? { modelledGaps } : {};
}
