/** A column that, with one or two others, gives the response away: by stepwise least squares, on either scale of each. */
import { Span } from "../../data/advice/probe.js";
import { innerProduct, quantileOfSorted, range, sumOfSquares } from "../../math/statistics.js";
import { quote, quoteSome } from "../../spec/errors.js";
import { adding, type Check, type Misfit, withoutPredictor } from "./check.js";
import { type Labels, labelsOf, sumsByGroup } from "./quick-fit/effects.js";
import { picked } from "./quick-fit/sample.js";
import type { Predictor, Subject } from "./quick-fit/subject.js";
import { addTo } from "./quick-fit/vectors.js";

const ROWS = { fewest: 15, most: 200 };
const MOST_COLUMNS = 3;
/** A fit takes up the columns of a leak, so those that it left out are searched only in a narrow table. */
const MOST_IDLE = 12;
/** The search may pass through this many. */
const MOST_ENTERED = 8;
/** The share of the variance that is left. Below `exact` it is rounding, and not a law of nature measured well. */
const LEFT = { close: 1e-3, exact: 1e-6 };
const FEWEST_IN_CLASS = 10;
const MOST_RANGES = 10;

interface Form {
  name: string;
  x: Float64Array;
}

interface Leak {
  names: string[];
  how: string;
  isExact: boolean;
}

function enteredOf(y: Float64Array, forms: Form[], constant: Span): Form[] {
  const rests = forms.map(({ x }) => constant.residuals(x));
  const [left, sizes, entered] = [constant.residuals(y), rests.map(sumOfSquares), [] as Form[]];
  const total = sumOfSquares(left);
  while (entered.length < Math.min(MOST_ENTERED, y.length / 4) && sumOfSquares(left) > LEFT.exact * total) {
    const gains = rests.map((x, k) =>
      sumOfSquares(x) > 1e-10 * sizes[k] ? innerProduct(x, left) ** 2 / sumOfSquares(x) : 0,
    );
    const best = gains.indexOf(Math.max(...gains));
    if (!(gains[best] > 0)) break;
    entered.push(forms[best]);
    const x = rests[best].slice();
    for (const each of [left, ...rests]) addTo(each, x, -innerProduct(x, each) / sumOfSquares(x));
  }
  return sumOfSquares(left) < LEFT.close * total ? entered : [];
}

function typicalSize(values: Float64Array): number {
  const sorted = values.toSorted();
  return quantileOfSorted(sorted, 0.9) - quantileOfSorted(sorted, 0.1);
}

function searched(y: Float64Array, forms: Form[], scale: string): Leak | undefined {
  const constant = Span.of([y.map(() => 1)]);
  const restOf = (some: Form[]): Float64Array => constant.with(some.map(({ x }) => x)).residuals(y);
  const shareLeft = (some: Form[]): number => sumOfSquares(restOf(some)) / sumOfSquares(restOf([]));
  let kept = enteredOf(y, forms, constant);
  const bound = kept.length > 0 && shareLeft(kept) < LEFT.exact ? LEFT.exact : LEFT.close;
  for (const form of kept.toReversed()) {
    const fewer = kept.filter((each) => each !== form);
    if (shareLeft(fewer) < bound) kept = fewer;
  }
  // One huge row can hold nearly all of the variance, and be fitted alone.
  if (kept.length === 0 || kept.length > MOST_COLUMNS || typicalSize(restOf(kept)) > 0.05 * typicalSize(y))
    return undefined;
  const left = shareLeft(kept);
  const names = [...new Set(kept.toSorted((a, b) => shareLeft([a]) - shareLeft([b])).map(({ name }) => name))];
  const how = left < LEFT.exact ? `${scale} exactly` : `${(100 - 100 * left).toFixed(3)}% of the variance of ${scale}`;
  return { names, how, isExact: left < LEFT.exact };
}

function ofNumbers({ outcomes, predictors, sample, spec }: Subject): Leak | undefined {
  const response = outcomes.y.map((y, row) => y * (outcomes.trials?.[row] ?? 1));
  const beside = [spec.exposure, spec.offset, spec.trials].flatMap((name) => sample.columns.get(name ?? "") ?? []);
  const columns = [
    ...predictors.filter(({ isFactor, isChosen }, i) => !isFactor && (isChosen || i < MOST_IDLE)),
    ...beside,
  ];
  const [plain, logged] = [false, true].map((isLogged) => {
    const usable = range(response.length).filter(
      (row) => Number.isFinite(response[row]) && (!isLogged || response[row] > 0),
    );
    const rows = Int32Array.from(usable.filter((_, i) => i % Math.ceil(usable.length / ROWS.most) === 0));
    const y = picked(response, rows).map(isLogged ? Math.log : Number);
    if (rows.length < ROWS.fewest || new Set(y).size < 5) return undefined;
    const forms = columns
      .map(({ name, values }) => ({ name, x: picked(values, rows) }))
      .flatMap((form) => (form.x.every((value) => value > 0) ? [form, { ...form, x: form.x.map(Math.log) }] : form))
      .filter(({ x }) => x.every(Number.isFinite));
    const leak = searched(y, forms, isLogged ? "the logarithm of the response" : "the response");
    return leak?.names.some((name) => predictors.some((each) => each.name === name)) ? leak : undefined;
  });
  return plain?.isExact || !logged ? plain : logged;
}

/** Whether each level has one class, or the classes' ranges of a number do not overlap. */
function tellsClass(
  { values, isFactor }: Pick<Predictor, "values" | "isFactor">,
  { groupOf, groups }: Labels,
): boolean {
  if (isFactor) {
    const seen = new Map<number, number>();
    const isKept = (own: number, row: number): boolean =>
      own === (seen.get(values[row]) ?? seen.set(values[row], own).get(values[row]));
    return groupOf.every(isKept) && seen.size <= values.length / FEWEST_IN_CLASS;
  }
  const ranges = range(groups).map(() => ({ least: Infinity, most: -Infinity }));
  for (let row = 0; row < values.length; row++) {
    const own = ranges[groupOf[row]];
    own.least = Math.min(own.least, values[row]);
    own.most = Math.max(own.most, values[row]);
  }
  return ranges.sort((a, b) => a.least - b.least).every(({ least }, k) => k === 0 || least > ranges[k - 1].most);
}

function ofClasses({ outcomes: { y }, predictors }: Subject): Leak | undefined {
  const classes = labelsOf("", y);
  const commonest = Math.max(...sumsByGroup(classes, new Float64Array(y.length).fill(1)));
  if (y.length - commonest < FEWEST_IN_CLASS) return undefined;
  const column = predictors.find((each) => tellsClass(each, classes));
  return column && { names: [column.name], how: "the class of every row", isExact: false };
}

/**
 * A column whose classes are ranges of the response that all but touch, as "low weight" is of a weight. A large effect
 * leaves a gap. In a file that is sorted by the classes, they may be the periods of a trend.
 */
function ofRanges({ outcomes: { y }, predictors }: Subject): Leak | undefined {
  const response = { values: y, isFactor: false };
  for (const { name, values } of predictors) {
    if (!values.every(Number.isInteger)) continue;
    const classes = labelsOf(name, values);
    if (classes.groups < 2 || classes.groups > MOST_RANGES || !tellsClass(response, classes)) continue;
    const commonest = Math.max(...sumsByGroup(classes, new Float64Array(y.length).fill(1)));
    const order = range(y.length).sort((a, b) => y[a] - y[b]);
    const steps = order
      .slice(1)
      .map((row, i) => ({ size: y[row] - y[order[i]], isCut: values[row] !== values[order[i]] }));
    const widest = Math.max(...steps.map(({ size, isCut }) => (isCut ? size : 0)));
    if (y.length - commonest < FEWEST_IN_CLASS || widest > 0.1 * typicalSize(y)) continue;
    const runs = values.filter((value, row) => value !== values[row - 1]).length;
    return {
      names: [name],
      how: "the range in which the response lies, in every row",
      isExact: runs > 2 * classes.groups,
    };
  }
  return undefined;
}

function run(subject: Subject): ReturnType<Check["run"]> {
  const { spec, model, outcomes, predictors } = subject;
  if (outcomes.y.length < ROWS.fewest) return "untested";
  const found = model.outline.response.levels ? ofClasses(subject) : (ofNumbers(subject) ?? ofRanges(subject));
  if (!found) return "passed";
  const name = found.names.find((each) => predictors.some((predictor) => predictor.name === each)) ?? "";
  const others = found.names.filter((each) => each !== name);
  const fix: Misfit["fix"] = { model: { ...withoutPredictor(spec, name), exclude: adding(spec.exclude, name) } };
  return {
    finding:
      `${quote(name)}${others.length > 0 ? `, with ${quoteSome(others)},` : ""} gives ${found.how}. If it was computed from ` +
      "the response, or is known only after it, the fit says nothing of the other columns and will not predict new rows.",
    remedy: `leave ${quote(name)} out`,
    ...(model.mains.length > 1 && { fix, ...(found.isExact && { gain: Infinity }) }),
  };
}

export const leak: Check = { code: "leak", run };
