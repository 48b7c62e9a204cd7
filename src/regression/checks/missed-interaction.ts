/** An effect that depends on another variable: the score test for the products of a pair's columns. */
import { quote } from "../../spec/errors.js";
import type { Picture } from "../../spec/result.js";
import { adding, type Check, ofResiduals, percent, strongest } from "./check.js";
import { bendsOf, matters } from "./curvature.js";
import { along, binsAlong, levelsOf, standardised } from "./pictures.js";
import { chanceOf, criticalDeviate, type ScoreTests } from "./quick-fit/score-tests.js";
import { leftOut, type Predictor, type Subject } from "./quick-fit/subject.js";
import { times } from "./quick-fit/vectors.js";

/** Of one pair, and of all that are tried. */
export const WIDEST_PAIR = 12;
const MOST_PRODUCTS = 66;
/** With more, the picture has the two that differ most. */
const MOST_LINES = 4;

/** The pairs of the likeliest variables come first. */
function pairsOf({ predictors, model, observations }: Subject): Predictor[][] {
  const offered = new Set(model.outline.variables);
  let room = MOST_PRODUCTS;
  return predictors
    .flatMap((b, i) => predictors.slice(0, i).map((a) => [a, b]))
    .filter(([a, b]) => {
      const width = a.columns.length * b.columns.length;
      if (offered.has(`${a.name}:${b.name}`) || offered.has(`${b.name}:${a.name}`)) return false;
      if (width === 0 || width > Math.min(WIDEST_PAIR, room, observations / 5)) return false;
      room -= width;
      return true;
    });
}

/** A factor's levels, or the two halves of a number's rows. */
function seriesOf(by: Predictor): { name: string; rows: number[] }[] {
  if (by.isFactor) return levelsOf(by).map(({ level, rows }) => ({ name: `${by.name} = ${level}`, rows }));
  return binsAlong(by.values, 2).map((rows, half) => {
    const [first, last] = [by.values[rows[0]], by.values[rows[rows.length - 1]]];
    return { name: first === last ? `${by.name} = ${first}` : `${half === 0 ? "low" : "high"} ${by.name}`, rows };
  });
}

function pictureOf(pair: Predictor[], tests: ScoreTests): Picture {
  // The one with fewer values gives the lines.
  const [by, x] = pair.toSorted((a, b) => new Set(a.values).size - new Set(b.values).size);
  const residuals = standardised(tests, tests.scores);
  const lines = seriesOf(by)
    .map(({ name, rows }) =>
      (rows.length > 1 ? along(x, residuals, rows) : []).map((point) => ({ ...point, series: name })),
    )
    .filter(({ length }) => length > 1);
  const riseOf = (line: Picture["points"]): number => Number(line[line.length - 1].y) - Number(line[0].y);
  const steepest = lines.toSorted((a, b) => riseOf(a) - riseOf(b));
  const shown = lines.length > MOST_LINES ? [steepest[0], steepest[lines.length - 1]] : lines;
  return { x: x.name, y: "Mean residual", expected: 0, points: shown.flat() };
}

function run(subject: Subject): ReturnType<Check["run"]> {
  const pairs = pairsOf(subject);
  if (pairs.length === 0) return "untested";
  const bound = criticalDeviate(pairs.length * subject.tests.length);
  const failing = pairs.flatMap((pair) => {
    const products = pair[0].columns.flatMap((x) => pair[1].columns.map((z) => times(x, z)));
    const parents = pair.flatMap(leftOut);
    if (subject.worst((tests) => tests.ofColumns(products, parents)).deviate < bound) return [];
    // Where the two go together, a bend in either looks like their product.
    const bends = pair.flatMap(({ columns, isFactor }) => (isFactor ? [] : bendsOf(columns[0])));
    const test = subject.worst((tests) => tests.ofColumns(products, [...parents, ...bends]));
    return test.deviate > bound - 0.5 && matters(subject, test) ? { ...test, pair } : [];
  });
  const worst = strongest(failing);
  if (!worst) return "passed";
  const names = worst.pair.map(({ name }) => name);
  return {
    finding:
      `The effect of ${quote(names[0])} depends on ${quote(names[1])}: their product explains ` +
      `${percent(Math.min(0.99, worst.explained / subject.size))} of the residual variation (${chanceOf(worst.deviate)}). ` +
      "Each one's coefficient is only an average, which may hold for no row.",
    remedy: "let the two interact",
    fix: { model: { interactions: adding(subject.spec.interactions, names) } },
    gain: worst.gain,
    picture: pictureOf(worst.pair, worst.tests),
  };
}

export const missedInteraction: Check = { code: "missed_interaction", run: ofResiduals(run) };
