/**
 * Probes all the columns of a wide design at once, in rough products, to spare an exact probe of those that are sure to
 * stay out. With the posterior's root R and mean m, a column x has |R XᵀWx|² explained by those that are in, and a pull of
 * xᵀ(z - WXm). So k + 1 vectors of the rows serve every column.
 */
import { withArena } from "../../../math/kernels/arena.js";
import { ROUGH_SPARE, RoughVector } from "../../../math/kernels/rough-columns.js";
import { addScaled } from "../../../math/kernels/vector-ops.js";
import { range } from "../../../math/statistics.js";
import type { IntegratedModel } from "./integrated-model.js";

/** A column may stand in for another if the model explains this share of it beyond what chance would, or the most in all. */
const EXPLAINED = { beyondChance: 0.05, most: 0.25 };
const UNLIKELY_LOG_ODDS = -4;
/** So many columns stay in the cache while all the vectors go by. */
const BLOCK = 32;

/** Gives a term's log odds of entering, roughly, if they are low and it is unrelated to the model; and else undefined. */
export function roughProbes(model: IntegratedModel): (term: number) => number | undefined {
  const { regression, posterior } = model;
  if (!posterior.quadratic.isWide || regression.linearPredictors > 1) return () => undefined;
  const { explained, pulls } = productsWithAll(model);
  const { size, curvatureWeight } = posterior.state;
  const byChance = (size + 2 * Math.sqrt(2 * size)) / regression.design.rows;
  const limit = Math.min(EXPLAINED.most, EXPLAINED.beyondChance + byChance);
  return (term: number): number | undefined => {
    const column = regression.firstColumn[term];
    if (column >= explained.length || regression.widthOf(term) > 1 || model.has(term)) return undefined;
    const curvature = curvatureWeight * posterior.quadratic.diagonal(column);
    if (!(explained[column] < limit * curvature)) return undefined;
    const precision = curvature - explained[column] + posterior.ridge[column];
    const logBayesFactor = model.logBayesFactor(term, pulls[column] / precision, precision);
    const logOdds = logBayesFactor + model.prior.logOddsOfFlip(term, false);
    return logOdds < UNLIKELY_LOG_ODDS ? logOdds : undefined;
  };
}

function productsWithAll({ regression, posterior }: IntegratedModel): { explained: Float64Array; pulls: Float64Array } {
  const { roughColumns: rough, design } = regression;
  const { quadratic } = posterior;
  const { size, columns, means, curvatureWeight, slopeWeight } = posterior.state;
  return withArena((arena) => {
    const { height } = design.columns;
    const [byRow, unit, direction] = [arena.doubles(height), arena.doubles(size + 2), arena.doubles(size + 2)];
    const axes = range(size).map((i) => {
      unit.fill(0)[i] = curvatureWeight;
      posterior.colour(unit, direction);
      quadratic.weighFitted(byRow, columns, direction, size);
      return new RoughVector(arena, height).load(byRow);
    });
    quadratic.weighFitted(byRow, columns, means, size);
    addScaled(byRow, quadratic.response, byRow, -curvatureWeight / slopeWeight);
    const residuals = new RoughVector(arena, height).load(byRow);

    const [listed, products] = [arena.integers(BLOCK), arena.doubles(BLOCK + ROUGH_SPARE)];
    const [explained, pulls] = [new Float64Array(rough.width), new Float64Array(rough.width)];
    for (let from = 0; from < rough.width; from += BLOCK) {
      const count = Math.min(BLOCK, rough.width - from);
      for (let i = 0; i < count; i++) listed[i] = from + i;
      for (const axis of axes) {
        rough.project(products, listed, 0, count, axis);
        for (let i = 0; i < count; i++) explained[from + i] += products[i] * products[i];
      }
      rough.project(products, listed, 0, count, residuals);
      for (let i = 0; i < count; i++) pulls[from + i] = slopeWeight * products[i];
    }
    return { explained, pulls };
  });
}
