/** Residuals that bend with a column: the score test for a natural spline in it. */
import { innerProduct, quantileOfSorted, sum } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import { FEWEST_CURVE_VALUES } from "../terms/curve.js";
import { adding, type Check, type Misfit, ofResiduals, percent, strongest } from "./check.js";
import { binned, standardised } from "./pictures.js";
import type { QuickFit } from "./quick-fit/quick-fit.js";
import { someInOrder } from "./quick-fit/sample.js";
import { chanceOf, criticalDeviate, type ScoreTests } from "./quick-fit/score-tests.js";
import { leftOut, type Predictor, type Subject } from "./quick-fit/subject.js";
import { times } from "./quick-fit/vectors.js";

/** A term is worth a warning if it explains these shares of the residual variation, and of what the model explains. */
const LEAST_SHARE = { residual: 0.02, explained: 0.003 };

export function matters(subject: Subject, { explained, tests }: { explained: number; tests: ScoreTests }): boolean {
  const { weights, fitted, dispersion } = tests;
  const weighted = times(weights, fitted.eta);
  const ofModel = (innerProduct(weighted, fitted.eta) - sum(weighted) ** 2 / sum(weights)) / Math.max(1, dispersion);
  return explained > LEAST_SHARE.residual * subject.size && explained > LEAST_SHARE.explained * ofModel;
}

function knotsOf(sorted: Float64Array): number[] {
  return [0.05, 0.35, 0.65, 0.95].map((share) => quantileOfSorted(sorted, share));
}

/** The column's different values, as far as it takes to know that a curve may be fitted to them. */
function countValues(x: Float64Array): number {
  const seen = new Set<number>();
  for (let i = 0; i < x.length && seen.size < FEWEST_CURVE_VALUES; i++) seen.add(x[i]);
  return seen.size;
}

function cube(value: number): number {
  return value > 0 ? value * value * value : 0;
}

/** The two columns by which a natural cubic spline with four knots bends. With three values, only one is new. */
export function bendsOf(x: Float64Array): Float64Array[] {
  if (countValues(x) < 3) return [];
  const usual = knotsOf(someInOrder(x));
  const [a, b, c, end] = new Set(usual).size === 4 ? usual : knotsOf(Float64Array.from(new Set(x)).sort());
  const [first, second] = [new Float64Array(x.length), new Float64Array(x.length)];
  for (let i = 0; i < x.length; i++) {
    const beyond = cube(x[i] - end);
    const last = (cube(x[i] - c) - beyond) / (end - c);
    first[i] = (cube(x[i] - a) - beyond) / (end - a) - last;
    second[i] = (cube(x[i] - b) - beyond) / (end - b) - last;
  }
  return [first, second];
}

/** What the column's logarithm gains in its place, if that is nearly all that a curve would. */
function gainOfLogarithm(
  subject: Subject,
  fit: QuickFit,
  predictor: Predictor,
  bends: Float64Array[],
): number | undefined {
  const { values, least, columns, type, amendments, name } = predictor;
  const isMade =
    amendments?.some(({ key }) => key === "logarithms") || Object.hasOwn(subject.spec.computed ?? {}, name);
  // A computed column would be computed from the logarithm instead.
  const isRead = Object.values(subject.spec.computed ?? {}).some((expression) => expression.includes(name));
  if (!(least > 0) || isRead || type !== "number" || isMade || values.some(Number.isNaN)) return undefined;
  const explained = (added: Float64Array[]): number =>
    subject.worst((tests) => tests.ofColumns(added, columns)).explained;
  if (explained([values.map(Math.log)]) < 0.6 * explained(bends)) return undefined;
  const others = fit.terms[0].columns.filter((column) => column !== columns[0]);
  const [logged, curved] = [[values.map(Math.log)], [...columns, ...bends]].map(
    (own) => fit.withColumns([...others, ...own], subject.model.predictors).merit - fit.merit,
  );
  return logged > 3 && logged > 0.9 * curved - 1 ? logged : undefined;
}

function run(subject: Subject, fit: QuickFit): ReturnType<Check["run"]> {
  const { spec, model, format } = subject;
  const tried = subject.predictors
    .filter(({ isFactor, name }) => !isFactor && !model.outline.variables.includes(`curve(${name})`))
    .map((predictor) => ({ predictor, bends: bendsOf(predictor.columns[0]) }))
    .filter(({ bends }) => bends.length > 0)
    .map((each) => ({ ...each, ...subject.worst((tests) => tests.ofColumns(each.bends, leftOut(each.predictor))) }));
  if (tried.length === 0) return "untested";
  const bound = criticalDeviate(tried.length * subject.tests.length);
  const worst = strongest(tried.filter((each) => each.deviate > bound && matters(subject, each)));
  if (!worst) return "passed";
  const { predictor, bends, tests, explained, deviate, gain } = worst;
  const distinct = countValues(predictor.columns[0]);
  const { name, values } = predictor;
  const seen: Pick<Misfit, "finding" | "picture"> = {
    finding:
      `The residuals bend with ${quote(name)}: a curve explains ${percent(Math.min(0.99, explained / subject.size))} of ` +
      `their variation (${chanceOf(deviate)}). One slope misstates its effect, and predictions are off at its ends.`,
    picture: { x: name, y: "Mean residual", expected: 0, points: binned(values, standardised(tests, tests.scores)) },
  };
  const logged = distinct > 3 ? gainOfLogarithm(subject, fit, predictor, bends) : undefined;
  if (logged !== undefined) {
    const fix = { format: { logarithms: adding(format.logarithms, name) } };
    return { ...seen, remedy: `replace ${quote(name)} by its logarithm`, fix, gain: Math.max(gain, logged) };
  }
  return distinct < FEWEST_CURVE_VALUES
    ? {
        ...seen,
        remedy: "give each of its values an effect",
        fix: { model: { categorical: adding(spec.categorical, name) } },
        gain,
      }
    : { ...seen, remedy: "let its effect bend", fix: { model: { curves: adding(spec.curves, name) } }, gain };
}

export const curvature: Check = { code: "curvature", run: ofResiduals(run) };
