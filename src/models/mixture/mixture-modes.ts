/** Searches for a mixture's modes, with its components in the order of their means. */
import { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { isPossible, newPoint } from "../density.js";
import { type FoundModes, searchModes, workAllowed } from "../modes/mode-search.js";
import type { Components, MixtureModel } from "./mixture-model.js";
import { OrderedMixtureDensity } from "./ordered-density.js";

/** For each component. */
const FEWEST_ROWS = 30;
/** A component is needed if the log-likelihood falls by this much without it, far more than its prior could make up. */
const LEAST_LOSS = 25;
const EM_STEPS = 10;
const HINTS = 8;
const FEWEST_STARTS = 4;

/** A ladder's own draws from the prior find the modes of a small table. */
export function searchMixture(model: MixtureModel, maxSeconds: number): FoundModes | undefined {
  if (model.y.length < FEWEST_ROWS * model.count) return undefined;
  const [density, random] = [new OrderedMixtureDensity(model, false), new Random("hints")];
  const hints = range(
    HINTS * density.gradientsPerStart * density.nanoseconds < workAllowed(maxSeconds) ? HINTS : 1,
  ).map(() => newPoint(density.dimension));
  for (const hint of hints) density.disperse(hint, random);
  if (!hints.some(isPossible)) return undefined;
  return searchModes(density, { hints: hints.filter(isPossible), mayHideModes: false, maxSeconds });
}

/**
 * Whether the modes that were found can stand for the posterior. They cannot if a component is spare, since it may then
 * empty or wander, which Laplace's method does not foresee. So each in turn is dropped from the largest mode, and EM
 * refits the others.
 */
export function hasClearModes(model: MixtureModel, { doubt, climbs, modes }: FoundModes, maxSeconds: number): boolean {
  if (climbs < FEWEST_STARTS || doubt === "no smooth top" || doubt === "a broad shoulder") return false;
  if (model.count * (EM_STEPS + 1) * model.nanoseconds > workAllowed(maxSeconds)) return false;
  const density = new OrderedMixtureDensity(model, false);
  const largest = (): Components => density.unpack({ ...newPoint(0), coordinates: modes[0].mean });
  const enough = model.logLikelihood(largest()) - LEAST_LOSS;
  const isNeeded = (k: number): boolean => {
    const components = largest();
    for (let step = 0; step < EM_STEPS; step++) {
      components.logWeights[k] = -1e6;
      model.emStep(components);
    }
    components.logWeights[k] = -1e6;
    return model.logLikelihood(components) < enough;
  };
  return model.count === 1 || range(model.count).every(isNeeded);
}
