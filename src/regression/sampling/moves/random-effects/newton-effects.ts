/**
 * Updates every group's effects from the normal that one Newton step gives (Gamerman 1997). Given the rest the groups are
 * independent, so each is accepted or refused by itself.
 *
 * At u, a group's log conditional h = t log ℓ - uᵀΣ⁻¹u / 2 has the gradient g and the curvature RRᵀ = t ZᵀWZ + Σ⁻¹. With
 * d = R⁻¹g and ε standard normal, the proposal is u' = u + R⁻ᵀ [(1 - ρ) d + √(1 - ρ²) ε]. If ε' would propose u from u',
 *
 *   α = exp[h(u') - h(u) + (|ε|² - |ε'|²) / 2] |R'| / |R|.
 *
 * Under normal noise ρ is 0 and α is 1, which is a Gibbs step.
 */
import { BlockDiagonal } from "../../../../math/block-diagonal.js";
import type { Derivatives } from "../../../../math/kernels/row-kernels.js";
import type { RowLikelihood } from "../../../families/likelihood.js";
import type { Covariance } from "../../../terms/covariance.js";
import type { RandomEffects } from "../../../terms/random-effects.js";
import type { Move, MoveKind } from "../../move.js";
import type { GroupedChain } from "./grouped-fit.js";

/** This share of the moves keep most of the old effects, which frees a group whose conditional is far from normal. */
const CAUTIOUS = { share: 0.2, rho: 0.9 };

/** R and d. */
interface Expansion {
  factor: BlockDiagonal;
  drift: Float64Array;
}

interface ByRow extends Derivatives {
  densities: Float64Array;
}

class NewtonProposal {
  private readonly before: Expansion;
  private readonly after: Expansion;
  private readonly old: Float64Array;
  private readonly work: Float64Array;
  /** By group. */
  private readonly exponents: Float64Array;

  constructor(
    private readonly chain: GroupedChain,
    private readonly grouping: RandomEffects,
    private readonly byRow: ByRow,
  ) {
    const { width, blocks, size, groups } = grouping;
    const expansion = (): Expansion => ({ factor: new BlockDiagonal(width, blocks), drift: new Float64Array(size) });
    [this.before, this.after] = [expansion(), expansion()];
    [this.old, this.work] = [new Float64Array(size), new Float64Array(size)];
    this.exponents = new Float64Array(groups);
  }

  step(rows: RowLikelihood, isExact: boolean): void {
    const { before, after, old, work, exponents, grouping } = this;
    const { groups, size } = grouping;
    const { random } = this.chain.context;
    const { state } = this.chain.fit.selection;
    const [effects, covariance] = [grouping.within(state.effects), grouping.covarianceIn(state.covariances)];
    const rho = !isExact && random.uniform() < CAUTIOUS.share ? CAUTIOUS.rho : 0;
    const spread = Math.sqrt(1 - rho * rho);

    exponents.fill(0);
    this.expand(rows, covariance, before, isExact ? 0 : -1);
    for (let from = 0; from < size; from += groups) {
      for (let j = 0; j < groups; j++) {
        const noise = random.normal();
        work[from + j] = (1 - rho) * before.drift[from + j] + spread * noise;
        exponents[j] += (noise * noise) / 2;
      }
    }
    before.factor.solveUpper(work);
    old.set(effects);
    for (let i = 0; i < size; i++) effects[i] += work[i];
    if (isExact) return;

    this.expand(rows, covariance, after, 1);
    for (let i = 0; i < size; i++) work[i] = old[i] - effects[i];
    after.factor.timesUpper(work);
    for (let from = 0; from < size; from += groups) {
      for (let j = 0; j < groups; j++) {
        const noise = (work[from + j] - (1 - rho) * after.drift[from + j]) / spread;
        exponents[j] -= (noise * noise) / 2;
      }
    }
    for (let j = 0; j < groups; j++) {
      if (random.uniform() < Math.exp(exponents[j]) * this.determinantRatio(j)) continue;
      for (let i = j; i < size; i += groups) effects[i] = old[i];
    }
  }

  /** |R'| / |R| */
  private determinantRatio(group: number): number {
    const { before, after } = this;
    const { width, groups, blocks } = this.grouping;
    let ratio = 1;
    for (let a = 0; a < width; a++) {
      const start = after.factor.at(a, a);
      for (let i = start + group; i < start + blocks; i += groups)
        ratio *= after.factor.cells[i] / before.factor.cells[i];
    }
    return ratio;
  }

  /** Expands about the present effects, and adds `sign` × h to each group's exponent. */
  private expand(rows: RowLikelihood, covariance: Covariance, { factor, drift }: Expansion, sign: number): void {
    const { grouping, byRow, work, exponents } = this;
    const { groups, size, groupOf } = grouping;
    const { fit } = this.chain;
    const t = fit.inverseTemperature;
    const effects = grouping.within(fit.selection.state.effects);
    rows(fit.withEffects(), byRow, sign === 0 ? undefined : byRow.densities);
    grouping.gram(factor, byRow.weights);
    factor.factor(factor, t, covariance.precision);
    grouping.project(drift, byRow.residuals);
    covariance.addPrecisionTimes(work.fill(0), effects, 1);
    for (let i = 0; i < size; i++) drift[i] = t * drift[i] - work[i];
    factor.solveLower(drift);
    if (sign === 0) return;
    for (let row = 0; row < groupOf.length; row++) exponents[groupOf[row]] += sign * t * byRow.densities[row];
    for (let from = 0; from < size; from += groups) {
      for (let j = 0; j < groups; j++) exponents[j] -= (sign * effects[from + j] * work[from + j]) / 2;
    }
  }
}

export const newtonEffects: MoveKind<GroupedChain> = {
  create(chain: GroupedChain): Move {
    const { model, context, fit } = chain;
    const vector = (): Float64Array => context.arena.doubles(model.design.columns.height);
    const byRow = { residuals: vector(), weights: vector(), densities: vector() };
    const proposals = model.groupings.map((grouping) => new NewtonProposal(chain, grouping, byRow));
    return {
      state: {},
      step(): void {
        const rows = fit.rowLikelihood(context.random);
        for (const proposal of proposals) proposal.step(rows, model.likelihood.structure === "gaussian");
        fit.refresh();
      },
    };
  },
};
