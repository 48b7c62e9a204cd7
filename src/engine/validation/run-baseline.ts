/** Runs a baseline on one fold, and at its end predicts the rows held out. */
import type { Table } from "../../data/table.js";
import { type Arena, withArena } from "../../math/kernels/arena.js";
import { Random } from "../../math/random.js";
import { BASELINES } from "../../regression/baselines/all-baselines.js";
import type { PointFit } from "../../regression/baselines/baseline.js";
import { Design } from "../../regression/design/design.js";
import { offsetsOn } from "../../regression/design/outcomes.js";
import { outlineFold } from "../../regression/outline-regression.js";
import { RegressionModel } from "../../regression/regression-model.js";
import type { RegressionOutline } from "../../regression/regression-outline.js";
import { decode, encode } from "../../storage/bytes.js";
import { restore, type Saved, save } from "../../storage/state.js";
import type { BaselineTask, Slice } from "../run/plan.js";
import type { Fold } from "./folds.js";

/** The linear predictor of each held-out row, and the noise's sd, on the original scale. */
interface HeldOut {
  eta: Float64Array;
  sigma: number;
}

type Checkpoint = { state: Saved; heldOut?: undefined } | { heldOut: HeldOut };

/** Undefined until the baseline has finished. */
export function heldOutOf(saved: Uint8Array | undefined): HeldOut | undefined {
  return saved && decode<Checkpoint>(saved).heldOut;
}

/**
 * The regression as a baseline's user would state it: dummies, and no random effects or further terms. Beside an intercept,
 * standardising changes no model, and it is how the lasso is meant to be used.
 */
function plainly(outline: RegressionOutline, table: Table): RegressionOutline {
  const { randomIntercept: _intercepts, randomSlopes: _slopes, ...spec } = outline.spec;
  const prior = { ...spec.prior, factor: "dummies" as const };
  const plain = { ...spec, prior, standardize: spec.standardize || spec.intercept, curves: false, interactions: false };
  return outlineFold({ ...outline, spec: plain }, table, outline.rows);
}

function predict(model: RegressionModel, fit: PointFit, table: Table, rows: Int32Array, arena: Arena): HeldOut {
  const { outline } = model;
  const { centre, scale } = outline.response;
  const design = new Design(model, table, rows, arena);
  const eta = offsetsOn(outline.spec, table, rows).map((offset) => offset + centre);
  fit.coefficients.forEach((coefficient, column) => {
    design.column(column).forEach((x, i) => {
      eta[i] += scale * coefficient * x;
    });
  });
  return { eta, sigma: scale * fit.sigma };
}

export function runBaseline(
  fold: Fold,
  table: Table,
  task: BaselineTask,
  saved: Uint8Array | undefined,
  shouldPause: () => boolean,
): Slice {
  const checkpoint = saved && decode<Checkpoint>(saved);
  if (checkpoint?.heldOut) return { checkpoint: encode(checkpoint), finished: true, iterations: 0 };
  return withArena((arena) => {
    const model = new RegressionModel(plainly(fold.outline, table), table, arena);
    const baseline = new BASELINES[task.baseline](model, arena, new Random(fold.spec.run.seed, task.slot));
    if (checkpoint) restore(baseline, checkpoint.state);
    do baseline.step();
    while (!baseline.isDone && !shouldPause());
    if (!baseline.isDone)
      return { checkpoint: encode({ state: save(baseline) }), finished: !task.toEnd, iterations: 0 };
    const heldOut = predict(model, baseline.answer(), table, fold.heldOut, arena);
    return { checkpoint: encode({ heldOut }), finished: true, iterations: 0 };
  });
}
