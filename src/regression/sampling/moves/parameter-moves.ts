/** Updates the parameters besides the coefficients, each from its conditional: the family's own, and the slab's scales. */
import type { Random } from "../../../math/random.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import { PositiveMove } from "./positive-move.js";

export class ParameterMoves {
  readonly state: { own: PositiveMove[]; scales: PositiveMove[] };

  /** A conjugate model's noise variance has an exact draw, and no move here. */
  constructor(
    private readonly model: RegressionModel,
    random: Random,
  ) {
    const own = model.isConjugate ? [] : (model.likelihood.own?.initial ?? []);
    this.state = {
      own: own.map(() => new PositiveMove(random)),
      scales: model.slab.learnt.map(() => new PositiveMove(random)),
    };
  }

  moveOwn(fit: Fit, learning: boolean): void {
    const { own } = this.model.likelihood;
    if (!own) return;
    const { state } = fit.selection;
    const { parameters, coefficients } = state;
    const logPosterior = (): number =>
      fit.inverseTemperature * state.logLikelihood + own.logPrior(parameters, coefficients[0]);
    this.state.own.forEach((move, i) => {
      const moveTo = (value: number): number => {
        parameters[i] = value;
        state.logLikelihood = fit.logLikelihoodAt(parameters);
        return logPosterior();
      };
      move.step(parameters[i], moveTo, learning, logPosterior());
      fit.forgetDerivatives();
    });
  }

  /** `terms` are those whose coefficients the slab governs. */
  moveScales(selection: Selection, learning: boolean, terms: readonly number[] = selection.state.terms): void {
    const { coefficients, scales } = selection.state;
    this.model.slab.learnt.forEach(({ term, logPrior, evidence }, i) => {
      if (term !== undefined && !terms.includes(term)) return;
      const { count, squares } = evidence({ terms, coefficients, noiseVariance: selection.noiseVariance });
      const logDensity = (s: number): number => logPrior(s) - count * Math.log(s) - squares / (2 * s * s);
      if (count === 0 || squares > 0) scales[i] = this.state.scales[i].step(scales[i], logDensity, learning);
    });
  }
}
