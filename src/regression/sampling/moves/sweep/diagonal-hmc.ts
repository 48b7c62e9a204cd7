/**
 * Hamiltonian Monte Carlo with a diagonal mass, which needs no cross-products, and so costs nothing to keep in step with a
 * model that changes all the time. All coefficients grow as a model does, which takes a longer path the more there are.
 *
 * The mass scales with the rows' total weight h, which depends on the coefficients. So the move first draws an auxiliary
 * variable u ~ normal(log(1 + h), 0.35²), makes the mass from u, and adds to the ratio of `hamiltonian.ts`
 *
 *   log normal(u | log(1 + h'), 0.35²) - log normal(u | log(1 + h), 0.35²).
 */
import type { Random } from "../../../../math/random.js";
import type { Context } from "../../../../samplers/sampler.js";
import type { Fit } from "../../../regression-fit.js";
import type { RegressionModel } from "../../../regression-model.js";
import { HamiltonianMove, type Mass } from "../hamiltonian.js";
import { type TotalWeight, totalWeightOf } from "./total-weight.js";

const COLUMNS_PER_LEAPFROG = 5;
const MOST_LEAPFROGS = 12;
const AUXILIARY_SD = 0.35;

class DiagonalMass implements Mass {
  readonly state: { size: number; columns: Int32Array };
  readonly ridge: Float64Array;
  /** By position. */
  private readonly sds: Float64Array;
  private readonly meanSquares: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    { arena }: Context,
  ) {
    this.state = { size: 0, columns: arena.integers(model.width) };
    this.ridge = new Float64Array(model.width);
    this.sds = new Float64Array(model.width);
    this.meanSquares = new Float64Array(model.width);
  }

  follow({ selection }: Fit, totalWeight: number): void {
    const { state, ridge, sds, meanSquares } = this;
    const { slab, termOf, design } = this.model;
    state.size = selection.list(state.columns, sds);
    // Steps that shrink as the fourth root of the dimension keep their acceptance.
    const shrinkage = (1 + state.size / 16) ** -0.25;
    for (let i = 0; i < state.size; i++) {
      const column = state.columns[i];
      ridge[column] = slab.precisionOf(termOf[column], selection.state.scales);
      meanSquares[column] ||= design.columns.product(column, column, undefined) / design.rows;
      sds[i] = shrinkage / Math.sqrt(ridge[column] + totalWeight * meanSquares[column]);
    }
  }

  whiten(vector: Float64Array, out: Float64Array): void {
    for (let i = 0; i < this.state.size; i++) out[i] = this.sds[i] * vector[i];
  }

  colour(vector: Float64Array, out: Float64Array): void {
    this.whiten(vector, out);
  }
}

export class DiagonalHmc {
  readonly state: { hamiltonian: HamiltonianMove };
  private readonly mass: DiagonalMass;
  private readonly totalWeight: TotalWeight;
  private readonly random: Random;

  constructor(
    model: RegressionModel,
    private readonly fit: Fit,
    context: Context,
  ) {
    this.mass = new DiagonalMass(model, context);
    this.totalWeight = totalWeightOf(model, context.arena);
    this.random = context.random;
    this.state = { hamiltonian: new HamiltonianMove(model, fit, this.mass, context) };
  }

  move(learning: boolean): void {
    const { fit, mass, totalWeight } = this;
    const noise = this.random.normal();
    const auxiliary = Math.log1p(totalWeight(fit.differentiate())) + AUXILIARY_SD * noise;
    mass.follow(fit, fit.inverseTemperature * Math.exp(auxiliary));
    const steps = Math.min(MOST_LEAPFROGS, Math.ceil(mass.state.size / COLUMNS_PER_LEAPFROG));
    this.state.hamiltonian.move(learning, steps, (): number => {
      const noiseBack = (auxiliary - Math.log1p(totalWeight(fit.differentiateTrial()))) / AUXILIARY_SD;
      return (noise * noise - noiseBack * noiseBack) / 2;
    });
  }
}
