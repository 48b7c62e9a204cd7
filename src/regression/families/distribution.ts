/**
 * A family whose rows are independent is one row's distribution, written once in the expression language. Its kernel,
 * derivatives and predictions are all compiled from that.
 *
 * A formula reads the response `y`, the linear predictor `eta`, the parameters by their names, and the rest of an
 * `Outcome`. It must hold on the working scale, where it is sampled, and on the data's own, where it predicts.
 */

import type { Arena } from "../../math/kernels/arena.js";
import { inverseLogit, logit } from "../../math/special.js";
import type { Outcome, Outcomes } from "../design/outcomes.js";
import type { Regression, Setting } from "../regression-outline.js";
import type { Family, FurtherPredictor, Source } from "./family.js";
import type { Likelihood } from "./likelihood.js";

/** Samplers hold each parameter as a positive number, `sampled`. */
export interface Parameter {
  /** As formulas write it. */
  name: string;
  /** As results name it, if that differs. */
  label?: string;
  /** The further predictor whose intercept it is. */
  predictor?: string;
  /** Its value, from `sampled`. */
  formula: string;
  initial(working: Outcomes): number;
  /** The log prior density of `sampled`, less a constant. */
  logPrior(sampled: number, setting: Setting): number;
  /** On the data's scale. */
  reported(sampled: number, setting: Setting): number;
}

/** The function of the response that formulas call `y`. */
export interface Transform {
  to(response: number): number;
  from(y: number): number;
  /** log dy / d response */
  logSlope(response: number): number;
}

export const LOG: Transform = { to: Math.log, from: Math.exp, logSlope: (x: number): number => -Math.log(x) };
export const LOGIT: Transform = {
  to: logit,
  from: inverseLogit,
  logSlope: (x: number): number => -Math.log(x * (1 - x)),
};

export interface Distribution {
  transform?: Transform;
  /** Of `y`. Write it as a sum: a term without `eta` is then worked out only when a parameter moves. */
  logDensity: string;
  /** Fisher's information on `eta`, where minus the curvature of `logDensity` would serve proposals badly. */
  information?: string;
  /** `logDensity` is concave in `eta`, and the parameters give it no rival modes. */
  isConcave?: boolean;
  parameters?: Parameter[];
  /** Formulas read these by name, as they do `eta`. */
  predictors?: FurtherPredictor[];
  /** Of the response. */
  mean: string;
  /** P(Y ≤ y) */
  cumulative: string;
  /** log P(Y ≤ y) and log P(Y > y), accurate in both tails. A family that gives them can be censored. */
  logTails?: string[];
  /** `y` is the number of successes, and a row is one observation however many `trials` it has. */
  countsSuccesses?: boolean;
  /** Y takes whole numbers. */
  isDiscrete?: boolean;
  /** Roughly the sd of `y`. Given where an interval for a new response says something. */
  spread?: string;
  /** Rows that have a probability of their own in place of the density. The first that holds is taken. */
  exceptions?: { holds(outcome: Outcome): boolean; logDensity: string }[];
}

/** A family, by its distribution. It takes an offset and random effects besides its `keys`. */
export interface Definition
  extends Pick<Family, "title" | "quantity" | "ratio" | "link" | "defaults" | "learn" | "remarks" | "warnings"> {
  keys?: Family["keys"];
  read(source: Source, takesHurdle?: boolean): ReturnType<Family["read"]>;
  distribution(spec: Partial<Regression>): Distribution;
  /** As `Likelihood` has it, but for the offset. Default: the mean of the working response. */
  neutralIntercept?(working: Outcomes): number;
  /** What a hand-written kernel does sooner on these rows. */
  shortcuts?(working: Outcomes, arena: Arena): Partial<Likelihood>;
  /** Where a row is not scored as one measurement. */
  scoring?: Partial<ReturnType<Family["predictive"]>>;
}

/** The shape φ has 1 / √φ ~ half-normal(1). */
export const SHAPE: Parameter = {
  name: "shape",
  formula: "sampled",
  initial: (): number => 1,
  logPrior: (shape: number): number => -1.5 * Math.log(shape) - 0.5 / shape,
  reported: (shape: number): number => shape,
};

export function substitute(formula: string, name: string, replacement: string): string {
  return formula.replace(new RegExp(`\\b${name}\\b`, "g"), replacement);
}

/** The same distribution, with a name replaced in all its formulas. */
export function withSubstitute(distribution: Distribution, name: string, replacement: string): Distribution {
  const { logDensity, information, mean, cumulative, logTails, spread, exceptions } = distribution;
  const changed = (formula: string): string => substitute(formula, name, replacement);
  return {
    ...distribution,
    logDensity: changed(logDensity),
    information: information && changed(information),
    mean: changed(mean),
    cumulative: changed(cumulative),
    logTails: logTails?.map(changed),
    spread: spread && changed(spread),
    exceptions: exceptions?.map((each) => ({ ...each, logDensity: changed(each.logDensity) })),
  };
}
