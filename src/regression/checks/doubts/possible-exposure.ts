/** Counts that may be in proportion to a column: a slope of 1 on its logarithm fits about as well as any. */
import { offsetGains } from "../../../data/advice/poisson-fit.js";
import { anyWord, namesMeasure } from "../../../data/advice/vocabulary.js";
import { mean, range, sum } from "../../../math/statistics.js";
import { quote } from "../../../spec/errors.js";
import { picked } from "../quick-fit/sample.js";
import type { Predictor, Subject } from "../quick-fit/subject.js";
import { areCounts, type Doubt, isCounted, isPlainNumber, openIn, recast } from "./doubt.js";

const MOST = { rows: 500, columns: 16, tried: 3 };
const FEWEST_ROWS = 10;
/** The largest exposure is at least so many times the least. */
const LEAST_SPREAD = 2;
/** A response that is fitted as a measurement may be a count if it comes as low as this. */
const SMALL_COUNT = 10;
/** Of the trials. A bound that the counts stay further below is an exposure. */
const COMMON_SHARE = 0.03;
/** In log-likelihood: what the offset must gain over no column and over a plain slope, and may lose to a free slope. */
const GAIN = { none: 2, slope: -0.5, free: -2.5 };

const hintsExposure = anyWord(
  "n m e py pyrs? pyears persons? pop\\w* expos\\w* expected risk total trials effort area size base baseline",
);
const namesExtent = anyWord("\\w*time duration days weeks months years hours length distance volume miles km");

interface Candidate {
  predictor: Predictor;
  amounts: Float64Array;
  /** Whether it is never below the count. */
  isBound: boolean;
}

function candidatesOf(subject: Subject): Candidate[] {
  const [{ y }, isCount] = [subject.outcomes, isCounted(subject)];
  return openIn(subject).flatMap((predictor) => {
    const { name, values, isFactor, least } = predictor;
    const isLogged = subject.format.logarithms?.includes(name);
    if (isFactor || (isLogged ? isCount : !(least > 0))) return [];
    if (namesMeasure(name) && !hintsExposure(name) && !namesExtent(name)) return [];
    const amounts = isLogged ? values.map((value) => Number(Math.exp(value).toPrecision(12))) : values;
    if (Math.max(...amounts) < LEAST_SPREAD * Math.min(...amounts) || new Set(amounts).size < 4) return [];
    const isBound = amounts.every((amount, row) => amount >= y[row]);
    return isCount || isBound ? { predictor, amounts, isBound } : [];
  });
}

/** The other predictors may bend, since an exposure often falls with age just where the rate does. */
function othersOf({ predictors, outcomes }: Subject, own: Predictor, rows: Int32Array): Float64Array[] {
  const others = predictors.filter((each) => each !== own);
  const bends = others
    .filter(({ isFactor, isChosen }) => isChosen && !isFactor)
    .flatMap(({ columns: [x] }) => [2, 3, 4].map((power) => x.map((value) => value ** power)));
  return [outcomes.y.map(() => 1), ...others.flatMap(({ columns }) => columns), ...bends]
    .slice(0, Math.min(MOST.columns, rows.length / 4))
    .map((column) => picked(column, rows));
}

function isInProportion(subject: Subject, { predictor, amounts, isBound }: Candidate): boolean {
  const { length } = amounts;
  const size = Math.min(length, MOST.rows);
  const rows = Int32Array.from(range(size), (i) => Math.floor((i * length) / size));
  const [y, x, others] = [picked(subject.outcomes.y, rows), picked(amounts, rows), othersOf(subject, predictor, rows)];
  const { none, slope, free } = offsetGains(y, others, x, x.map(Math.log));
  if (!(free > Math.min(GAIN.free, -0.1 * none))) return false;
  // Where the values only allow it, a name may suggest it, or a size like that of a population.
  const isVast = isBound && mean(x) > 1000 * Math.max(1, mean(y));
  if (isVast || (hintsExposure(predictor.name) && (isBound || none > 0))) return true;
  return none > GAIN.none && slope > GAIN.slope;
}

function raise(subject: Subject): ReturnType<Doubt["raise"]> {
  const { spec, outcomes, format } = subject;
  const { y } = outcomes;
  if (!isPlainNumber(subject) || y.length < FEWEST_ROWS || !areCounts(y)) return undefined;
  if (!isCounted(subject) && Math.min(...y) > SMALL_COUNT) return undefined;
  const rank = ({ predictor, isBound }: Candidate): number =>
    2 * Number(hintsExposure(predictor.name)) + Number(isBound);
  const found = candidatesOf(subject)
    .sort((a, b) => rank(b) - rank(a))
    .slice(0, MOST.tried)
    .find((each) => isInProportion(subject, each));
  if (!found) return undefined;
  const [{ name }, { amounts, isBound }] = [found.predictor, found];
  const areTrials = isBound && areCounts(amounts) && sum(y) > COMMON_SHARE * sum(amounts);
  const model = areTrials
    ? { ...recast(subject, "beta-binomial", name), trials: name }
    : { ...recast(subject, isCounted(subject) ? spec.family : "negative-binomial", name), exposure: name };
  const logarithms = format.logarithms?.includes(name) && format.logarithms.filter((each) => each !== name);
  return {
    finding:
      `${quote(spec.response)} could be in proportion to ${quote(name)}${isBound ? ", which it never passes" : ""}. If that is ` +
      `the ${areTrials ? "number of trials" : "amount at risk"}, the other effects are on totals where rates are meant.`,
    remedy: areTrials ? "fit the chance of success, if so" : "make it the exposure, if so",
    fix: { model, ...(logarithms && { format: { logarithms } }) },
  };
}

export const possibleExposure: Doubt = { code: "possible_exposure", raise };
