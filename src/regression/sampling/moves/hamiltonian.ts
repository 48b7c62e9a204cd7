/**
 * Hamiltonian Monte Carlo (Duane, Kennedy, Pendleton and Roweth 1987; Neal 2011) on the included coefficients β. With RᵀR
 * the inverse mass matrix, D and μ the prior's precision and mean, and p a standard normal momentum, leapfrog steps follow
 * dβ/ds = Rᵀp and dp/ds = R ∇log π(β), and the end is accepted with
 *
 *   log α = H(β, p) - H(β', p'),   H = -t log ℓ(β) + (β - μ)ᵀD(β - μ) / 2 + pᵀp / 2.
 *
 * The schedule's move takes the surrogate's posterior precision as its mass matrix.
 */
import { addScaled } from "../../../math/kernels/vector-ops.js";
import type { Random } from "../../../math/random.js";
import type { Context, Report } from "../../../samplers/sampler.js";
import { acceptanceOf, Rate, Tuned } from "../../../samplers/tuning.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";
import { type Gradient, gradientOf } from "./gradient.js";

const TARGET_ACCEPTANCE = 0.75;
/** Two such steps make a quarter turn, after which a draw is independent of the last if the surrogate is exact. */
const LONGEST_STEP = 0.8;
/**
 * Short steps show a poor mass matrix, under which some directions are wider than they seem, so the path is lengthened.
 */
const STRETCH = 1.3;
const MOST_STEPS = 32;

/** The included columns, and a square root R of the inverse mass matrix RᵀR, as a `NormalPosterior` has them. */
export interface Mass {
  readonly state: { size: number; columns: Int32Array };
  /** By column: the prior's precision. */
  readonly ridge: Float64Array;
  whiten(vector: Float64Array, out: Float64Array): void;
  colour(vector: Float64Array, out: Float64Array): void;
}

export class HamiltonianMove {
  readonly state: { stepSize: Tuned; acceptance: Rate } = {
    stepSize: new Tuned(0.5, 1e-8, LONGEST_STEP),
    acceptance: new Rate(),
  };
  private readonly random: Random;
  private readonly position: Float64Array;
  private readonly momentum: Float64Array;
  private readonly gradient: Float64Array;
  private readonly work: Float64Array;
  private readonly gradientAlong: Gradient;
  private readonly means: Float64Array;

  constructor(
    model: RegressionModel,
    private readonly fit: Fit,
    private readonly mass: Mass,
    { arena, random }: Context,
  ) {
    const byColumn = (): Float64Array => arena.doubles(model.width + 2);
    this.random = random;
    this.means = model.slab.means;
    this.position = byColumn();
    this.momentum = byColumn();
    this.gradient = byColumn();
    this.work = byColumn();
    this.gradientAlong = gradientOf(model, fit, arena);
  }

  get steps(): number {
    return Math.min(MOST_STEPS, Math.round(2 * (LONGEST_STEP / this.state.stepSize.value) ** STRETCH));
  }

  /**
   * The mass must hold the fit's columns. If it or the `steps` were drawn given their coefficients, `logRatioOfDraw` gives
   * the log chance of that draw at the fit's trial, less that at its state.
   */
  move(learning: boolean, steps: number = this.steps, logRatioOfDraw: () => number = (): number => 0): void {
    const { fit, position, momentum, random } = this;
    const { size, columns } = this.mass.state;
    const { coefficients } = fit.selection.state;
    if (size === 0) return;
    for (let i = 0; i < size; i++) {
      position[i] = coefficients[columns[i]];
      momentum[i] = random.normal();
    }
    const gradientAt = this.gradientAlong(columns, size);
    const before = this.energyBesidesLikelihood();
    const stepSize = this.state.stepSize.value * (0.7 + 0.6 * random.uniform());
    for (let step = 0; step < steps; step++) {
      this.drift(step === 0 ? stepSize / 2 : stepSize);
      gradientAt(position, this.gradient);
      this.kick(stepSize);
    }
    this.drift(stepSize / 2);

    const gain = fit.inverseTemperature * fit.tryCoefficients(columns, position, size);
    const acceptance = acceptanceOf(gain + before - this.energyBesidesLikelihood() + logRatioOfDraw());
    if (learning) this.state.stepSize.learn(acceptance - TARGET_ACCEPTANCE);
    else this.state.acceptance.add(acceptance);
    if (random.uniform() >= acceptance) return;
    fit.acceptTrial();
    for (let i = 0; i < size; i++) coefficients[columns[i]] = position[i];
  }

  private energyBesidesLikelihood(): number {
    const { position, momentum } = this;
    const { size, columns } = this.mass.state;
    let twice = 0;
    for (let i = 0; i < size; i++) {
      const gap = position[i] - this.means[columns[i]];
      twice += momentum[i] * momentum[i] + this.mass.ridge[columns[i]] * gap * gap;
    }
    return twice / 2;
  }

  private drift(time: number): void {
    const { position, work, mass } = this;
    mass.colour(this.momentum, work);
    addScaled(position, position, work, time, mass.state.size);
  }

  private kick(time: number): void {
    const { fit, position, momentum, gradient, work, mass } = this;
    const { size, columns } = mass.state;
    for (let i = 0; i < size; i++)
      gradient[i] =
        fit.inverseTemperature * gradient[i] - mass.ridge[columns[i]] * (position[i] - this.means[columns[i]]);
    mass.whiten(gradient, work);
    addScaled(momentum, momentum, work, time, size);
  }
}

export const hamiltonian: MoveKind<SurrogateChain> = {
  create({ model, fit, walk, context }: SurrogateChain): Move {
    const move = new HamiltonianMove(model, fit, walk.integrated.posterior, context);
    const { stepSize, acceptance } = move.state;
    return {
      state: move.state,
      step({ isWarmup }: Iteration): void {
        walk.integrated.moveTo(fit.selection);
        move.move(isWarmup);
      },
      adapt({ isWarmup }: Iteration): void {
        if (isWarmup) stepSize.reopen();
      },
      report(out: Report): void {
        out.acceptance = acceptance.value;
        Object.assign(out.adaptation, { stepSize: stepSize.value, leapfrogSteps: move.steps });
      },
    };
  },
};
