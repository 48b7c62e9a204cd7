/** A quantity that is sampled, or a vector of them with one law element by element: its bounds, density and coordinates. */

import { expand, expandLaw, type Law, logTailOf } from "../../expression/language/compile.js";
import { DISTRIBUTIONS, type Distribution } from "../../expression/language/distributions.js";
import { isDiscreteLaw } from "../../expression/language/laws.js";
import type { Elements } from "../../expression/language/lists.js";
import { faultIn, type Tree } from "../../expression/language/syntax.js";
import { total } from "../../expression/tape/sums.js";
import { at, Formula, type Step, type Tape } from "../../expression/tape/tape.js";
import type { Random } from "../../math/random.js";
import { logGamma, logit } from "../../math/special.js";
import type { ParameterSpec } from "../../spec/custom.js";
import { faultAt, quote } from "../../spec/errors.js";
import {
  type Bounds,
  bounded,
  decentred,
  decentredByShape,
  hasUnknownShape,
  ordered,
  type Transform,
} from "./transforms.js";

export const MOST_REDRAWS = 10_000;

const MOST_ORDERINGS = 100;

/** Which priors get the coordinates of `decentred` in transforms.ts: none, those with a scale, or those with a shape too. */
export type Decentring = "none" | "scales" | "all";

/** A parameter of the spec is one of these, or under a joint prior several. */
export interface Declaration {
  name: string;
  prior: Tree;
  isFlat: boolean;
  law: Law;
  elements: Elements | undefined;
  /** Its bounds are numbers. */
  spec: ParameterSpec;
  /** Given where the law is that of a standardised variate, from which the whole value follows. */
  transformOf?(coordinates: Step, mayDecentre: boolean): Transform;
}

export class Parameter {
  readonly name: string;
  readonly spec: ParameterSpec;
  /** If so, `prior` only stands in. */
  readonly isFlat: boolean;
  /** Whether its prior has an unknown scale or shape, so that it can be decentred. */
  readonly isHierarchical: boolean;
  /** Whether it is ordered under priors that differ, whose product on the rising region has an unknown total. */
  readonly isUnnormalised: boolean;
  readonly prior: Tree;
  readonly elements: Elements | undefined;
  readonly length: number;
  /** Where it starts among the coordinates. */
  offset: number = 0;
  /** An input of the tape. */
  readonly coordinates: Step;
  readonly transform: Transform;
  /** Normalised, and over all elements. It is a density of the value if `isFlat`, and otherwise of the variate. */
  readonly logPrior: Step;
  /** From the coordinates to that same scale. */
  readonly logJacobian: Step;
  /** log of the share of the prior that `lower` and `upper` keep, for each element. */
  readonly logKept: Step;
  /** Those of `lower` and `upper` that cut into the prior's support. */
  private readonly cuts: { lower?: number; upper?: number };
  private readonly tape: Tape;
  private inverse?: { given: Step; ofVariate: Formula; ofValue: Formula; ofDraw: Formula; inputs: Formula[] };

  constructor(
    { name, prior, isFlat, law, elements, spec, transformOf }: Declaration,
    tape: Tape,
    decentring: Decentring,
  ) {
    this.name = name;
    this.tape = tape;
    this.spec = spec;
    this.isFlat = isFlat;
    this.prior = prior;
    this.elements = elements;
    this.length = elements?.length ?? 1;
    this.coordinates = tape.input(elements);
    this.isUnnormalised = Boolean(spec.ordered) && law.inputs.some(({ axis }) => axis);
    this.cuts = this.cutsInto(law);
    this.check(law);
    const hasUnknownScale = law.distribution.locationScale && !law.inputs.at(-1)?.isConstant;
    const isShaped = elements && hasUnknownShape(law, tape);
    this.isHierarchical = Boolean(transformOf ?? ((hasUnknownScale || isShaped) && !spec.ordered && !this.isCut));
    const mayDecentre = decentring === "all" || (decentring === "scales" && !isShaped);
    this.transform = transformOf?.(this.coordinates, mayDecentre) ?? this.transformOf(law, mayDecentre);
    this.logKept = this.logKeptOf(law);
    const { value, variate, law: own, logJacobian, logScale = tape.constant(0) } = this.transform;
    const density = tape.apply("-", expandLaw(own.distribution.logDensity, own, variate, tape), this.logKept);
    // Each of the K! orders of the elements is as likely as any other.
    const logOrders = tape.constant(this.spec.ordered && !this.isUnnormalised ? logGamma(this.length + 1) : 0);
    const logPrior = tape.apply("+", total(density, this.elements, tape), logOrders);
    this.logPrior = this.isFlat ? tape.apply("-", logPrior, logScale) : logPrior;
    // Under a flat prior, nothing else would stop a value that overflows.
    const overflow = total(expand("0 * value", { value }, tape), this.elements, tape);
    this.logJacobian = this.isFlat ? tape.add([logJacobian, logScale, overflow]) : logJacobian;
  }

  /**
   * The coordinates of a draw from the prior, given the parameters that are already set on the tape. A vector that
   * `isUnnormalised` is drawn as if it were not ordered, and is NaN unless it rises or is only wanted as a start.
   */
  draw(random: Random, isStart: boolean = false): Float64Array {
    const { given, ofDraw, inputs } = this.inverseMaps();
    const { draw, drawUnbounded, upper: end } = this.transform.law.distribution;
    const scaled = drawUnbounded ? (end ? logit : Math.log) : Number;
    const [lower, upper] = [this.cuts.lower, this.cuts.upper].map((cut) =>
      cut === undefined ? Number.NaN : scaled(cut),
    );
    const columns = inputs.map((input) => input.evaluate());
    const { values } = given;
    const fill = (): void => {
      for (let i = 0; i < values.length; i++) {
        const own = columns.map((column) => at(column, i));
        let draws = 0;
        do values[i] = draws++ < MOST_REDRAWS ? ((drawUnbounded ?? draw)?.(random, ...own) as number) : Number.NaN;
        while (values[i] < lower || values[i] > upper);
      }
    };
    fill();
    const isSorted = this.spec.ordered && (isStart || !this.isUnnormalised);
    // Drawing again under the same arguments would favour those that seldom give a rising vector.
    const mayRedraw = this.isUnnormalised && !isSorted && inputs.every(({ result }) => result.isConstant);
    const falls = (value: number, i: number): boolean => value < values[i - 1];
    for (let tries = 1; mayRedraw && tries < MOST_ORDERINGS && values.some(falls); tries++) fill();
    this.tape.set(given, isSorted ? values.sort() : values);
    return ofDraw.evaluate();
  }

  coordinatesAt(values: ArrayLike<number>, scale: "value" | "variate"): Float64Array {
    const { given, ofValue, ofVariate } = this.inverseMaps();
    this.tape.set(given, values);
    return (scale === "value" ? ofValue : ofVariate).evaluate();
  }

  /** Whether it is a whole number that has two values, whichever way the other parameters lie. */
  get isSwitch(): boolean {
    const { lower, upper } = isDiscreteLaw(this.prior) && !this.spec.ordered ? this.boundsOf(this.transform.law) : {};
    return Boolean(lower && upper && this.tape.apply("-", upper, lower).is(2));
  }

  /** The ends of its range, where it has them. */
  boundsOf(law: Law): Bounds {
    const { tape, spec, coordinates } = this;
    const end = (tighter: string, own: string | undefined, given: ParameterSpec["lower"]): Step | undefined => {
      const steps = [own && expandLaw(own, law, coordinates, tape), typeof given === "number" && tape.constant(given)];
      const [first, second] = steps.filter((step): step is Step => Boolean(step));
      const bound = second ? tape.apply(tighter, first, second) : first;
      return bound?.is(Infinity) || bound?.is(-Infinity) ? undefined : bound;
    };
    return {
      lower: end("max", law.distribution.lower, spec.lower),
      upper: end("min", law.distribution.upper, spec.upper),
    };
  }

  private inverseMaps(): NonNullable<Parameter["inverse"]> {
    if (this.inverse) return this.inverse;
    const { transform, tape } = this;
    const given = tape.input(this.elements);
    const { drawUnbounded, upper } = transform.law.distribution;
    const support = { lower: tape.constant(0), upper: upper ? tape.constant(1) : undefined };
    const drawn = drawUnbounded ? bounded(given, transform.law, support, tape).value : given;
    this.inverse = {
      given,
      ofVariate: new Formula(transform.coordinatesAt(given)),
      ofValue: new Formula(transform.coordinatesAt(transform.variateAt(given))),
      ofDraw: new Formula(transform.coordinatesAt(drawn)),
      inputs: transform.law.inputs.map((input) => new Formula(input)),
    };
    return this.inverse;
  }

  private get isCut(): boolean {
    return (this.cuts.lower ?? this.cuts.upper) !== undefined;
  }

  /** Stan asks for a lower bound of 0 beside a gamma prior. Here that changes nothing. */
  private cutsInto(law: Law): Parameter["cuts"] {
    const { tape, spec, coordinates } = this;
    const cut = (bound: ParameterSpec["lower"], own: string | undefined, sign: number): number | undefined => {
      if (typeof bound !== "number") return undefined;
      const end = own ? expandLaw(own, law, coordinates, tape) : undefined;
      const isOutside = end?.isConstant && end.values.every((value) => sign * (value - bound) >= 0);
      return isOutside ? undefined : bound;
    };
    return { lower: cut(spec.lower, law.distribution.lower, 1), upper: cut(spec.upper, law.distribution.upper, -1) };
  }

  /** A symmetric prior that is cut at its centre keeps half of its mass, whatever its scale. */
  private isHalved({ distribution, inputs }: Law): boolean {
    const { lower, upper } = this.cuts;
    if (distribution.locationScale !== "x" || (lower === undefined) === (upper === undefined)) return false;
    return inputs[inputs.length - 2].is((lower ?? upper) as number);
  }

  private check(law: Law): void {
    const { distribution, inputs } = law;
    const { name, spec, prior, elements } = this;
    if (distribution === DISTRIBUTIONS.get("uniform") && inputs.some((end) => end.is(Infinity) || end.is(-Infinity))) {
      throw faultIn(prior, 'A uniform needs two finite ends. Write flat, with "lower" or "upper" for one end.');
    }
    const axis = inputs.find((input) => input.axis && input.axis !== elements)?.axis;
    if (axis) {
      const need = elements ? `a single value, or one for ${elements.description}` : "a single value";
      throw faultIn(prior, `This has a value for ${axis.description}, and each argument here must have ${need}.`);
    }
    if (spec.ordered && Object.values(this.boundsOf(law)).some((bound) => bound?.axis))
      throw faultIn(prior, "The elements of an ordered vector must all have the same bounds.");
    // Stan leaves the share that is kept out of such a density, and BUGS does not, so there is no one meaning to give it.
    if (this.isCut && !inputs.every((input) => input.isConstant) && !this.isHalved(law)) {
      const message =
        `The prior of ${quote(name)} uses other parameters, so it cannot be cut off by lower or upper, unless at its centre. ` +
        "To renormalise it, write truncated(prior, lower, upper). As in Stan, give a flat prior and add the term to logLikelihood.";
      throw faultAt("invalid_spec", `model.parameters.${name}`, message);
    }
  }

  private transformOf(law: Law, mayDecentre: boolean): Transform {
    const { coordinates, elements, spec, tape } = this;
    const { distribution, inputs } = law;
    if (spec.ordered && elements) return ordered(coordinates, elements, law, this.boundsOf(law), tape);
    if (!(mayDecentre && this.isHierarchical)) return bounded(coordinates, law, this.boundsOf(law), tape);
    if (!distribution.locationScale) return decentredByShape(coordinates, law, this.boundsOf(law), tape);
    const standard = {
      distribution: distribution.locationScale === "log" ? (DISTRIBUTIONS.get("normal") as Distribution) : distribution,
      inputs: [...inputs.slice(0, -2), tape.constant(0), tape.constant(1)],
    };
    return decentred(coordinates, law, standard, tape);
  }

  /** log(1 − P(X ≤ lower) − P(X > upper)) */
  private logKeptOf(law: Law): Step {
    const { cuts, tape } = this;
    if (this.isHalved(law)) return tape.constant(Math.log(0.5));
    const [below, above] = [cuts.lower, cuts.upper].map((bound, side) =>
      bound === undefined ? tape.constant(-Infinity) : logTailOf(law, tape.constant(bound), side === 1, tape),
    );
    return expand("log1p(-min(1, exp(below) + exp(above)))", { below, above }, tape);
  }
}
