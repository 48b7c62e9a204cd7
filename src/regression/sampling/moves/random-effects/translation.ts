/**
 * A translation move between two groupings, which is a generalised Gibbs step (Liu and Sabatti 2000) and always accepted.
 *
 * Take a column that both have in Z, and a connected component of their groups. Adding δ to that column's effect in every
 * group of one, and taking δ from it in every group of the other, leaves the likelihood as it was. So δ has a normal
 * conditional from the priors alone, with precision P = Σ (Σ⁻¹)ₐₐ and mean -Σ ±(Σ⁻¹u)ₐ / P, both summed over those groups.
 */
import { range } from "../../../../math/statistics.js";
import { componentsOf, type RandomEffects } from "../../../terms/random-effects.js";
import type { Move, MoveKind } from "../../move.js";
import type { GroupedChain } from "./grouped-fit.js";

interface Side {
  grouping: RandomEffects;
  column: number;
  sign: number;
  /** By block. Each predictor has components of its own. */
  componentOf: Int32Array;
}

function translate({ fit, context: { random } }: GroupedChain, sides: Side[], components: number): void {
  const { effects, covariances } = fit.selection.state;
  const [pulls, precisions] = [new Float64Array(components), new Float64Array(components)];
  for (const { grouping, column, sign, componentOf } of sides) {
    const { first, blocks } = grouping;
    const row = grouping.covarianceIn(covariances).precision[column];
    for (let j = 0; j < blocks; j++) {
      for (let b = 0; b < row.length; b++) pulls[componentOf[j]] -= sign * row[b] * effects[first + b * blocks + j];
      precisions[componentOf[j]] += row[column];
    }
  }
  const shifts = pulls.map((pull, c) => (pull + random.normal() * Math.sqrt(precisions[c])) / precisions[c]);
  for (const { grouping, column, sign, componentOf } of sides) {
    const from = grouping.first + column * grouping.blocks;
    for (let j = 0; j < grouping.blocks; j++) effects[from + j] += sign * shifts[componentOf[j]];
  }
}

/** One for each column that the two share. */
function translationsOf(chain: GroupedChain, pair: RandomEffects[]): (() => void)[] {
  const { count, componentOf: ofRow } = componentsOf(pair);
  const [one, other] = pair.map((grouping, side) => {
    const { groupOf, groups, predictors } = grouping;
    const componentOf = new Int32Array(grouping.blocks);
    for (const p of range(predictors)) {
      for (let row = 0; row < groupOf.length; row++) componentOf[p * groups + groupOf[row]] = p * count + ofRow[row];
    }
    return { grouping, sign: side === 0 ? 1 : -1, componentOf };
  });
  const slopes = pair[0].slopes.map((name, i) => [i + 1, pair[1].slopes.indexOf(name) + 1]);
  return [[0, 0], ...slopes.filter(([, column]) => column > 0)].map((columns) => {
    const sides = [one, other].map((side, i) => ({ ...side, column: columns[i] }));
    return (): void => translate(chain, sides, count * pair[0].predictors);
  });
}

export const translation: MoveKind<GroupedChain> = {
  suits: ({ model }: GroupedChain): boolean => model.groupings.length > 1,
  create(chain: GroupedChain): Move {
    const { groupings } = chain.model;
    const all = groupings.flatMap((one, g) =>
      groupings.slice(0, g).flatMap((other) => translationsOf(chain, [other, one])),
    );
    return {
      state: {},
      step(): void {
        for (const step of all) step();
        chain.fit.forgetDerivatives();
      },
    };
  },
};
