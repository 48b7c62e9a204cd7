// Generated regressions for the benchmarks, and the cost of fitting one.
import { drawsOf } from "#src/engine/engine.js";
import { fitOnThreads } from "#src/engine/fit-threads.js";
import { fit } from "#src/index.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { firstIndicator } from "#src/models/observation.js";
import { extrasFor, PLAIN_FAMILIES } from "../../test/support/plain-families.js";
import { slowness } from "../slowness.js";

export const alternating = (size) => range(10).map((i) => (i % 2 ? -size : size));
/** In wide logistic data, fading effects leave much of the posterior on large models that fit the noise. */
export const FADING = [1, -1, 0.7, -0.7, 0.5, -0.5, 0.3, -0.3, 0.1, -0.1];

/**
 * Ten evenly spaced columns have the `effects`. Each column correlates at 0.5 with the one before or, `inBlocks`, at 0.95
 * with the nine others of its block. `extra` adds to a row's linear predictor. Further classes take the effects in turn.
 */
export function generated({ family, rows, width, effects, inBlocks, extra = () => 0, seed = 1 }) {
  const random = new Random("generated", family, rows, width, seed);
  const { draw, usual, predictors = 1 } = PLAIN_FAMILIES[family];
  const fresh = () => range(rows).map(() => random.normal());
  const blend = (old, kept) => old.map((value) => Math.sqrt(kept) * value + Math.sqrt(1 - kept) * random.normal());
  const columns = {};
  for (let j = 0, source = fresh(); j < width; j++) {
    if (inBlocks && j % 10 === 0) source = fresh();
    columns[`x${j + 1}`] = blend(source, inBlocks ? 0.95 : 0.25);
    if (!inBlocks) source = columns[`x${j + 1}`];
  }
  const active = range(10).map((k) => columns[`x${(k * width) / 10 + 1}`]);
  const etaOf = (row, p) => active.reduce((total, x, k) => total + effects[(k + p) % 10] * x[row], extra(row, columns));
  const y = range(rows).map((row) =>
    draw(
      range(predictors).map((p) => etaOf(row, p)),
      usual,
      random,
    ),
  );
  const { model, data } = extrasFor(family, rows);
  return { columns: { ...columns, ...data, y }, model: { type: "regression", response: "y", ...model } };
}

/** As `fit`, with the `sizes` of the models that were drawn. */
export async function fitWithSizes(data, spec) {
  const { result, problem, checkpoints } = await fitOnThreads(data, spec, { threads: 1 });
  const first = firstIndicator(problem.outline);
  const sizes = [...drawsOf(problem, checkpoints)].map(({ indices }) => indices.filter((i) => i >= first).length);
  return { ...result, sizes };
}

/** The result, with its standard CPU `seconds`. */
export async function timed({ columns, model }, run = {}, fitting = fit) {
  const before = slowness();
  const result = await fitting({ columns }, { model, run: { seed: 1, maxSeconds: 60, ...run } });
  return { ...result, seconds: result.cpuSeconds / ((before + slowness()) / 2) };
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
