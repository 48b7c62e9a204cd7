// Small tables that are written a row at a time.
import { Random } from "#src/math/random.js";

/** Gives a function from a number of rows and `make(random, i)` to columns. `stream` names their random numbers. */
export const tableMaker = (stream) => (rows, make) => {
  const random = new Random(stream, rows);
  const records = Array.from({ length: rows }, (_, i) => make(random, i));
  return Object.fromEntries(Object.keys(records[0]).map((name) => [name, records.map((row) => row[name])]));
};

export const successes = (random, trials, chance) =>
  Array.from({ length: trials }).filter(() => random.uniform() < chance).length;
