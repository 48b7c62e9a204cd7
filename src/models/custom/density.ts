/** A custom model as a density over unbounded coordinates. */
import type { Random } from "../../math/random.js";
import { type Density, isPossible, type Point, setDensities } from "../density.js";
import { FIRST_PARAMETER, LOG_LIKELIHOOD, type Observation } from "../observation.js";
import { constrain, logJacobian, unconstrain } from "./bounds.js";
import type { CustomModel } from "./model.js";
import type { Parameter } from "./parameters.js";

const START_ATTEMPTS = 1000;
/** After this many failures, every other attempt at a start ignores the initial values. */
const LOYAL_ATTEMPTS = 100;
const WIDEST_SCATTER_DECADES = 8;

export class CustomDensity implements Density {
  readonly dimension: number;

  /**
   * `anchor` is a point at which the density is known to be finite. A model without priors is tempered toward its
   * reference if `usesReference`, and otherwise toward a flat density.
   */
  constructor(
    readonly model: CustomModel,
    readonly anchor: Float64Array,
    private readonly usesReference: boolean = false,
  ) {
    this.dimension = model.parameters.length;
  }

  evaluate(point: Point): void {
    const { hasPriors, logPrior, target } = this.model;
    const jacobian = this.place(point);
    const prior = hasPriors || this.usesReference ? logPrior.evaluate() : 0;
    const value = Number.isFinite(prior + jacobian) ? target.evaluate() : Number.NaN;
    setDensities(point, prior + jacobian, hasPriors ? value : value - prior);
  }

  drawPrior(point: Point, random: Random): void {
    this.fill(point, (parameter) => this.drawCoordinate(parameter, random));
  }

  start(point: Point, random: Random, chain: number): void {
    if (this.search(point, random, chain, START_ATTEMPTS)) return;
    point.coordinates.set(this.anchor);
    this.evaluate(point);
  }

  /** Looks for a finite density near the initial values, on ever more varied scales, and among draws from the prior. */
  search(point: Point, random: Random, chain: number, attempts: number): boolean {
    for (let attempt = 0; attempt < attempts; attempt++) {
      if (attempt >= LOYAL_ATTEMPTS && attempt % 2 === 1) this.drawPrior(point, random);
      else this.scatter(point, random, chain, attempt);
      if (isPossible(point)) return true;
    }
    return false;
  }

  observe(point: Point, out: Observation): void {
    const { hasPriors, logPrior, parameters } = this.model;
    this.place(point);
    out.draw.put(LOG_LIKELIHOOD, point.logLikelihood + (this.usesReference && !hasPriors ? logPrior.evaluate() : 0));
    for (const { index, value } of parameters) out.draw.put(FIRST_PARAMETER + index, value.values[0]);
  }

  private scatter(point: Point, random: Random, chain: number, attempt: number): void {
    const signed = (): number => 2 * random.uniform() - 1;
    const spread = 10 ** (signed() * Math.min(WIDEST_SCATTER_DECADES, attempt / 10));
    this.fill(point, (parameter) => {
      const { initial } = parameter.spec;
      if (initial === undefined)
        return this.model.hasPriors ? this.drawCoordinate(parameter, random) : 2 * spread * signed();
      const isOwn = Array.isArray(initial);
      const value = isOwn ? initial[chain % initial.length] : initial;
      const centre = unconstrain(value, parameter.lower.evaluate(), parameter.upper.evaluate());
      return isOwn && attempt === 0 ? centre : centre + spread * signed();
    });
  }

  private drawCoordinate(parameter: Parameter, random: Random): number {
    return unconstrain(parameter.draw(random), parameter.lower.evaluate(), parameter.upper.evaluate());
  }

  /** Chooses the coordinates in order, so that each choice may depend on the values before it. */
  private fill(point: Point, choose: (parameter: Parameter) => number): void {
    for (const parameter of this.model.parameters) {
      point.coordinates[parameter.index] = choose(parameter);
      this.placeOne(parameter, point.coordinates[parameter.index]);
    }
    this.evaluate(point);
  }

  /** Gives the parameters their values at a point, and returns the log Jacobian. */
  private place({ coordinates }: Point): number {
    let jacobian = 0;
    for (const parameter of this.model.parameters) jacobian += this.placeOne(parameter, coordinates[parameter.index]);
    return jacobian;
  }

  private placeOne(parameter: Parameter, coordinate: number): number {
    const lower = parameter.lower.evaluate();
    const upper = parameter.upper.evaluate();
    const value = constrain(coordinate, lower, upper);
    this.model.tape.set(parameter.value, value);
    return Number.isFinite(value) ? logJacobian(coordinate, lower, upper) : Number.NaN;
  }
}
