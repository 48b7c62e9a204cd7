/** The models that the draws visit most. */
import { Random } from "../../math/random.js";
import { firstIndicator } from "../../models/observation.js";
import type { Outline } from "../../models/outline.js";
import type { Draws } from "../../posterior/draws.js";
import type { Result } from "../../spec/result.js";

const BEST_MODELS = 10;

export function bestModels(outline: Outline, draws: Draws): Result["models"] {
  // A model is known by the sum of its variables' random marks. They are whole numbers, so their order is no matter.
  const random = new Random("models");
  const first = firstIndicator(outline);
  const markOf = Float64Array.from(outline.variables, () => random.below(2 ** 20) * 2 ** 20 + random.below(2 ** 20));
  const marks = new Float64Array(draws.count);
  draws.forEachEntry((draw, quantity) => {
    if (quantity >= first) marks[draw] += markOf[quantity - first];
  });
  const models = new Map<number, { example: number; visits: number }>();
  marks.forEach((mark, example) => {
    const model = models.get(mark);
    if (model) model.visits++;
    else models.set(mark, { example, visits: 1 });
  });
  return [...models.values()]
    .sort((a, b) => b.visits - a.visits)
    .slice(0, BEST_MODELS)
    .map(({ example, visits }) => {
      const [{ indices }] = draws.every(draws.count, example);
      const held = [...indices.toSorted()].filter((quantity) => quantity >= first);
      return {
        variables: held.map((quantity) => outline.variables[quantity - first]),
        probability: visits / draws.count,
      };
    });
}
