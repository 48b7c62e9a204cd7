/** A density over x, sampled in other coordinates y. The Jacobian of the map counts with the prior. */
import type { Random } from "../../math/random.js";
import { type Block, newPoint, type Point, setDensities } from "../density.js";
import type { SearchableDensity } from "../modes/mode-set.js";
import type { Observation } from "../observation.js";

/** A smooth bijection. Each method works in place. */
export interface CoordinateMap {
  readonly nanoseconds: number;
  /** y becomes x. Returns log |dx / dy|. */
  forward(coordinates: Float64Array): number;
  /** x becomes y. */
  inverse(coordinates: Float64Array): void;
  /** At the point of the last `forward`, the gradient of f by x becomes that of f + log |dx / dy| by y. */
  pullBack(gradient: Float64Array): void;
}

export class MappedDensity implements SearchableDensity {
  readonly dimension: number;
  private readonly inner: Point;

  /** `maps` lead from y to x, one after another. */
  constructor(
    private readonly base: SearchableDensity,
    private readonly maps: CoordinateMap[],
    readonly blocks: Block[] = base.blocks,
  ) {
    this.dimension = base.dimension;
    this.inner = newPoint(base.dimension);
  }

  get nanoseconds(): number {
    return this.maps.reduce((total, map) => total + map.nanoseconds, this.base.nanoseconds);
  }

  evaluate(point: Point): void {
    const logJacobian = this.place(point);
    this.base.evaluate(this.inner);
    setDensities(point, this.inner.logPrior + logJacobian, this.inner.logLikelihood);
  }

  differentiate(point: Point, inverseTemperature: number, gradient: Float64Array): void {
    const logJacobian = this.place(point);
    this.base.differentiate(this.inner, inverseTemperature, gradient);
    for (let k = this.maps.length - 1; k >= 0; k--) this.maps[k].pullBack(gradient);
    setDensities(point, this.inner.logPrior + logJacobian, this.inner.logLikelihood);
  }

  start(point: Point, random: Random, chain: number): void {
    this.base.start(point, random, chain);
    this.adopt(point);
  }

  drawPrior(point: Point, random: Random): void {
    this.base.drawPrior(point, random);
    this.adopt(point);
  }

  disperse(point: Point, random: Random): void {
    this.base.disperse(point, random);
    this.adopt(point);
  }

  observe(point: Point, out: Observation): void {
    this.place(point);
    this.inner.logLikelihood = point.logLikelihood;
    this.base.observe(this.inner, out);
  }

  /** Turns a point of the base density into the same point of this one. */
  adopt(point: Point): void {
    for (const map of this.maps.toReversed()) map.inverse(point.coordinates);
    this.evaluate(point);
  }

  private place({ coordinates }: Point): number {
    this.inner.coordinates.set(coordinates);
    let logJacobian = 0;
    for (let k = 0; k < this.maps.length; k++) logJacobian += this.maps[k].forward(this.inner.coordinates);
    return logJacobian;
  }
}
