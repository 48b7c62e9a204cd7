/** A response that counts something, and the family that its spread calls for. */
import { mean, variance } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { poissonFit } from "./poisson-fit.js";
import { isWhole, profileOf } from "./profile.js";
import { anyWord, isPlural, namesAmount, namesTally } from "./vocabulary.js";

const saysCount = anyWord(
  "counts? cnt freq frequency n number tally cases deaths claims incidents accidents visits events calls defects",
  "errors faults failures goals children offspring eggs seizures admissions arrivals crashes citations abundance anzahl",
);

export function namesCount(name: string): boolean {
  return saysCount(name) || namesTally(name);
}

export function countResponse(context: Context): Advice | undefined {
  const { response, model } = context;
  const isRate = model.exposure !== undefined && model.family === undefined && context.isCount;
  if (!(context.allows() || isRate) || !isWhole(response)) return undefined;
  const { distinct, least, counts, present } = profileOf(response);
  if (distinct.length < 3 || least < 0) return undefined;
  const { y } = context.probe;
  const [centre, spread] = [mean(y), variance(y)];
  const isNamed = namesCount(response.name) || model.offset !== undefined || isRate;
  // Unnamed counts pile up near zero and trail off to the right, as scores and percentages do not.
  const isLow =
    least === 0 || (least <= 3 && counts[0] > Math.max(2, 0.03 * present)) || (least <= 10 && isPlural(response.name));
  const skewness = mean(y.map((value) => (value - centre) ** 3)) / spread ** 1.5;
  const trailsOff = isLow && spread >= centre ** 2 / 4 && skewness > 0.5;
  const isSmall = least <= 1 && centre < 10 && spread > 0.7 * centre && skewness > 0.2;
  if (!isNamed && (namesAmount(response.name) || !(trailsOff || isSmall))) return undefined;

  const { probe, table } = context;
  const [offset, exposure] = [model.offset, model.exposure].map((key) =>
    table.columns.find(({ name }) => name === key),
  );
  const logExposure = exposure && probe.on(exposure).map((amount) => (amount > 0 ? Math.log(amount) : 0));
  const design = [...probe.design(), ...(offset ? [probe.filled(offset)] : [])];
  const { dispersion: ratio, freedom } = poissonFit(y, design, logExposure);
  if (ratio < 0.5 && least > 0 && !(isNamed && centre < 5)) return undefined;
  // Too small a guess costs false certainty, and too large a one costs little, so the bar is low.
  const isSpread = !(ratio < 1 + 1.5 * Math.sqrt(2 / freedom));
  if (isRate && !isSpread) return undefined;
  const spreadOut = Number.isFinite(ratio)
    ? `, which varies ${ratio.toFixed(1)} times as much as a Poisson count would`
    : "";
  return {
    code: "count_response",
    finding: `The response ${quote(response.name)} looks like a count${isSpread ? spreadOut : ""}.`,
    remedy: `fit it as ${isSpread ? "negative binomial" : "Poisson"}`,
    fix: { model: { family: isSpread ? "negative-binomial" : "poisson" } },
  };
}
