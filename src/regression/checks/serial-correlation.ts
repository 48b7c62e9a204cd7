/** Residuals that follow each other in time: their autocorrelation at lag 1, less what fitting alone gives. */
import { namesTime } from "../../data/advice/vocabulary.js";
import { mean, range } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import { ROLE_KEYS } from "../../spec/model.js";
import { figureOf } from "../../spec/result.js";
import { type Check, ofResiduals, strongest } from "./check.js";
import { standardised } from "./pictures.js";
import type { QuickFit } from "./quick-fit/quick-fit.js";
import { chanceOf, criticalDeviate } from "./quick-fit/score-tests.js";
import type { Labels, Subject } from "./quick-fit/subject.js";

const MOST_CLOCKS = 3;
const FEWEST_PAIRS = 20;
/** Below this, the interval of a slow-moving column's slope is under a fifth too narrow. */
const LEAST_CORRELATION = 0.2;
const LAGS = 8;

/** Rows in order of time, within their groups if they have any. */
interface Series {
  name?: string;
  order: number[];
  unit?: Labels;
}

/** A file that is sorted by its response, even in parts, or that lists the rows of one value together, is in no order of time. */
function isArranged(y: Float64Array): boolean {
  const steps = (test: (a: number, b: number) => boolean): number =>
    y.filter((value, row) => row > 0 && test(y[row - 1], value)).length;
  const [rises, falls] = [steps((a, b) => b > a), steps((a, b) => b < a)];
  const least = y.reduce((a, b) => Math.min(a, b));
  const share = y.filter((value) => value === least).length / y.length;
  const switches = steps((a, b) => (a === least) !== (b === least));
  return Math.min(rises, falls) < 0.15 * (rises + falls) || switches < 0.6 * y.length * share * (1 - share);
}

/** The columns that are dates or are named as times, where no two rows of a series tie; and the file's own order. */
function seriesOf({ sample, spec, groupings, outcomes }: Subject, trustsFile: boolean): Series[] {
  const roles = new Set(ROLE_KEYS.map((key) => spec[key]));
  const rows = range(outcomes.y.length);
  const units = [undefined, ...groupings.toSorted((a, b) => a.groups - b.groups)];
  const clocks = [...sample.columns.values()]
    .filter(
      ({ name, type }) =>
        !roles.has(name) && (type === "date" || (type === "number" && (name === "t" || namesTime(name)))),
    )
    .slice(0, MOST_CLOCKS)
    .flatMap(({ name, values }) => {
      if (values.some(Number.isNaN)) return [];
      for (const unit of units) {
        const compare = (a: number, b: number): number =>
          (unit ? unit.groupOf[a] - unit.groupOf[b] : 0) || values[a] - values[b];
        const order = rows.toSorted(compare);
        if (order.every((row, i) => i === 0 || compare(order[i - 1], row) !== 0)) return { name, order, unit };
      }
      return [];
    });
  const isSeries = trustsFile && clocks.length === 0 && groupings.length === 0 && !isArranged(outcomes.y);
  return isSeries ? [{ order: rows }] : clocks;
}

function autocorrelation(
  residuals: Float64Array,
  { order, unit }: Series,
  lag: number,
): { value: number; pairs: number } {
  let [products, squares, pairs] = [0, 0, 0];
  for (let i = lag; i < order.length; i++) {
    const [a, b] = [order[i - lag], order[i]];
    if (unit && unit.groupOf[a] !== unit.groupOf[b]) continue;
    products += residuals[a] * residuals[b];
    squares += (residuals[a] ** 2 + residuals[b] ** 2) / 2;
    pairs++;
  }
  return { value: products / squares, pairs };
}

function run(subject: Subject, _: QuickFit, failed: string[]): ReturnType<Check["run"]> {
  if ((subject.spec.weights ?? subject.spec.entry) !== undefined) return "untested";
  const trustsFile = !failed.some((code) =>
    ["unmodelled_groups", "varying_slopes", "curvature", "missed_interaction"].includes(code),
  );
  const all = seriesOf(subject, trustsFile)
    .flatMap((series) =>
      subject.tests.map((tests) => ({ series, tests, residuals: standardised(tests, tests.scores) })),
    )
    .map((each) => ({ ...each, ...autocorrelation(each.residuals, each.series, 1) }))
    .filter(({ pairs }) => pairs >= FEWEST_PAIRS);
  if (all.length === 0) return "untested";
  const tried = all.map(({ series, tests, residuals, value, pairs }) => {
    // Fitting only lowers it, and by little unless there are groups.
    const replicates = series.unit || value > LEAST_CORRELATION / 2 ? tests.replicates.slice(0, 8) : [];
    const excess =
      value - (mean(replicates.map((each) => autocorrelation(standardised(tests, each), series, 1).value)) || 0);
    return { series, residuals, excess, deviate: excess * Math.sqrt(pairs) };
  });
  const bound = criticalDeviate(3 * tried.length);
  const worst = strongest(tried.filter(({ deviate, excess }) => deviate > bound && excess > LEAST_CORRELATION));
  if (!worst) return "passed";
  const { series, residuals, excess, deviate } = worst;
  const along = series.name === undefined ? "in the file's order" : `in order of ${quote(series.name)}`;
  const points = range(LAGS).flatMap((i) => {
    const { value, pairs } = autocorrelation(residuals, series, i + 1);
    return pairs < FEWEST_PAIRS ? [] : { x: i + 1, y: figureOf(value), se: 1 / Math.sqrt(pairs) };
  });
  return {
    finding:
      `The residuals follow each other ${along}${series.unit ? `, within each ${quote(series.unit.name)}` : ""}, with a ` +
      `correlation of ${Math.min(0.99, excess).toFixed(2)} between neighbours (${chanceOf(deviate)}). The rows say less than their number, so ` +
      "intervals are too narrow, and a column that drifts may seem to matter.",
    remedy: "add the previous response as a column, or to write the series as a custom model",
    picture: { x: "Lag", y: "Autocorrelation", expected: 0, points },
  };
}

export const serialCorrelation: Check = { code: "serial_correlation", run: ofResiduals(run) };
