/** Updates the effects of all of a grouping's units at once. Given the rest they are independent. */
import type { Arena } from "../../../math/kernels/arena.js";
import type { Derivatives } from "../../../math/kernels/row-kernels.js";
import type { Random } from "../../../math/random.js";
import { clamp } from "../../../math/special.js";
import type { RowLikelihood } from "../../families/likelihood.js";
import type { RegressionModel } from "../../regression-model.js";
import type { GroupedFit } from "./grouped-fit.js";
import { sumByUnit } from "./shear.js";

/** By unit: the log density of its conditional, and the normal that a Newton step gives for that. */
interface Expansion {
  heights: Float64Array;
  means: Float64Array;
  precisions: Float64Array;
}

/** This share of the moves keep most of the old effect, which frees a unit whose conditional is far from normal. */
const CAUTIOUS = { share: 0.2, persistence: 0.9 };

export class EffectMoves {
  /** By row, where the last move began or was proposed. */
  readonly derivatives: Derivatives;
  private readonly densities: Float64Array;
  private readonly before: Expansion;
  private readonly after: Expansion;
  private readonly proposed: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    private readonly fit: GroupedFit,
    private readonly random: Random,
    arena: Arena,
  ) {
    const byRow = (): Float64Array => arena.doubles(model.design.columns.height);
    const byUnit = (): Float64Array => fit.selection.state.effects.slice();
    this.derivatives = { residuals: byRow(), weights: byRow() };
    this.densities = byRow();
    this.before = { heights: byUnit(), means: byUnit(), precisions: byUnit() };
    this.after = { heights: byUnit(), means: byUnit(), precisions: byUnit() };
    this.proposed = byUnit();
  }

  /** The likelihood as a sum over rows. */
  rowLikelihood(): RowLikelihood {
    const { fit, model, random } = this;
    const rows = model.likelihood.byRow?.(
      fit.withEffects(),
      fit.selection.state.parameters,
      fit.inverseTemperature,
      random,
    );
    if (!rows) throw new Error("This family takes no random intercept.");
    return rows;
  }

  /** Metropolis-Hastings with the proposal normal(m + ρ (u - m), (1 - ρ²) / λ), from the expansion (m, λ) at u. */
  step(rows: RowLikelihood, g: number): void {
    const { before, after, proposed, random } = this;
    const { first, count } = this.model.groupings[g];
    const { effects } = this.fit.selection.state;
    const isExact = this.model.likelihood.cubicBound === 0;
    const rho = !isExact && random.uniform() < CAUTIOUS.share ? CAUTIOUS.persistence : 0;
    const rest = 1 - rho * rho;
    const gap = ({ means }: Expansion, j: number, from: number, to: number): number =>
      to - means[j] - rho * (from - means[j]);
    this.expand(rows, g, effects, before);
    proposed.set(effects);
    for (let j = first; j < first + count; j++) {
      proposed[j] = random.normal() * Math.sqrt(rest / before.precisions[j]) - gap(before, j, effects[j], 0);
    }
    if (isExact) {
      effects.set(proposed);
      return;
    }
    this.expand(rows, g, proposed, after);
    for (let j = first; j < first + count; j++) {
      const forward = before.precisions[j] * gap(before, j, effects[j], proposed[j]) ** 2;
      const backward = after.precisions[j] * gap(after, j, proposed[j], effects[j]) ** 2;
      const ratio = Math.exp(after.heights[j] - before.heights[j] + (forward - backward) / (2 * rest));
      if (random.uniform() < ratio * Math.sqrt(after.precisions[j] / before.precisions[j])) effects[j] = proposed[j];
    }
  }

  /** A Newton step of at most `longest` toward each unit's mode, for a chain's start. */
  climb(rows: RowLikelihood, g: number, longest: number): void {
    const { first, count } = this.model.groupings[g];
    const { effects } = this.fit.selection.state;
    this.expand(rows, g, effects, this.before);
    for (let j = first; j < first + count; j++)
      effects[j] += clamp(this.before.means[j] - effects[j], -longest, longest);
  }

  private expand(
    rows: RowLikelihood,
    g: number,
    effects: Float64Array,
    { heights, means, precisions }: Expansion,
  ): void {
    const { fit, derivatives, densities } = this;
    const grouping = this.model.groupings[g];
    const [t, ofPrior] = [fit.inverseTemperature, fit.selection.state.spreads[g] ** -2];
    rows(fit.withEffects(fit.state.eta, effects), derivatives, densities);
    sumByUnit(grouping, heights, densities);
    sumByUnit(grouping, means, derivatives.residuals);
    sumByUnit(grouping, precisions, derivatives.weights);
    for (let j = grouping.first; j < grouping.first + grouping.count; j++) {
      heights[j] = t * heights[j] - (ofPrior * effects[j] * effects[j]) / 2;
      precisions[j] = t * precisions[j] + ofPrior;
      means[j] = effects[j] + (t * means[j] - ofPrior * effects[j]) / precisions[j];
    }
  }
}
