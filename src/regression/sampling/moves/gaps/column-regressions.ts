/**
 * Renews the regression of a gappy column on those before it, given the values in every gap. The response says nothing
 * more of it, so it is the same at every temperature.
 *
 * A number x on the inputs Z has Gibbs steps: σ² from its inverse gamma, and the coefficients from the normal whose
 * precision is P = ZᵀZ / σ² + I and whose mean is P⁻¹Zᵀx / σ².
 *
 * A factor's coefficients B are normal(0, 1/2) for each level, so that a difference between two levels is normal(0, 1).
 * They have a Hamiltonian move (Neal 2011) in which a level with the share s of the rows has the mass M = s(1 - s)ZᵀZ + 2I:
 *
 *   log α = H(B, p) - H(B', p'),   H = -log ℓ(B) + Σ B² + Σ pᵀM⁻¹p / 2.
 */
import { spend } from "../../../../math/deadline.js";
import { Cholesky } from "../../../../math/kernels/cholesky.js";
import { addScaled, dot } from "../../../../math/kernels/vector-ops.js";
import { innerProduct, range, sumOfSquares } from "../../../../math/statistics.js";
import type { Context } from "../../../../samplers/sampler.js";
import { acceptanceOf, Tuned } from "../../../../samplers/tuning.js";
import { DEFAULT_NOISE } from "../../../../spec/model.js";
import type { ColumnModel } from "../../../gaps/column-model.js";
import type { Imputation } from "../../../gaps/imputation.js";
import type { Iteration, Move } from "../../move.js";

const LEVEL_PRECISION = 2;
const LEAPFROG_STEPS = 3;
const TARGET_ACCEPTANCE = 0.8;

/** Z, with the products that both kinds of regression take. */
class Inputs {
  readonly size: number;
  readonly rows: number;
  private readonly list: Int32Array;
  private readonly values: Float64Array;
  private readonly products: Float64Array;

  constructor(
    { inputs }: ColumnModel,
    private readonly imputation: Imputation,
    { arena }: Context,
  ) {
    this.size = inputs.length;
    this.rows = imputation.design.rows;
    this.list = arena.integers(this.size);
    this.list.set(inputs);
    this.values = arena.doubles(this.size);
    this.products = new Float64Array(this.size ** 2);
  }

  /** out = Z b */
  combine(out: Float64Array, coefficients: Float64Array): void {
    this.values.set(coefficients);
    this.imputation.matrix.combine(out, undefined, this.list, this.values, this.size);
  }

  /** Zᵀx, which is valid until the next call. */
  project(x: Float64Array): Float64Array {
    this.imputation.matrix.project(this.values, this.list, this.size, x);
    return this.values;
  }

  /** ZᵀZ, for j ≤ i. */
  gram(): (i: number, j: number) => number {
    const { list, values, products, size } = this;
    spend(this.rows * size ** 2);
    for (let i = 0; i < size; i++) {
      this.imputation.matrix.projectColumn(values, list, i + 1, list[i]);
      for (let j = 0; j <= i; j++) products[i * size + j] = values[j];
    }
    return (i: number, j: number): number => products[i * size + j];
  }
}

function normalRegression(column: ColumnModel, imputation: Imputation, context: Context): Move {
  const [{ arena, random }, inputs] = [context, new Inputs(column, imputation, context)];
  const { size, rows } = inputs;
  const parameters = imputation.state.parameters.subarray(column.at, column.at + column.size);
  const [coefficients, own] = [parameters.subarray(0, size), imputation.matrix.column(column.first)];
  const residuals = imputation.sheet.residuals.subarray(column.first * own.length, (column.first + 1) * own.length);
  const precision = new Cholesky(arena, size);
  const refresh = (): void => {
    inputs.combine(residuals, coefficients);
    addScaled(residuals, own, residuals, -1);
  };
  return {
    state: {},
    step(): void {
      refresh();
      const weight =
        random.gamma(DEFAULT_NOISE.shape + rows / 2) / (DEFAULT_NOISE.rate + dot(residuals, residuals) / 2);
      parameters[size] = weight;
      const gram = inputs.gram();
      if (!precision.factor(size, (i, j) => weight * gram(i, j) + (i === j ? 1 : 0))) return;
      // With e ~ normal(0, P), P⁻¹(b + e) has the mean P⁻¹b and the covariance P⁻¹.
      precision.drawNormal(random, coefficients);
      const slopes = inputs.project(own);
      for (let i = 0; i < size; i++) coefficients[i] += weight * slopes[i];
      precision.solve(coefficients);
      refresh();
    },
  };
}

class MultinomialRegression implements Move {
  readonly state: { stepSize: Tuned } = { stepSize: new Tuned(0.3, 1e-4, 0.8) };
  private readonly inputs: Inputs;
  private readonly coefficients: Float64Array;
  private readonly levelOf: Int32Array;
  /** By level. */
  private readonly parts: {
    mass: Cholesky;
    byRow: Float64Array;
    position: Float64Array;
    momentum: Float64Array;
  }[];

  constructor(
    private readonly column: ColumnModel,
    private readonly imputation: Imputation,
    private readonly context: Context,
  ) {
    this.inputs = new Inputs(column, imputation, context);
    this.coefficients = imputation.state.parameters.subarray(column.at, column.at + column.size);
    this.levelOf = new Int32Array(this.inputs.rows);
    this.parts = range(column.levels).map(() => ({
      mass: new Cholesky(context.arena, this.inputs.size),
      byRow: context.arena.doubles(imputation.sheet.height),
      position: new Float64Array(this.inputs.size),
      momentum: new Float64Array(this.inputs.size),
    }));
  }

  step({ isWarmup }: Iteration): void {
    const { parts, inputs, levelOf, coefficients } = this;
    const [{ random }, { size, rows }] = [this.context, inputs];
    const [gram, shares] = [inputs.gram(), parts.map(() => 0)];
    for (let row = 0; row < rows; row++) {
      levelOf[row] = this.column.get(this.imputation.sheet, row);
      shares[levelOf[row]] += 1 / rows;
    }
    parts.forEach(({ mass, position, momentum }, level) => {
      mass.factor(size, (i, j) => shares[level] * (1 - shares[level]) * gram(i, j) + (i === j ? LEVEL_PRECISION : 0));
      mass.drawNormal(random, momentum);
      position.set(coefficients.subarray(level * size, (level + 1) * size));
    });

    const time = this.state.stepSize.value * (0.5 + random.uniform());
    const before = this.kinetic() + this.kick(time / 2);
    let after = 0;
    for (let step = 1; step <= LEAPFROG_STEPS; step++) {
      this.drift(time);
      after = this.kick(step < LEAPFROG_STEPS ? time : time / 2);
    }
    const acceptance = acceptanceOf(before - after - this.kinetic());
    if (isWarmup) this.state.stepSize.learn(acceptance - TARGET_ACCEPTANCE);
    if (random.uniform() >= acceptance) return;
    for (const [level, { position }] of parts.entries()) coefficients.set(position, level * size);
  }

  private velocities(): Float64Array[] {
    return this.parts.map(({ mass, momentum }) => {
      const velocity = momentum.slice();
      mass.solve(velocity);
      return velocity;
    });
  }

  private kinetic(): number {
    return this.velocities().reduce(
      (total, each, level) => total + innerProduct(each, this.parts[level].momentum) / 2,
      0,
    );
  }

  private drift(time: number): void {
    for (const [level, velocity] of this.velocities().entries()) {
      for (let i = 0; i < velocity.length; i++) this.parts[level].position[i] += time * velocity[i];
    }
  }

  /** Returns the potential energy. */
  private kick(time: number): number {
    const { parts, inputs, levelOf } = this;
    const logits = parts.map(({ byRow }) => byRow);
    spend(inputs.rows * parts.length * (2 * inputs.size + 20));
    for (const { byRow, position } of parts) inputs.combine(byRow, position);
    let energy = 0;
    for (let row = 0; row < levelOf.length; row++) {
      let highest = Number.NEGATIVE_INFINITY;
      let total = 0;
      for (const each of logits) highest = Math.max(highest, each[row]);
      energy += highest - logits[levelOf[row]][row];
      for (const each of logits) {
        each[row] = each[row] === highest ? 1 : Math.exp(each[row] - highest);
        total += each[row];
      }
      energy += Math.log(total);
      for (const each of logits) each[row] /= -total;
      logits[levelOf[row]][row] += 1;
    }
    for (const { byRow, position, momentum } of parts) {
      const slopes = inputs.project(byRow);
      for (let i = 0; i < inputs.size; i++) momentum[i] += time * (slopes[i] - LEVEL_PRECISION * position[i]);
      energy += (LEVEL_PRECISION * sumOfSquares(position)) / 2;
    }
    return energy;
  }
}

export function columnRegression(column: ColumnModel, imputation: Imputation, context: Context): Move {
  return column.levels > 0
    ? new MultinomialRegression(column, imputation, context)
    : normalRegression(column, imputation, context);
}
