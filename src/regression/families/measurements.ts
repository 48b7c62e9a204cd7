/** What the families share whose response is a measurement around η, with noise of scale σ. */
import { locationOf } from "../../data/encoding.js";
import { weightedMean, weightedVariance } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import type { Outcomes } from "../design/outcomes.js";
import type { Response, Setting } from "../regression-outline.js";
import type { Fitted } from "./family.js";
import type { OwnParameters } from "./likelihood.js";

/** With fewer rows to spare, a close fit may be luck. */
const LEAST_FREEDOM = 3;

export function learnLocation({ response }: Setting, outcomes: Outcomes, standardises: boolean): Partial<Response> {
  const { y, offset, frequencies } = outcomes;
  const location = locationOf(
    response.name,
    y.map((value, i) => value - offset[i]),
    frequencies,
  );
  if (location.scale > 0) return standardises ? location : {};
  const message = `${quote(response.name)}, less any offset, is constant in the rows of a fit.`;
  throw faultAt("invalid_data", "model.response", message);
}

/** The offset is taken into the response, which is put on the working scale. */
export function workingOutcomes({ response: { centre, scale } }: Setting, outcomes: Outcomes): Outcomes {
  const y = outcomes.y.map((value, i) => (value - outcomes.offset[i] - centre) / scale);
  return { ...outcomes, y, offset: new Float64Array(y.length) };
}

/** The parameter is σ², which is inverse-gamma. */
export function noiseVariance({ spec, response }: Setting, initial: number): OwnParameters {
  const { shape, rate } = spec.prior.noise;
  return {
    initial: [initial],
    logPrior: ([variance]: Float64Array): number => -(shape + 1) * Math.log(variance) - rate / variance,
    reported: (parameters: Float64Array): number[] => [response.scale * Math.sqrt(parameters[0])],
  };
}

export function searchAround(eta: number, sigma: number): { from: number; step: number; resolution: number } {
  return { from: eta, step: 2 * sigma, resolution: sigma / 1024 };
}

/** `working` is on the scale of the fit. The posterior's sigma would not do, since a g-prior keeps that large. */
export function closeFit({ eta, freedom, chosen }: Fitted, { y, frequencies }: Outcomes): Warning[] {
  const squares = y.map((value, i) => (value - eta[i]) ** 2);
  const observations = frequencies.reduce((total, frequency) => total + frequency);
  const variance = (weightedMean(squares, frequencies) * observations) / freedom;
  if (freedom < LEAST_FREEDOM || !(variance < 0.001 * weightedVariance(y, frequencies))) return [];
  const message =
    `Over 99.9% of the response's variance is explained by ${quoteSome(chosen)}. Check that no column is computed ` +
    "from the response. If none is, note that with so little noise, sigma and the intervals depend on prior.noise, " +
    "or on a g-prior's prior.coefficient.g.";
  return [{ code: "near_perfect_fit", message }];
}
