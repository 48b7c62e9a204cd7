/** Fits the rows' quadratics, and the usual covariances, to the states of each window of warm-up. It moves nothing. */
import type { Derivatives } from "../../../../math/kernels/row-kernels.js";
import { addScaled } from "../../../../math/kernels/vector-ops.js";
import type { Iteration, Move, MoveKind } from "../../move.js";
import type { GroupedChain } from "./grouped-fit.js";
import type { RowQuadratics } from "./partial-centring.js";

/** Neighbouring states say much the same. */
const INTERVAL = 2;

class LearnQuadratics implements Move {
  readonly state: {
    quadratics: RowQuadratics;
    sums: { slopes: Float64Array; weights: Float64Array; logCovariances: Float64Array };
    count: number;
  };
  private readonly derivatives: Derivatives;

  constructor(private readonly chain: GroupedChain) {
    const { model, context, fit } = chain;
    const byRow = (): Float64Array => context.arena.doubles(model.design.columns.height);
    const logCovariances = new Float64Array(fit.selection.state.covariances.length);
    this.state = { quadratics: fit.quadratics, sums: { slopes: byRow(), weights: byRow(), logCovariances }, count: 0 };
    this.derivatives = { residuals: byRow(), weights: byRow() };
  }

  watch({ isWarmup, number }: Iteration): void {
    if (isWarmup && number % INTERVAL === 0) this.learn();
  }

  adapt({ isWarmup }: Iteration): void {
    if (isWarmup) this.adopt();
  }

  restart(): void {
    this.forget();
    this.adopt();
  }

  private learn(): void {
    const { derivatives } = this;
    const { fit, context } = this.chain;
    const { slopes, weights, logCovariances } = this.state.sums;
    const rows = fit.rowLikelihood(context.random);
    const eta = fit.withEffects();
    rows(eta, derivatives);
    for (let i = 0; i < eta.length; i++) slopes[i] += derivatives.residuals[i] + derivatives.weights[i] * eta[i];
    addScaled(weights, weights, derivatives.weights, 1);
    for (const [i, value] of fit.selection.state.covariances.entries()) logCovariances[i] += Math.log(value);
    this.state.count++;
  }

  private adopt(): void {
    this.learn();
    const { quadratics, sums, count } = this.state;
    const { fit } = this.chain;
    quadratics.state.slopes.set(sums.slopes.map((total) => total / count));
    quadratics.state.weights.set(sums.weights.map((total) => total / count));
    quadratics.state.covariances.set(sums.logCovariances.map((total) => Math.exp(total / count)));
    quadratics.state.inverseTemperature = fit.inverseTemperature;
    quadratics.restored();
    this.forget();
    fit.forgetDerivatives();
  }

  private forget(): void {
    for (const total of Object.values(this.state.sums)) total.fill(0);
    this.state.count = 0;
  }
}

export const learnQuadratics: MoveKind<GroupedChain> = {
  create: (chain: GroupedChain): Move => new LearnQuadratics(chain),
};
