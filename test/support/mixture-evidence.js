// A normal mixture's evidence by importance sampling, with no code of the samplers'. EM from many starts finds the modes,
// a Gibbs sampler runs from each, and the proposal is a mixture of Student t densities fitted to stretches of those runs.
import { CholeskyDecomposition, covariance, Matrix } from "ml-matrix";
import { Random } from "#src/math/random.js";
import { logGamma, logSumExp, normalLogDensity } from "#src/math/special.js";
import { mean, range, sum, variance } from "#src/math/statistics.js";

const DEGREES = 5;
const [STRETCHES, STRETCH] = [4, 150];

/** The log-likelihood. `visit` gets each row with its components' shares. */
function pass(y, parts, visit) {
  const column = (entry) => Float64Array.from(parts, entry);
  const heights = column(({ w, v }) => Math.log(w / Math.sqrt(2 * Math.PI * v)));
  const [means, rates, shares] = [column(({ m }) => m), column(({ v }) => 0.5 / v), column(() => 0)];
  let [total, product] = [0, 1];
  for (let i = 0; i < y.length; i++) {
    let most = -Infinity;
    let all = 0;
    for (let k = 0; k < shares.length; k++) {
      shares[k] = heights[k] - rates[k] * (y[i] - means[k]) * (y[i] - means[k]);
      if (shares[k] > most) most = shares[k];
    }
    for (let k = 0; k < shares.length; k++) {
      const gap = shares[k] - most;
      all += shares[k] = gap === 0 ? 1 : gap < -30 ? 0 : Math.exp(gap);
    }
    total += most;
    product *= all;
    if (product > 1e200) [total, product] = [total + Math.log(product), 1];
    visit?.(y[i], shares, all);
  }
  return total + Math.log(product);
}

/** One step of the Gibbs sampler or, with no `random`, of EM. */
function step(y, parts, { mean: centre, variance: scale, concentration }, random) {
  const sums = parts.map(() => [0, 0, 0]);
  const add = (k, share, value) => {
    sums[k][0] += share;
    sums[k][1] += share * (value - parts[k].m);
    sums[k][2] += share * (value - parts[k].m) ** 2;
  };
  pass(y, parts, (value, shares, all) => {
    let k = 0;
    if (!random) for (; k < parts.length; k++) add(k, shares[k] / all, value);
    else {
      for (let left = all * random.uniform() - shares[0]; left > 0 && k + 1 < parts.length; ) left -= shares[++k];
      add(k, 1, value);
    }
  });
  const gamma = (shape) => (random ? random.gamma(shape) : shape);
  const weights = sums.map(([n]) => gamma(concentration + n));
  return parts.map(({ m, v }, k) => {
    const [n, first, second] = sums[k];
    const precision = n / v + 1 / centre.sd ** 2;
    const shift =
      (first / v + (centre.mean - m) / centre.sd ** 2 + (random?.normal() ?? 0) * precision ** 0.5) / precision;
    const squares = Math.max(0, second - 2 * shift * first + n * shift ** 2);
    return { m: m + shift, v: (scale.rate + squares / 2) / gamma(scale.shape + n / 2), w: weights[k] / sum(weights) };
  });
}

/** As a density of the means, the log variances and the weights' log ratios. */
function logPosterior(y, parts, { mean: centre, variance: { shape, rate }, concentration }) {
  const ofPart = ({ m, v, w }) =>
    normalLogDensity(m, centre.mean, centre.sd) +
    (shape * Math.log(rate / v) - rate / v - logGamma(shape)) +
    (concentration * Math.log(w) - logGamma(concentration));
  return pass(y, parts) + sum(parts.map(ofPart)) + logGamma(parts.length * concentration);
}

const vectorOf = (parts) => [
  ...parts.flatMap(({ m, v }) => [m, Math.log(v)]),
  ...parts.slice(1).map(({ w }) => Math.log(w / parts[0].w)),
];

function partsOf(x, count) {
  const odds = [0, ...x.slice(2 * count)].map(Math.exp);
  return range(count).map((k) => ({ m: x[2 * k], v: Math.exp(x[2 * k + 1]), w: odds[k] / sum(odds) }));
}

const ordersOf = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((item, i) => ordersOf(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));

function studentFittedTo(vectors) {
  const centre = new Matrix(vectors).mean("column");
  const root = new CholeskyDecomposition(covariance(vectors).mul(1.2)).lowerTriangularMatrix.to2DArray();
  const d = centre.length;
  const constant =
    logGamma((DEGREES + d) / 2) -
    logGamma(DEGREES / 2) -
    (d / 2) * Math.log(DEGREES * Math.PI) -
    sum(root.map((row, i) => Math.log(row[i])));
  const z = new Float64Array(d);
  return {
    draw(random) {
      const [normals, spread] = [centre.map(() => random.normal()), Math.sqrt(DEGREES / 2 / random.gamma(DEGREES / 2))];
      return centre.map((each, i) => each + spread * sum(root[i].map((entry, j) => entry * normals[j])));
    },
    logDensity(x) {
      let squares = 0;
      for (let i = 0; i < d; i++) {
        let rest = x[i] - centre[i];
        for (let j = 0; j < i; j++) rest -= root[i][j] * z[j];
        z[i] = rest / root[i][i];
        squares += z[i] ** 2;
      }
      return constant - ((DEGREES + d) / 2) * Math.log1p(squares / DEGREES);
    },
  };
}

/** Components fitted to runs of the sorted rows, cut at wide gaps or at random; or with one of them wide and light. */
function startFor(sorted, count, random) {
  const gaps = range(sorted.length - 1).sort((a, b) => sorted[b + 1] - sorted[b] - (sorted[a + 1] - sorted[a]));
  const cuts = new Set();
  const runs = count - Number(random.uniform() < 0.4);
  while (cuts.size < runs - 1) cuts.add(1 + gaps[random.below(random.uniform() < 0.5 ? 2 * count : gaps.length)]);
  const edges = [0, ...[...cuts].sort((a, b) => a - b), sorted.length];
  const partOf = (rows) => ({
    m: mean(rows),
    v: variance(rows) || variance(sorted) / 100,
    w: rows.length / sorted.length,
  });
  const parts = range(runs).map((k) => partOf(sorted.slice(edges[k], edges[k + 1])));
  return runs === count
    ? parts
    : [...parts, { m: mean(sorted), v: variance(sorted) * 100 ** random.uniform(), w: 0.02 }];
}

/** `hints` are more starts, each a list of components {m, v, w}. */
export function mixtureEvidence(y, count, prior, hints = [], draws = 4000) {
  const [random, sorted] = [new Random("mixture evidence"), y.toSorted((a, b) => a - b)];
  const ends = [...hints, ...range(40).map(() => startFor(sorted, count, random))]
    .map((start) => range(40).reduce((parts) => step(y, parts, prior), start))
    .map((parts) => ({ parts, height: logPosterior(y, parts, prior) }))
    .filter(({ height }) => Number.isFinite(height))
    .sort((a, b) => b.height - a.height);
  const meanOf = ({ parts }) => sum(parts.map(({ m }) => m));
  const isLike = (a, b) => Math.abs(a.height - b.height) < 0.1 && Math.abs(meanOf(a) - meanOf(b)) < 0.5;
  const modes = ends.filter(
    (end) => end.height > ends[0].height - 20 && ends.find((each) => isLike(each, end)) === end,
  );
  const proposals = modes.slice(0, 6).flatMap(({ parts }) => {
    let now = parts;
    const next = () => {
      now = step(y, now, prior, random);
      return vectorOf(now);
    };
    return range(STRETCHES).map(() => studentFittedTo(range(STRETCH).map(next)));
  });
  const drawn = range(draws).map((i) => partsOf(proposals[i % proposals.length].draw(random), count));
  const logWeights = drawn.map((parts) => {
    // The posterior is the same under every order of the labels, so the proposal is averaged over them.
    const terms = ordersOf(parts)
      .map(vectorOf)
      .flatMap((x) => proposals.map((each) => each.logDensity(x)));
    return logPosterior(y, parts, prior) - logSumExp(terms) + Math.log(terms.length) || -Infinity;
  });
  const logEvidence = logSumExp(logWeights) - Math.log(draws);
  const weights = logWeights.map((each) => Math.exp(each - logEvidence));
  return { logEvidence, se: Math.sqrt(variance(weights) / draws) };
}
