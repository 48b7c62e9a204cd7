/** Fits a normal distribution to one model's posterior, by Opper and Archambeau's (2009) variational fixed point. */
import { withArena } from "../../../math/kernels/arena.js";
import { dot } from "../../../math/kernels/vector-ops.js";
import type { Context } from "../../../samplers/sampler.js";
import { findMode, slabRidge } from "../../mode.js";
import { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import { IntegratedModel } from "./integrated-model.js";
import { NormalPosterior } from "./normal-posterior.js";
import { Ridge } from "./ridge.js";
import { Surrogate } from "./surrogate.js";

const FITTING_ROUNDS = 4;
/** Undamped, the iteration swings ever wider. */
const DAMPING = 0.5;
/** Equally weighted points with the first five moments of a standard normal. */
const NODES = [-Math.sqrt(3), 0, 0, 0, 0, Math.sqrt(3)];

export class VariationalFit {
  readonly surrogate: Surrogate;
  readonly integrated: IntegratedModel;
  private readonly scratch: Fit;
  private readonly values: Float64Array;
  private readonly work: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    context: Context,
  ) {
    const { arena } = context;
    this.scratch = new Fit(model, arena);
    this.surrogate = new Surrogate(model, this.scratch, arena);
    const ridge = new Ridge(model);
    const posterior = new NormalPosterior(arena, this.surrogate.quadratic, ridge.precisions);
    this.integrated = new IntegratedModel(model, posterior, ridge, context);
    this.values = arena.doubles(model.width + 2);
    this.work = arena.doubles(model.width + 2);
  }

  /** Depends on the terms, and on the selection's parameters and scales. Returns the model's log Bayes factor under the fitted surrogate. */
  approximate(terms: number[], selection: Selection): number {
    const { model, surrogate, integrated } = this;
    const { parameters, scales } = selection.state;
    this.scratch.selection.state.parameters.set(parameters);
    integrated.ridge.adopt(scales);
    const [columns, ridge] = [model.columnsOf(terms), slabRidge(model, selection)];
    withArena((arena) =>
      surrogate.learn(findMode(model, arena, columns, ridge, { parameters, means: model.slab.means }).fit),
    );
    for (let round = 0; ; round++) {
      surrogate.retune(round > 0 ? DAMPING : 0);
      integrated.posterior.clear();
      const logBayesFactor = integrated.rebuild(terms);
      if (round === FITTING_ROUNDS) return logBayesFactor;
      this.learnFromApproximation();
    }
  }

  /** Shows the surrogate each row's linear predictor as the present approximation spreads it. */
  private learnFromApproximation(): void {
    const { scratch, values, work } = this;
    const { design } = this.model;
    const { posterior } = this.integrated;
    const { size, columns, means } = posterior.state;
    const included = [...columns.subarray(0, size)].map((column) => design.column(column).slice());
    const sds = new Float64Array(design.columns.height);
    for (let row = 0; row < design.rows; row++) {
      for (let i = 0; i < size; i++) values[i] = included[i][row];
      posterior.whiten(values, work);
      sds[row] = Math.sqrt(dot(work, work, size));
    }
    scratch.tryCoefficients(columns, means, size);
    const centres = scratch.trialEta.slice();
    for (const node of NODES) {
      scratch.state.eta.set(centres.map((centre, row) => centre + node * sds[row]));
      scratch.forgetDerivatives();
      this.surrogate.learn(scratch);
    }
  }
}
