/** Searches for a mixture's modes, with its components in the order of their means. */
import { Random } from "../../math/random.js";
import { range, sum } from "../../math/statistics.js";
import { isPossible, newPoint } from "../density.js";
import { FittedNormal } from "../modes/fitted-normal.js";
import { type FoundModes, searchModes } from "../modes/mode-search.js";
import type { MixtureModel } from "./mixture-model.js";
import { OrderedMixtureDensity } from "./ordered-density.js";

/** A component with fewer rows may empty or move, which Laplace's method does not foresee. */
const FEWEST_ROWS = 30;
/** Neighbouring means are this many standard errors apart, so that the order cuts off nothing. */
const LEAST_GAP = 5;
const HINTS = 8;
const FEWEST_STARTS = 4;

/** A ladder's own draws from the prior find the modes of a small table. */
export function searchMixture(model: MixtureModel, maxSeconds: number): FoundModes | undefined {
  if (model.y.length < FEWEST_ROWS * model.count) return undefined;
  const [density, random] = [new OrderedMixtureDensity(model, false), new Random("hints")];
  const hints = range(density.nanoseconds < 1e7 ? HINTS : 1).map(() => newPoint(density.dimension));
  for (const hint of hints) density.disperse(hint, random);
  if (!hints.some(isPossible)) return undefined;
  return searchModes(density, { hints: hints.filter(isPossible), mayHideModes: false, maxSeconds });
}

export function isUnimodal({ count, y }: MixtureModel, { doubt, climbs, pattern, modes }: FoundModes): boolean {
  if (doubt || climbs < FEWEST_STARTS) return false;
  const normal = new FittedNormal(pattern, modes[0]);
  const { mean } = normal.state;
  const odds = [...mean.subarray(2 * count), 0].map(Math.exp);
  const isApart = (k: number): boolean => {
    const [contrast, loadings] = [new Float64Array(mean.length), new Float64Array(mean.length)];
    contrast.set([-1, 1], k);
    normal.pullBack(contrast, loadings);
    return mean[k + 1] - mean[k] > LEAST_GAP * Math.hypot(...loadings);
  };
  return (y.length * Math.min(...odds)) / sum(odds) >= FEWEST_ROWS && range(count - 1).every(isApart);
}
