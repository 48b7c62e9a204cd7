/** Classes that are fitted without an order, though their words or their effects suggest one. */
import { speaksOfDegree } from "../../../data/advice/ordered-classes.js";
import { Span } from "../../../data/advice/probe.js";
import { namesKind } from "../../../data/advice/vocabulary.js";
import { innerProduct, range, sum, sumOfSquares } from "../../../math/statistics.js";
import { quote, quoteSome } from "../../../spec/errors.js";
import { deviateOf } from "../quick-fit/score-tests.js";
import type { Subject } from "../quick-fit/subject.js";
import { times } from "../quick-fit/vectors.js";
import { type Doubt, recast } from "./doubt.js";

/** Three classes lie near one line too often for that alone to tell. */
const CLASSES = { fewestByValues: 4, most: 12 };
const MOST_COLUMNS = 12;
const STEPS = 50;
/** As normal deviates: how plain the first direction must be, and how plain the rest may be. */
const DEVIATE = { first: 3, rest: 2 };
const LEAST_SHARE = 0.75;

interface Line {
  /** Each class's place along it. */
  places: number[];
  holdsAll: boolean;
}

/** Canonical correlation of the classes with the predictors. If they are ordered, the first holds all the association. */
function lineOf({ outcomes: { y, frequencies }, predictors }: Subject, classes: number): Line {
  const roots = frequencies.map(Math.sqrt);
  const columns = predictors.flatMap((each) => each.columns).slice(0, MOST_COLUMNS);
  const constant = Span.of([roots]);
  const span = constant.with(columns.map((x) => times(x, roots)));
  const members = range(classes).map((k) => roots.map((root, row) => (y[row] === k ? root : 0)));
  const sizes = members.map((each) => Math.sqrt(sumOfSquares(each)) || 1);
  const fitted = members.map((each, k) => {
    const rest = span.residuals(each);
    return constant.residuals(each).map((value, row) => (value - rest[row]) / sizes[k]);
  });
  const products = fitted.map((a) => Float64Array.from(fitted, (b) => innerProduct(a, b)));
  let [direction, first] = [Float64Array.from(range(classes), (k) => Math.sqrt(k + 1)), 0];
  for (let step = 0; step < STEPS; step++) {
    const last = direction;
    const next = Float64Array.from(products, (row) => innerProduct(row, last));
    const length = Math.sqrt(sumOfSquares(next));
    [direction, first] = [next.map((value) => value / (length || 1)), length];
  }
  const [total, size, width] = [sum(products.map((row, k) => row[k])), sum(frequencies), span.rank - 1];
  const isPlain = width > 1 && deviateOf(size * first, width + classes - 2) > DEVIATE.first;
  const isAlone = isPlain && deviateOf(size * (total - first), (width - 1) * (classes - 2)) < DEVIATE.rest;
  return { places: sizes.map((root, k) => direction[k] / root), holdsAll: isAlone && first > LEAST_SHARE * total };
}

/** The order in which the file lists its classes, if it keeps to one: each class's rows together, or all in turn. */
function listedIn(y: Float64Array, classes: number): number[] | undefined {
  const runs = [...y.filter((value, row) => value !== y[row - 1])];
  const order = runs.slice(0, classes);
  const isKept = new Set(order).size === classes && runs.every((value, at) => value === order[at % classes]);
  return isKept && order.some((value, at) => value !== at) ? order : undefined;
}

function raise(subject: Subject): ReturnType<Doubt["raise"]> {
  const { spec, model, outcomes, predictors } = subject;
  const { levels = [] } = model.outline.response;
  if (spec.family !== "multinomial" || levels.length < 3 || levels.length > CLASSES.most) return undefined;
  const isWorded = 2 * levels.map(String).filter(speaksOfDegree).length >= levels.length;
  // The effects of a single column always lie along one line.
  const effects = predictors.filter(({ isChosen }) => isChosen).flatMap(({ columns }) => columns).length;
  const couldTell = levels.length >= CLASSES.fewestByValues && effects > 1 && !namesKind(spec.response);
  if (!isWorded && !couldTell) return undefined;
  const { places, holdsAll } = lineOf(subject, levels.length);
  if (!isWorded && !holdsAll) return undefined;
  const order = listedIn(outcomes.y, levels.length) ?? range(levels.length).sort((a, b) => places[a] - places[b]);
  const ordered = order.map((k) => levels[k]);
  return {
    finding:
      `The classes of ${quote(spec.response)} may have an order, since ${holdsAll ? "their effects lie along one line" : "their words tell of degrees"}. ` +
      `A guess at it is ${quoteSome(ordered.map(String))}. An ordinal model has one effect for each predictor, and more power.`,
    remedy: "fit them as ordinal, once you have checked that order",
    fix: { model: { ...recast(subject, "ordinal"), levels: ordered } },
  };
}

export const possibleOrder: Doubt = { code: "possible_order", raise };
