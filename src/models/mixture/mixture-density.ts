/** A normal mixture over unbounded coordinates: means, log variances, and each weight's log ratio to the last. */
import type { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { type Density, type Point, setDensities } from "../density.js";
import type { Observation } from "../observation.js";
import { type Components, type MixtureModel, newComponents, normalise } from "./mixture-model.js";

export class MixtureDensity implements Density {
  readonly dimension: number;
  readonly nanoseconds: number;
  private readonly components: Components;

  constructor(protected readonly model: MixtureModel) {
    this.dimension = 3 * model.count - 1;
    this.nanoseconds = model.nanoseconds;
    this.components = newComponents(model.count);
  }

  evaluate(point: Point): void {
    const components = this.unpack(point);
    setDensities(point, this.model.logPrior(components), this.model.logLikelihood(components));
  }

  /** As in section 4.2 of the thesis's chapter 3: equal weights, variances from their prior, means across the data. */
  start(point: Point, random: Random): void {
    const { y, count } = this.model;
    const [least, most] = [y.reduce((a, b) => Math.min(a, b)), y.reduce((a, b) => Math.max(a, b))];
    this.drawPrior(point, random);
    for (let k = 0; k < count; k++) point.coordinates[k] = least + (most - least) * random.uniform();
    point.coordinates.fill(0, 2 * count);
    this.evaluate(point);
  }

  drawPrior(point: Point, random: Random): void {
    this.model.drawPrior(this.components, random);
    this.place(this.components, range(this.model.count), point);
    this.evaluate(point);
  }

  observe(point: Point, out: Observation): void {
    this.model.observe(this.unpack(point), point.logLikelihood, out);
  }

  /** Sets the point's coordinates, with the component `labels[k]` in place k. It does not evaluate the point. */
  place({ means, logVariances, logWeights }: Components, labels: number[], { coordinates }: Point): void {
    const { count } = this.model;
    for (let k = 0; k < count; k++) {
      coordinates[k] = means[labels[k]];
      coordinates[count + k] = logVariances[labels[k]];
      if (k + 1 < count) coordinates[2 * count + k] = logWeights[labels[k]] - logWeights[labels[count - 1]];
    }
  }

  /** The components hold until the next call. */
  unpack({ coordinates }: Point): Components {
    const { count } = this.model;
    const { means, logVariances, logWeights } = this.components;
    for (let k = 0; k < count; k++) {
      means[k] = coordinates[k];
      logVariances[k] = coordinates[count + k];
      logWeights[k] = k + 1 < count ? coordinates[2 * count + k] : 0;
    }
    normalise(logWeights);
    return this.components;
  }
}
