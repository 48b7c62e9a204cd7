/**
 * Proposes the scale τ at which a term that has its own would enter. Half of the proposals come from τ's half-normal
 * prior. In tall data that is far wider than any τ that leaves the term in doubt, so the others come from a half-normal
 * as wide as two standard errors of one of its coefficients.
 */
import type { Random } from "../../../math/random.js";
import { logAddExp } from "../../../math/special.js";
import type { RegressionModel } from "../../regression-model.js";
import type { NormalPosterior } from "./normal-posterior.js";
import type { Ridge } from "./ridge.js";

export class ScaleProposals {
  constructor(
    private readonly model: RegressionModel,
    private readonly posterior: NormalPosterior,
    private readonly ridge: Ridge,
    private readonly random: Random,
  ) {}

  /** The term must be out. */
  propose(term: number): void {
    const { slab } = this.model;
    if (slab.scaleOf(term) < 0) return;
    const width = this.random.uniform() < 0.5 ? slab.ownScalePrior : this.narrowWidth(term);
    this.ridge.set(slab.scaleOf(term), width * Math.abs(this.random.normal()));
  }

  /** log(prior / proposal) at the term's present scale, or 0 if it has none. */
  logWeight(term: number): number {
    const { slab } = this.model;
    if (slab.scaleOf(term) < 0) return 0;
    const [scale, wide, narrow] = [
      this.ridge.state.scales[slab.scaleOf(term)],
      slab.ownScalePrior,
      this.narrowWidth(term),
    ];
    return Math.LN2 - logAddExp(0, Math.log(wide / narrow) + ((scale / wide) ** 2 - (scale / narrow) ** 2) / 2);
  }

  private narrowWidth(term: number): number {
    const { firstColumn, slab } = this.model;
    const { quadratic, state } = this.posterior;
    let curvature = 0;
    for (let column = firstColumn[term]; column < firstColumn[term + 1]; column++)
      curvature += quadratic.diagonal(column);
    const information = (state.curvatureWeight * Math.max(0, curvature)) / this.model.widthOf(term);
    return Math.min(slab.ownScalePrior, 2 / Math.sqrt(information));
  }
}
