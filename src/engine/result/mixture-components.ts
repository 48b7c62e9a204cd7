/** What is read from a mixture's draws once each draw's components are put in order of their means. */

import { readField, refusalOf, UNKNOWN } from "../../data/field.js";
import { columnFinder, type Table } from "../../data/table.js";
import { mixingOf } from "../../math/autocorrelation.js";
import { LOG_TWO_PI, logSumExp } from "../../math/special.js";
import { mean, range, sum, variance } from "../../math/statistics.js";
import type { MixtureOutline } from "../../models/mixture/mixture-outline.js";
import { FIRST_PARAMETER } from "../../models/observation.js";
import type { Draws } from "../../posterior/draws.js";
import { intervalOf } from "../../posterior/estimates.js";
import type { Demand } from "../../posterior/sampler-demands.js";
import { quote } from "../../spec/errors.js";
import type { Exhibits } from "../../spec/exhibits.js";
import { figureOf, type Prediction, type Result, type Summary } from "../../spec/result.js";

/** One component's value in every draw. */
type Component = Record<"means" | "variances" | "weights", Float64Array>;

const CURVE_POINTS = 240;
const CURVE_DRAWS = 1000;
/** A request evaluates about this many normal densities at most, unless that would leave too few draws. */
const PREDICTION_BUDGET = 2e8;
const FEWEST_DRAWS = 100;
const SHORTEST_SERIES = 8;

/** From at most `most` draws, evenly spaced. */
function orderedComponents({ spec }: MixtureOutline, draws: Draws, most: number = draws.count): Component[] {
  const count = spec.components;
  const stride = Math.ceil(draws.count / most);
  const length = Math.ceil(draws.count / stride);
  const rows = range(length).map(() => new Float64Array(3 * count));
  draws.forEachEntry((draw, quantity, value) => {
    if (draw % stride === 0 && quantity >= FIRST_PARAMETER) rows[draw / stride][quantity - FIRST_PARAMETER] = value;
  });
  const orders = rows.map((row) => range(count).sort((a, b) => row[a] - row[b]));
  const partOf = (part: number, rank: number): Float64Array =>
    Float64Array.from(rows, (row, draw) => row[part * count + orders[draw][rank]]);
  return range(count).map((rank) => ({ means: partOf(0, rank), variances: partOf(1, rank), weights: partOf(2, rank) }));
}

function summarise(values: Float64Array): Summary {
  const sd = figureOf(Math.sqrt(variance(values)));
  return { mean: figureOf(mean(values)), sd, interval: intervalOf(values).map(figureOf) };
}

export function describeComponents(outline: MixtureOutline, draws: Draws): Partial<Result> {
  const components = orderedComponents(outline, draws).map(({ means, variances, weights }) => ({
    mean: summarise(means),
    variance: summarise(variances),
    weight: summarise(weights),
  }));
  return { components };
}

/**
 * Labels that are dealt at random always agree, so it is the ordered components that must be precise. They come from
 * the stored draws, and where those are thinned, half of their number is the most that is asked.
 */
export function demandsOfComponents(outline: MixtureOutline, draws: Draws, targetEss: number): Demand[] {
  const half = Math.min(...draws.chains.map(({ count }) => count)) >> 1;
  if (half < SHORTEST_SERIES) return [];
  const isThinned = draws.chains.some(({ stride }) => stride > 1);
  const needed = isThinned ? Math.min(targetEss, half * draws.chains.length) : targetEss;
  const essOf = (values: Float64Array): number => {
    let end = 0;
    const halves = draws.chains.flatMap(({ count }) => {
      end += count;
      return [values.slice(end - 2 * half, end - half), values.slice(end - half, end)];
    });
    return mixingOf(halves).ess;
  };
  return orderedComponents(outline, draws).flatMap(({ means, variances, weights }, k) =>
    Object.entries({ mean: means, variance: variances, weight: weights }).flatMap(([part, values]) => {
      const ess = essOf(values);
      const cause = `the ${part} of component ${k + 1} has ${Math.floor(ess)} of the ${needed} effective samples that it needs`;
      return Number.isNaN(ess)
        ? []
        : [{ shortfall: needed / ess, cause, ...((!isThinned || ess < needed) && { ess }) }];
    }),
  );
}

/** The log of a component's part in the predictive density (Araki 2013, Equation 3.7), even far into the tails. */
function logShareOf({ means, variances, weights }: Component): (y: number) => number {
  const { length } = means;
  const heights = weights.map(
    (weight, draw) => Math.log(weight / length) - 0.5 * (LOG_TWO_PI + Math.log(variances[draw])),
  );
  const curvatures = variances.map((each) => -0.5 / each);
  const terms = new Float64Array(length);
  return (y: number): number => {
    for (let draw = 0; draw < length; draw++) terms[draw] = heights[draw] + curvatures[draw] * (y - means[draw]) ** 2;
    return logSumExp(terms);
  };
}

/** A row's membership is each component's share of the predictive density there. */
export function predictMixture(outline: MixtureOutline, draws: Draws, table: Table): Prediction[] {
  const { response: name, components } = outline.spec;
  const column = columnFinder(table)(name, "data");
  const affordable = Math.max(FEWEST_DRAWS, PREDICTION_BUDGET / (Math.max(1, table.rows) * components));
  const logShares = orderedComponents(outline, draws, affordable).map(logShareOf);
  return Array.from(readField({ name }, column), (y, row): Prediction => {
    if (Number.isNaN(y)) return { error: `Column ${quote(name)} has no value.` };
    if (y === UNKNOWN) return { error: refusalOf({ name }, column, row) };
    const logs = logShares.map((logShare) => logShare(y));
    const logDensity = logSumExp(logs);
    if (!Number.isFinite(logDensity))
      return { error: "The value is so far from the fitted data that its density underflows." };
    return { density: Math.exp(logDensity), membership: logs.map((each) => Math.exp(each - logDensity)) };
  });
}

export function exhibitMixture(outline: MixtureOutline, draws: Draws): Partial<Exhibits> {
  const { histogram } = outline;
  const logShares = orderedComponents(outline, draws, CURVE_DRAWS).map(logShareOf);
  const [from, to] = [histogram[0].from, histogram[histogram.length - 1].to];
  const margin = 0.05 * (to - from);
  const curve = range(CURVE_POINTS + 1).map((point) => {
    const x = from - margin + ((to - from + 2 * margin) * point) / CURVE_POINTS;
    return { x, density: sum(logShares.map((logShare) => Math.exp(logShare(x)))) };
  });
  return { mixture: { histogram, curve } };
}
