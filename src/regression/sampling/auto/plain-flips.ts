/**
 * Flips that hold the other coefficients still, for posteriors that are far from normal. In wide data a visit seldom
 * finds its variable in, so some flips pick an included variable to drop, which keeps entries and exits about equal in
 * number.
 */
import type { Random } from "../../../math/random.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import { Flip } from "../moves/flip.js";
import type { PseudoPriors } from "./pseudo-priors.js";
import type { Visits } from "./visits.js";

export class PlainFlips {
  private readonly flip: Flip;

  constructor(
    private readonly model: RegressionModel,
    private readonly visits: Visits,
    private readonly pseudoPriors: PseudoPriors,
    private readonly random: Random,
  ) {
    this.flip = new Flip(model, random);
  }

  step(fit: Fit): void {
    const { model, visits, random } = this;
    const { terms, coefficients, isIn } = fit.selection.state;
    if (model.free.length === 0) return;
    const dropShare = Math.max(0, 0.5 - visits.state.includedShare);
    const isDrop = random.uniform() < dropShare;
    const term = isDrop ? terms[random.below(terms.length)] : visits.state.table.draw(random);
    if (term === undefined || !model.isFree[term]) return;
    const exitsPerEntry =
      1 + dropShare / (terms.length + 1 - isIn[term]) / ((1 - dropShare) * visits.probabilities[term]);
    const threshold = Math.log(random.uniform() * (isIn[term] ? exitsPerEntry : 1 / exitsPerEntry));

    const pseudoPrior = this.pseudoPriors.choose(term, random);
    const column = model.firstColumn[term];
    const before = coefficients[column];
    this.flip.attempt(fit, term, pseudoPrior, threshold);
    pseudoPrior.tries[term]++;
    pseudoPrior.distances[term] += (coefficients[column] - before) ** 2;
  }
}
