// Generated tables of genotypes and of measurements, as columns and as files.
import { closeSync, openSync, writeSync } from "node:fs";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";

const [BLOCK, EFFECTS] = [10, 5];

function withResponse(x, effect, draw) {
  const causes = range(EFFECTS).map((k) => x[(Math.floor(((k + 0.5) * x.length) / EFFECTS) + 3) % x.length]);
  const y = Float64Array.from(x[0], (_, row) => draw(causes.reduce((eta, cause) => eta + effect * cause[row], 0)));
  return { y, ...Object.fromEntries(x.map((column, at) => [`rs${at + 1}`, column])) };
}

const toDecimals = (value, decimals) => Math.round(value * 10 ** decimals) / 10 ** decimals;

/** Counts of 0, 1 and 2 in blocks of ten near-copies, which correlate at about 0.81 to 0.998, with five effects of 0.25. */
export function genotypes(rows, width, seed) {
  const random = new Random("genotypes", seed);
  const x = [];
  while (x.length < width) {
    const frequency = 0.05 + 0.45 * random.uniform();
    const count = () => Number(random.uniform() < frequency) + Number(random.uniform() < frequency);
    const founder = new Uint8Array(rows).map(count);
    for (const _ of range(BLOCK)) {
      const redrawn = 0.001 + 0.099 * random.uniform();
      x.push(founder.map((value) => (random.uniform() < redrawn ? count() : value)));
    }
  }
  return withResponse(x, 0.25, (eta) => toDecimals(eta + random.normal(), 4));
}

/** Independent normal columns of three decimals, with five effects of 0.5. */
export function measurements(rows, width, seed, family = "gaussian") {
  const random = new Random("measurements", seed);
  const x = range(width).map(() => new Float64Array(rows).map(() => toDecimals(random.normal(), 3)));
  const DRAWS = {
    gaussian: (eta) => toDecimals(eta + random.normal(), 4),
    logistic: (eta) => Number(random.uniform() * (1 + Math.exp(-eta)) < 1),
  };
  return withResponse(x, 0.5, DRAWS[family]);
}

/** `spell` gets a cell, its row and its column. */
export function writeText(path, columns, { delimiter = ",", lineEnd = "\n", quote = "", spell = String } = {}) {
  const [file, all] = [openSync(path, "w"), Object.values(columns)];
  const lineOf = (cells) => cells.join(delimiter) + lineEnd;
  const rowsAtOnce = Math.ceil(1e5 / all.length);
  writeSync(file, lineOf(Object.keys(columns).map((name) => quote + name + quote)));
  for (let first = 0; first < all[0].length; first += rowsAtOnce) {
    const rows = range(Math.min(rowsAtOnce, all[0].length - first)).map((i) => first + i);
    writeSync(file, rows.map((row) => lineOf(all.map((column, at) => spell(column[row], row, at)))).join(""));
  }
  closeSync(file);
  return path;
}
