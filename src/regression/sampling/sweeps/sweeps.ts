/**
 * Moves for wide tables, in rounds of a sweep of informed flips and a Hamiltonian move. Neither leans on a surrogate, so both
 * work far from the usual models.
 *
 * The rounds keep the posterior times an umbrella's weight w, and after each the step ends with chance 1 / w. Among the
 * states at which it ends that weight cancels, so they follow the posterior itself, and need no reweighting.
 */
import type { Random } from "../../../math/random.js";
import type { Context } from "../../../samplers/sampler.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import { InformedFlips } from "./informed-flips.js";
import { Swells } from "./swells.js";
import { Umbrella } from "./umbrella.js";

/** Sweeps serve from `always` columns on, and from `fewest` if they outnumber the rows. */
const COLUMNS = { fewest: 200, always: 1000 };

/** The flips take every column to be centred and of unit variance, and the prior to depend on the model's size alone. */
export function isWorthSweeping(model: RegressionModel): boolean {
  const { free, further, groupings, design, outline } = model;
  const singles = free.filter((term) => model.widthOf(term) === 1).length;
  const isWide = singles >= (singles > design.rows ? COLUMNS.fewest : COLUMNS.always);
  return isWide && outline.spec.standardize && further.length === 0 && groupings.length === 0;
}

export class Sweeps {
  readonly state: { umbrella: Umbrella; swells: Swells };
  private readonly flips: InformedFlips;
  private readonly random: Random;

  constructor(
    model: RegressionModel,
    private readonly fit: Fit,
    context: Context,
  ) {
    this.state = { umbrella: new Umbrella(), swells: new Swells(model, fit, context) };
    this.flips = new InformedFlips(model, fit, this.state.umbrella, context);
    this.random = context.random;
  }

  step(learning: boolean): void {
    const { umbrella, swells } = this.state;
    const { prior } = this.fit.selection;
    do {
      this.flips.sweep();
      swells.move(learning);
      umbrella.watch(prior.size);
    } while (this.random.uniform() * umbrella.weight(prior.size) > 1);
  }

  retune(): void {
    this.state.umbrella.retune();
  }
}
