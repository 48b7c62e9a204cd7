// The publications' data and models. A data set is `{x, y, model}`, with `x` a list of columns.
import { readFile as readBytes } from "node:fs/promises";
import { readFile } from "#src/data/read/read-table.js";
import { countMissing } from "#src/data/table.js";
import { numbersOf } from "#src/data/values.js";
import { Random } from "#src/math/random.js";
import { inverseLogit } from "#src/math/special.js";
import { mean, range, variance } from "#src/math/statistics.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";

export const SYNTHETIC_ROWS = { gaussian: 300, logistic: 1000 };
export const TEST_ROWS = 1000;

const VARIABLES = 100;
/** Table 2 of the 2015 paper, with variables counted from 1. */
const EFFECTS = [
  { from: 1, to: 5, value: -0.5 },
  { from: 31, to: 35, value: -0.1 },
  { from: 51, to: 55, value: 1 },
  { from: 71, to: 75, value: -0.5 },
  { from: 96, to: 100, value: 0.1 },
];
const CORRELATED_BLOCKS = [
  { from: 1, to: 30, value: 0.8 },
  { from: 71, to: 100, value: 0.7 },
];
/** The paper does not give it. Its cross entropies, near 2.2, imply about this. */
const NOISE_SD = 2;
const ARRHYTHMIA = { rows: 452, variables: 257 };
const GALAXIES = 82;

const stretchOf = (stretches, j) => stretches.find(({ from, to }) => from <= j + 1 && j + 1 <= to);

export const TRUE_COEFFICIENTS = range(VARIABLES).map((j) => stretchOf(EFFECTS, j)?.value ?? 0);

function modelOf(family) {
  const inclusion = { type: "bernoulli", probability: 0.5 };
  const prior =
    family === "gaussian"
      ? { coefficient: { type: "normal", sd: 10 }, inclusion, noise: { shape: 0.1, rate: 0.1 } }
      : { coefficient: { type: "normal", sd: 3 }, inclusion };
  return { type: "regression", response: "y", family, intercept: false, standardize: false, prior };
}

/** Each `name` gives an unrelated data set. */
export function synthetic(family, rows, name) {
  const random = new Random("synthetic", family, rows, name);
  const x = range(VARIABLES).map(() => new Float64Array(rows));
  const y = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    const shared = new Map(CORRELATED_BLOCKS.map((block) => [block, random.normal()]));
    let eta = 0;
    x.forEach((column, j) => {
      const block = stretchOf(CORRELATED_BLOCKS, j);
      const own = random.normal();
      column[i] = block ? Math.sqrt(block.value) * shared.get(block) + Math.sqrt(1 - block.value) * own : own;
      eta += TRUE_COEFFICIENTS[j] * column[i];
    });
    y[i] = family === "gaussian" ? eta + NOISE_SD * random.normal() : Number(random.uniform() < inverseLogit(eta));
  }
  return { x, y, model: modelOf(family) };
}

function standardised(values) {
  const [centre, sd] = [mean(values), Math.sqrt(variance(values))];
  return values.map((value) => (value - centre) / sd);
}

/** Reads the UCI file, whose last column is the class with 1 for normal, or a copy in which that is already 0 or 1. */
export async function readArrhythmia(path) {
  const { rows, columns } = await readFile(await readBytes(path), {}, STANDARD_LIMITS);
  const complete = columns
    .filter((column) => column.type === "number" && countMissing(column) === 0)
    .map((column) => numbersOf(column));
  const x = complete.slice(0, -1).flatMap((values) => (variance(values) > 0 ? [standardised(values)] : []));
  if (rows !== ARRHYTHMIA.rows || x.length !== ARRHYTHMIA.variables) {
    const found = `${rows} rows and ${x.length} complete predictors that vary`;
    throw new Error(
      `${path} has ${found}, and the arrhythmia data have ${ARRHYTHMIA.rows} and ${ARRHYTHMIA.variables}.`,
    );
  }
  const classes = complete.at(-1);
  const normal = Math.min(...classes);
  return { x, y: classes.map((value) => Number(value !== normal)), model: modelOf("logistic") };
}

/** Reads a table of one column: the 82 galaxies' velocities, in thousands of kilometres a second. */
export async function readGalaxies(path) {
  const { rows, columns } = await readFile(await readBytes(path), {}, STANDARD_LIMITS);
  const [{ type, values }] = columns;
  if (rows !== GALAXIES || columns.length !== 1 || type !== "number" || !values.every((value) => value < 100))
    throw new Error(`${path} should have one column of ${GALAXIES} velocities, in thousands of km/s.`);
  return values;
}

function namedColumns({ x, y }) {
  return [...x.map((values, j) => [`x${j + 1}`, values]), ["y", y]];
}

/** As `fit` takes data. */
export function inline(data) {
  return { columns: Object.fromEntries(namedColumns(data).map(([name, values]) => [name, [...values]])) };
}

export function tableOf(data) {
  return {
    rows: data.y.length,
    columns: namedColumns(data).map(([name, values]) => ({ name, type: "number", values })),
  };
}
