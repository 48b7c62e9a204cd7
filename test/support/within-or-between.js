// Tables in which the slope of x within groups differs from its slope between them, with their exact posteriors.
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";

const sumOf = (values) => values.reduce((total, value) => total + value, 0);
const GRID = 150;

function standardised(values) {
  const centre = sumOf(values) / values.length;
  const scale = Math.sqrt(sumOf(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
  return { scale, values: values.map((value) => (value - centre) / scale) };
}

/** The groups' means follow x so closely that the pooled fit is a mode. The noise decides how much it weighs. */
export function rivalTable(seed, noise) {
  const random = new Random("within or between", seed);
  const between = (low, high) => low + (high - low) * random.uniform();
  const [groups, size] = [15 + random.below(30), 2 + random.below(4)];
  const [spread, within, usualNoise] = [between(0.05, 0.25), between(-1.5, -0.2), between(0.03, 0.2)];
  const levels = range(groups).map(() => ({ x: random.normal(), effect: 0.03 * random.normal() }));
  const rows = range(groups * size).map((row) => {
    const [{ x, effect }, own] = [levels[row % groups], spread * random.normal()];
    const y = x + effect + within * own + (noise ?? usualNoise) * random.normal();
    return { g: `g${row % groups}`, x: x + own, z: random.normal(), y };
  });
  return Object.fromEntries(["g", "x", "z", "y"].map((name) => [name, rows.map((row) => row[name])]));
}

/** Eliminates all but the last column. Returns the log determinant of the rest, the last pivot, and the last solution. */
function eliminate(matrix) {
  const last = matrix.length - 1;
  for (let k = 0; k < last; k++) {
    for (let i = k + 1; i <= last; i++) {
      for (let j = last; j >= k; j--) matrix[i][j] -= (matrix[i][k] * matrix[k][j]) / matrix[k][k];
    }
  }
  const logDeterminant = sumOf(range(last).map((k) => Math.log(matrix[k][k])));
  return { logDeterminant, squares: matrix[last][last], slope: matrix[last - 1][last] / matrix[last - 1][last - 1] };
}

/**
 * Under the default priors, for groups of one size: the four models, with the coefficients and effects integrated out and
 * σ and τ on a grid. `pooled` is the chance that the slope of x has a conditional mean above zero.
 */
export function exactPosterior(data) {
  const labels = [...new Set(data.g)];
  const [n, size] = [data.g.length, data.g.length / labels.length];
  const [x, z, y] = [data.x, data.z, data.y].map(standardised);
  const columns = [data.g.map(() => 1), z.values, x.values, y.values];
  const totals = columns.map((each) => labels.map((label) => sumOf(each.filter((_, row) => data.g[row] === label))));
  const products = (all) => all.map((a) => all.map((b) => sumOf(a.map((value, i) => value * b[i]))));
  const [ofRows, ofTotals] = [products(columns), products(totals)];
  const points = [[], [1], [2], [1, 2]].flatMap((model) =>
    range(GRID * GRID).map((cell) => {
      const [sigma, tau] = [
        Math.exp(-5 + (5.5 * (cell % GRID)) / GRID),
        Math.exp(-9 + (11 * Math.floor(cell / GRID)) / GRID),
      ];
      const [variance, listed] = [sigma ** 2 + size * tau ** 2, [0, ...model, 3]];
      const entry = (a, b) =>
        (ofRows[a][b] - (ofTotals[a][b] * tau ** 2) / variance) / sigma ** 2 + (a === b ? [0.01, 1, 1, 0][a] : 0);
      const { logDeterminant, squares, slope } = eliminate(listed.map((a) => listed.map((b) => entry(a, b))));
      const ofData =
        (n - labels.length) * Math.log(sigma ** 2) + labels.length * Math.log(variance) + logDeterminant + squares;
      const ofPrior =
        Math.log(tau / (model.length === 1 ? 2 : 1)) - tau ** 2 / 2 - 0.02 * Math.log(sigma) - 1e-4 / sigma ** 2;
      const ofX = model.includes(2) ? (slope * y.scale) / x.scale : 0;
      return { height: ofPrior - ofData / 2, x: ofX, sigma: sigma * y.scale, tau: tau * y.scale };
    }),
  );
  const highest = points.reduce((most, { height }) => Math.max(most, height), -Infinity);
  const total = (value) => sumOf(points.map((point) => Math.exp(point.height - highest) * value(point)));
  const mean = (value) => total(value) / total(() => 1);
  const means = { x: mean(({ x }) => x), sigma: mean(({ sigma }) => sigma), "sd(g)": mean(({ tau }) => tau) };
  return { means, pooled: mean(({ x }) => Number(x > 0)) };
}

/** The table with its noise set, by bisection, so that neither fit has much over two thirds of the posterior. */
export function balancedTable(seed) {
  for (let [low, high, tries] = [0.01, 1, 0]; ; tries++) {
    const noise = Math.sqrt(low * high);
    const { pooled } = exactPosterior(rivalTable(seed, noise));
    if (Math.abs(pooled - 0.5) < 0.2 || tries > 12) return { noise, data: rivalTable(seed, noise) };
    if (pooled < 0.5) low = noise;
    else high = noise;
  }
}
