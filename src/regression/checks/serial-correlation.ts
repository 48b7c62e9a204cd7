/** Residuals that follow each other in time: their autocorrelation at lag 1, less what fitting alone gives. */
import { namesTime } from "../../data/advice/vocabulary.js";
import { clamp } from "../../math/special.js";
import { mean, range, sum, sumOfSquares } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import { ROLE_KEYS } from "../../spec/model.js";
import { figureOf } from "../../spec/result.js";
import { type Check, ofResiduals, strongest } from "./check.js";
import { standardised } from "./pictures.js";
import type { Labels } from "./quick-fit/effects.js";
import type { QuickFit } from "./quick-fit/quick-fit.js";
import { chanceOf, criticalDeviate, type ScoreTests } from "./quick-fit/score-tests.js";
import type { Subject } from "./quick-fit/subject.js";

const MOST_CLOCKS = 3;
const FEWEST_PAIRS = 20;
/** Below this, the interval of a slow-moving column's slope is under a fifth too narrow. */
const LEAST_CORRELATION = 0.2;
const LAGS = 8;
const SHARES = [1, 0.5, 0.25];
/** In sds. */
const REACH = 2.5;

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
  return Math.min(rises, falls) < 0.33 * (rises + falls) || switches < 0.6 * y.length * share * (1 - share);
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
  const isSeries =
    trustsFile && spec.event === undefined && clocks.length === 0 && groupings.length === 0 && !isArranged(outcomes.y);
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

/** Two wild neighbours would make a correlation by themselves, so the residuals are cut short. */
function residualsOf(tests: ScoreTests, scores: Float64Array): Float64Array {
  const residuals = standardised(tests, scores);
  for (let i = 0; i < residuals.length; i++) residuals[i] = clamp(residuals[i], -REACH, REACH);
  const centre = mean(residuals);
  for (let i = 0; i < residuals.length; i++) residuals[i] -= centre;
  return residuals;
}

/** The test adds up the first few lags, since a slow drift under much noise shows a little in each. */
function testOf(series: Series, tests: ScoreTests): { pairs: number; excess: number; deviate: number } {
  const lagsOf = (scores: Float64Array): ReturnType<typeof autocorrelation>[] => {
    const residuals = residualsOf(tests, scores);
    return SHARES.map((_, i) => autocorrelation(residuals, series, i + 1));
  };
  const seen = lagsOf(tests.scores);
  // Fitting only lowers it, and by little unless there are groups.
  const replicates =
    series.unit || seen[0].value > LEAST_CORRELATION / 2 ? tests.replicates.slice(0, 8).map(lagsOf) : [];
  const excesses = seen.map(({ value }, i) => value - (mean(replicates.map((each) => each[i].value)) || 0) || 0);
  // Within short series, what the first lag gains the others lose.
  const used = series.unit ? [1] : SHARES;
  const total = sum(used.map((share, i) => share * excesses[i] * Math.sqrt(seen[i].pairs)));
  return { pairs: seen[0].pairs, excess: excesses[0], deviate: total / Math.sqrt(sumOfSquares(used)) };
}

function run(subject: Subject, _: QuickFit, failed: string[]): ReturnType<Check["run"]> {
  if ((subject.spec.weights ?? subject.spec.entry) !== undefined) return "untested";
  const trustsFile = !failed.some((code) =>
    ["unmodelled_groups", "varying_slopes", "curvature", "missed_interaction"].includes(code),
  );
  const tried = seriesOf(subject, trustsFile).flatMap((series) => {
    const test = subject.worst((tests) => testOf(series, tests));
    return test.pairs >= FEWEST_PAIRS ? { series, ...test } : [];
  });
  if (tried.length === 0) return "untested";
  const bound = criticalDeviate(3 * tried.length);
  // The classes of a multinomial share a drift between them.
  const least = ({ name }: Series): number => LEAST_CORRELATION / (name === undefined ? 1 : subject.tests.length);
  const worst = strongest(tried.filter(({ series, deviate, excess }) => deviate > bound && excess > least(series)));
  if (!worst) return "passed";
  const { series, tests, excess, deviate } = worst;
  const residuals = residualsOf(tests, tests.scores);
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
