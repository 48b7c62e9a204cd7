// The rows from which an awkward table of any family is made. Each has its cells, a response y, a weight w and an event.
import { range } from "#src/math/statistics.js";
import { PLAIN_FAMILIES } from "./plain-families.js";
import { groupBy } from "./plain-table.js";

export const COUNTS = ["poisson", "negative-binomial"];
const MOST_DRAWN = 150;

/** A response at either end of what the family allows, or far out. */
export function extreme({ family, between, whole }, isHigh) {
  const highest = { logistic: 1, probit: 1, ordinal: 2, multinomial: 2, "beta-binomial": 6 }[family];
  if (highest) return isHigh ? highest : 0;
  if (COUNTS.includes(family)) return isHigh ? whole(20, 400) : 0;
  if (family === "beta") return Math.abs(Number(isHigh) - between(1e-9, 1e-3));
  const far = (isHigh ? 1 : -1) * between(4, 40);
  return ["gaussian", "student-t"].includes(family) ? far : Math.exp(far / 3);
}

export function withRows(tools, family) {
  const { random, between, whole, oneOf } = tools;
  const { draw, names = [], usual } = PLAIN_FAMILIES[family];
  const own =
    { sigma: [between(0.1, 1)], shape: [between(2, 20)] }[names[0]] ?? (family === "ordinal" ? [-0.7, 0.7] : usual);
  const drawOne = (eta, spread) =>
    draw(family === "multinomial" ? [eta, -eta / 2] : [eta], spread === 1 ? own : [own[0] * spread], random);
  const row = (cells, y, w = 1) => ({ ...cells, y, w, event: 1 });
  /** `count` rows with these cells, as at most three distinct responses: classes as they fall, and others by thirds. */
  const cell = (cells, eta, count, spread = 1) => {
    const drawn = range(Math.min(count, MOST_DRAWN))
      .map(() => drawOne(Math.min(eta, 5), spread))
      .sort((a, b) => a - b);
    const kept =
      new Set(drawn).size > 3
        ? drawn.map((_, i) => drawn[Math.floor(((Math.floor((3 * i) / drawn.length) + 0.5) * drawn.length) / 3)])
        : drawn;
    return [...groupBy(kept, (y) => y)].map(([y, same]) =>
      row(cells, y, Math.round((same.length * count) / drawn.length)),
    );
  };
  const sign = () => oneOf(-1, 1);
  /** A slope that so many rows leave in doubt, or none, or a plain one. */
  const slope = (rows) =>
    sign() * oneOf(0, between(1, 5) / Math.sqrt(Math.min(rows, 4 * MOST_DRAWN)), between(0.3, 1.5));
  const points = () =>
    [-1, -0.3, 0.3, 1].map((x, i) => ({ x: x + 0.1 * random.normal(), z: [1, -1, -1, 1][i] + 0.5 * random.normal() }));
  /** Rows at four values of x and z. */
  const bulk = (rows = whole(20, 600), { ofX = slope(rows), level = 0, ...cells } = {}) => {
    const ofZ = oneOf(0, slope(rows));
    return points().flatMap(({ x, z }) => cell({ x, z, ...cells }, level + ofX * x + ofZ * z, Math.ceil(rows / 4)));
  };
  const t = { ...tools, family, row, cell, sign, slope, points, bulk };
  /** Rows of a level that all have the lowest response or all the highest, or no event. */
  t.oneSided = (cells, count) => {
    const isHigh = !COUNTS.includes(family) && random.uniform() < 0.3;
    return {
      ...row(cells, family === "cox" ? between(0.05, 3) : extreme(t, isHigh), count),
      event: Number(family !== "cox"),
    };
  };
  t.anyPrior = () =>
    oneOf(
      {},
      {},
      { coefficient: { type: "normal", sd: between(0.5, 5) } },
      { inclusion: { type: "bernoulli", probability: between(0.02, 0.5) } },
    );
  return t;
}
