/** What the families share whose response is a measurement around η, with noise of scale σ. */
import { locationOf } from "../../data/encoding.js";
import type { Field } from "../../data/field.js";
import { weightedVariance } from "../../math/statistics.js";
import { faultAt, quote } from "../../spec/errors.js";
import { checkNumbers, type Outcomes } from "../design/outcomes.js";
import type { Response, Setting } from "../regression-outline.js";
import type { Definition, Distribution, Parameter, Transform } from "./distribution.js";
import type { Source } from "./family.js";
import type { Likelihood } from "./likelihood.js";

/** It is sampled as σ², which is inverse-gamma. */
export const SIGMA: Parameter = {
  name: "sigma",
  formula: "sqrt(sampled)",
  initial: ({ y, frequencies }: Outcomes): number => weightedVariance(y, frequencies),
  logPrior(variance: number, { spec }: Setting): number {
    const { shape, rate } = spec.prior.noise;
    return -(shape + 1) * Math.log(variance) - rate / variance;
  },
  reported: (variance: number, { response }: Setting): number => response.scale * Math.sqrt(variance),
};

/** A product, as a division for each row is slow. */
export const Z = "((y - eta) * (1 / sigma))";

export const NORMAL: Omit<Distribution, "mean"> = {
  logDensity: "-0.5 / sigma^2 * (y - eta)^2 - log(sigma) - log(2 * pi) / 2",
  isConcave: true,
  parameters: [SIGMA],
  cumulative: `Phi(${Z})`,
  logTails: [`log_Phi(${Z})`, `log_Phi(-${Z})`],
  spread: "sigma",
};

export function hasNoise({ parameters }: Distribution): boolean {
  return parameters?.[0].name === SIGMA.name;
}

/** Whatever changes any row's density leaves it "gaussian" no longer. */
export function structureOf({ logDensity, exceptions, predictors = [] }: Distribution): Likelihood["structure"] {
  if (predictors.length > 0) return "coupled";
  return logDensity === NORMAL.logDensity && !exceptions ? "gaussian" : "rows";
}

/** Reads a response of numbers. `what` says which are valid, after "the family needs". */
export function numbers(what: string, isValid: (response: number) => boolean): Definition["read"] {
  return ({ spec, column, rows }: Source, takesHurdle: boolean = false): Field => {
    const need = `the ${spec.family} family needs ${what}`;
    const hasZeros = takesHurdle && !isValid(0);
    checkNumbers("response", column, rows, need, (y) => isValid(y) || (hasZeros && y === 0));
    const fix = { model: { hurdle: true } };
    if (hasZeros && !spec.hurdle)
      checkNumbers("response", column, rows, `${need}. A hurdle gives zeros a chance of their own`, isValid, fix);
    return { name: column.name };
  };
}

export const POSITIVE_NUMBERS: Definition["read"] = numbers("numbers above zero", (y) => y > 0);

/** The outcomes as formulas read them on the working scale. A measurement `takesOffset` into itself. */
export function workingOutcomes(
  { response: { centre, scale } }: Setting,
  outcomes: Outcomes,
  transform: Transform | undefined,
  takesOffset: boolean,
): Outcomes {
  const { y, offset, lower, upper, variance } = outcomes;
  const working = (value: number, row: number): number =>
    ((transform ? transform.to(value) : value) - (takesOffset ? offset[row] : 0) - centre) / scale;
  return {
    ...outcomes,
    // A zero has no logarithm, and no formula reads it.
    y: y.map((value, row) => (transform && value === 0 ? 0 : working(value, row))),
    offset: takesOffset ? new Float64Array(y.length) : offset,
    ...(lower && upper && { lower: lower.map(working), upper: upper.map(working) }),
    ...(variance && { variance: variance.map((each) => each / scale ** 2) }),
  };
}

/** The measurement is the response or, given the `logarithm`, that of it. */
export function measurements(logarithm?: Transform): Pick<Definition, "link" | "read" | "learn"> {
  return {
    link: logarithm ? "log" : "identity",
    read: logarithm
      ? POSITIVE_NUMBERS
      : numbers("numbers. Classes take the logistic, ordinal or multinomial family", Number.isFinite),
    learn(setting: Setting, outcomes: Outcomes, standardises: boolean): Partial<Response> {
      const { y, frequencies } = workingOutcomes(setting, outcomes, logarithm, true);
      const location = locationOf(setting.response.name, y, frequencies);
      if (location.scale > 0) return standardises ? location : {};
      const message = `${quote(setting.response.name)}, less any offset, is constant in the rows of a fit.`;
      throw faultAt("invalid_data", "model.response", message);
    },
  };
}
