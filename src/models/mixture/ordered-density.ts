/** A mixture's posterior with its labels in the order of the means: normalised, and with its gradient. */
import { TALLIES } from "../../math/kernels/mixture-rows.js";
import type { Random } from "../../math/random.js";
import { LOG_TWO_PI, logGamma } from "../../math/special.js";
import { range } from "../../math/statistics.js";
import { type Block, type Point, setDensities } from "../density.js";
import type { SearchableDensity } from "../modes/mode-set.js";
import { MixtureDensity } from "./mixture-density.js";
import { type Components, type MixtureModel, newComponents } from "./mixture-model.js";

const EM_STEPS = 3;

export class OrderedMixtureDensity extends MixtureDensity implements SearchableDensity {
  readonly blocks: Block[];
  readonly gradientsPerStart: number = EM_STEPS + 3;
  /** What `MixtureModel.logPrior` leaves out, and log K! for the orders that this one stands for. */
  private readonly constant: number;
  private readonly tallies: Float64Array;

  /** The density is zero out of order if `keepsOrder`. An optimiser does better to ignore the order, and `relabel` after. */
  constructor(
    model: MixtureModel,
    private readonly keepsOrder: boolean,
  ) {
    super(model);
    const { count, prior } = model;
    const { mean, variance, concentration } = prior;
    this.blocks = [{ length: this.dimension }];
    const ofComponent =
      variance.shape * Math.log(variance.rate) - logGamma(variance.shape) - Math.log(mean.sd) - 0.5 * LOG_TWO_PI;
    this.constant =
      count * (ofComponent - logGamma(concentration)) + logGamma(count * concentration) + logGamma(count + 1);
    this.tallies = new Float64Array(TALLIES * count);
  }

  /** Of the components in any order. */
  logPrior(components: Components): number {
    return this.model.logPrior(components) + this.constant;
  }

  override evaluate(point: Point): void {
    super.evaluate(point);
    setDensities(point, point.logPrior + this.logOrder(point), point.logLikelihood);
  }

  /**
   * With r a component's share of a row, the log-likelihood's slopes are Σ r (y − m) / v by its mean,
   * ½ Σ r ((y − m)² / v − 1) by its log variance, and Σ r − n w by its weight's log ratio.
   */
  differentiate(point: Point, t: number, gradient: Float64Array): void {
    const { model, tallies } = this;
    const { count, y } = model;
    const { mean, variance, concentration } = model.prior;
    const components = this.unpack(point);
    setDensities(point, model.logPrior(components) + this.logOrder(point), model.tally(components, tallies));
    for (let k = 0; k < count; k++) {
      const [rows, gaps, squares] = tallies.subarray(TALLIES * k);
      const [precision, weight] = [Math.exp(-components.logVariances[k]), Math.exp(components.logWeights[k])];
      gradient[k] = t * gaps * precision - (components.means[k] - mean.mean) / mean.sd ** 2;
      gradient[count + k] = 0.5 * t * (squares * precision - rows) + variance.rate * precision - variance.shape;
      if (k + 1 < count)
        gradient[2 * count + k] = t * (rows - y.length * weight) + concentration * (1 - count * weight);
    }
  }

  relabel(point: Point): void {
    this.placeInOrder(this.unpack(point), point);
  }

  /** Moves the point to the components in the order of their means, and returns their labels in that order. */
  placeInOrder(components: Components, point: Point): number[] {
    const order = range(this.model.count).sort((a, b) => components.means[a] - components.means[b]);
    this.place(components, order, point);
    this.evaluate(point);
    return order;
  }

  /**
   * Each mean is put at a row: a random one, one drawn by its squared distance from the means so far as in k-means++
   * (Arthur and Vassilvitskii 2007), or the farthest. Half of the components are narrow and as heavy as each other, and the
   * rest have any variance and weight. A few EM steps then fit each to the rows that it has caught.
   */
  disperse(point: Point, random: Random): void {
    const { count, y, prior } = this.model;
    const components = newComponents(count);
    const { means, logVariances, logWeights } = components;
    const squares = new Float64Array(y.length).fill(Infinity);
    const least = Math.min(-4, Math.log(prior.variance.rate / y.length));
    for (let k = 0; k < count; k++) {
      const rule = k === 0 ? 0 : random.uniform();
      let row = random.below(y.length);
      if (rule > 0.25) {
        let [total, farthest] = [0, 0];
        for (let i = 0; i < y.length; i++) {
          total += squares[i];
          if (squares[i] > squares[farthest]) farthest = i;
        }
        row = 0;
        for (let left = total * random.uniform() - squares[0]; left > 0 && row + 1 < y.length; ) left -= squares[++row];
        if (rule > 0.75) row = farthest;
      }
      means[k] = y[row];
      for (let i = 0; i < y.length; i++) squares[i] = Math.min(squares[i], (y[i] - means[k]) ** 2);
      const isUsual = random.uniform() < 0.5;
      logVariances[k] = isUsual
        ? -2 * Math.log(count * (1 + 3 * random.uniform()))
        : least + (3 - least) * random.uniform();
      logWeights[k] = isUsual ? 0 : -4 * random.uniform();
    }
    for (let step = 0; step < EM_STEPS; step++) this.model.emStep(components);
    this.placeInOrder(components, point);
  }

  private logOrder({ coordinates }: Point): number {
    for (let k = 1; k < this.model.count && this.keepsOrder; k++)
      if (coordinates[k] < coordinates[k - 1]) return -Infinity;
    return this.constant;
  }
}
