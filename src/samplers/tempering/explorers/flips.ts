/** A Gibbs sweep over the parameters that have two values. Each changes with the chance π(x′) / (π(x) + π(x′)). */
import type { Random } from "../../../math/random.js";
import { inverseLogit } from "../../../math/special.js";
import { type Density, type Point, temperedLogDensity } from "../../../models/density.js";

export function flipSwitches(density: Density, point: Point, inverseTemperature: number, random: Random): void {
  for (const j of density.switches ?? []) {
    const { logPrior, logLikelihood } = point;
    const before = temperedLogDensity(point, inverseTemperature);
    point.coordinates[j] *= -1;
    density.evaluate(point);
    if (random.uniform() < inverseLogit(temperedLogDensity(point, inverseTemperature) - before)) continue;
    point.coordinates[j] *= -1;
    point.logPrior = logPrior;
    point.logLikelihood = logLikelihood;
  }
}
