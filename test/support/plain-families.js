// Every family written out from its definition, sharing no numerical code with the product. η is a list of predictors,
// against the first class if there are several, and `own` lists the family's parameters as they are reported.
// `inside` is two responses that the family takes, if 0 and 1 are not.

const sumOf = (values) => values.reduce((total, value) => total + value, 0);
const logistic = (x) => 1 / (1 + Math.exp(-x));
const logNormal = (z, sigma) => -0.5 * z * z - Math.log(sigma * Math.sqrt(2 * Math.PI));

/** log [from (from + 1) ... (from + count - 1)] */
export function logRising(from, count) {
  if (count === 0) return 0;
  if (from > 1e7 * count) return count * Math.log(from + (count - 1) / 2);
  if (count > 30) return logGamma(from + count) - logGamma(from);
  let product = 1;
  for (let i = 0; i < count; i++) product *= from + i;
  return Math.log(product);
}

/** By a series near the middle, and by Laplace's continued fraction in the tail. */
export function logNormalBelow(z) {
  if (z > 0) return Math.log1p(-Math.exp(logNormalBelow(-z)));
  let total = 0;
  if (z < -3) {
    for (let k = 50; k > 0; k--) total = k / (total - z);
    return logNormal(z, 1) - Math.log(total - z);
  }
  for (let k = 3, term = z; term < -1e-17; k += 2) {
    total += term;
    term *= (z * z) / k;
  }
  return Math.log(0.5 + total * Math.exp(logNormal(z, 1)));
}

/** By Stirling's series, twenty steps up. */
function logGamma(x) {
  const z = x + 20;
  const series = (1 / 12 - (1 / 360 - 1 / (1260 * z * z)) / (z * z)) / z;
  return (z - 0.5) * Math.log(z) - z + 0.5 * Math.log(2 * Math.PI) + series - logRising(x, 20);
}

function drawCount(mean, random) {
  const wait = () => -Math.log(random.uniform());
  let count = 0;
  for (let time = wait(); time < mean; time += wait()) count++;
  return count;
}

function byClass(probabilities) {
  return {
    probabilities,
    logDensity: (y, eta, own) => Math.log(probabilities(eta, own)[y]),
    draw(eta, own, random) {
      let rest = random.uniform();
      return probabilities(eta, own)
        .slice(0, -1)
        .filter((probability) => {
          rest -= probability;
          return rest > 0;
        }).length;
    },
  };
}

const noise = {
  names: ["sigma"],
  usual: [1],
  drawOwn: ({ noise: { shape, rate } }, random) => [Math.sqrt(rate / random.gamma(shape))],
};

const logBeta = (a, b) => logGamma(a) + logGamma(b) - logGamma(a + b);
const betaOf = (eta, shape) => [shape * logistic(eta), shape * logistic(-eta)];
const TRIALS = 6;

/** Kept from rounding to 0 or 1. */
function drawShare([eta], [shape], random) {
  const [a, b] = betaOf(eta, shape).map((each) => random.gamma(each));
  return Math.min(1 - 1e-16, Math.max(1e-300, a / (a + b)));
}

const shape = { names: ["shape"], usual: [2], drawOwn: (_, random) => [random.normal() ** -2] };

export const PLAIN_FAMILIES = {
  gaussian: {
    ...noise,
    logDensity: (y, [eta], [sigma]) => logNormal((y - eta) / sigma, sigma),
    draw: ([eta], [sigma], random) => eta + sigma * random.normal(),
  },
  lognormal: {
    ...noise,
    inside: [1, 2],
    logDensity: (y, [eta], [sigma]) => logNormal((Math.log(y) - eta) / sigma, sigma) - Math.log(y),
    draw: ([eta], [sigma], random) => Math.exp(eta + sigma * random.normal()),
  },
  "student-t": {
    ...noise,
    logDensity: (y, [eta], [sigma]) => Math.log(3 / 8 / sigma) - 2.5 * Math.log1p(((y - eta) / sigma) ** 2 / 4),
    draw: ([eta], [sigma], random) => eta + (sigma * random.normal()) / Math.sqrt(random.gamma(2) / 2),
  },
  logistic: {
    logDensity: (y, [eta]) => Math.log(logistic(y ? eta : -eta)),
    draw: ([eta], _, random) => Number(random.uniform() < logistic(eta)),
  },
  probit: {
    logDensity: (y, [eta]) => logNormalBelow(y ? eta : -eta),
    draw: ([eta], _, random) => Number(random.normal() < eta),
  },
  poisson: {
    logDensity: (y, [eta]) => y * eta - Math.exp(eta) - logRising(1, y),
    draw: ([eta], _, random) => drawCount(Math.exp(eta), random),
  },
  "negative-binomial": {
    ...shape,
    logDensity: (y, [eta], [shape]) =>
      logRising(shape, y) -
      logRising(1, y) -
      shape * Math.log1p(Math.exp(eta) / shape) -
      y * Math.log1p(shape / Math.exp(eta)),
    draw: ([eta], [shape], random) => drawCount((Math.exp(eta) * random.gamma(shape)) / shape, random),
  },
  gamma: {
    ...shape,
    inside: [1, 2],
    logDensity: (y, [eta], [shape]) =>
      shape * (Math.log(shape * y) - eta) - shape * y * Math.exp(-eta) - logGamma(shape) - Math.log(y),
    draw: ([eta], [shape], random) => (Math.exp(eta) * random.gamma(shape)) / shape,
  },
  beta: {
    ...shape,
    usual: [8],
    inside: [0.3, 0.6],
    logDensity(y, [eta], [shape]) {
      const [a, b] = betaOf(eta, shape);
      return (a - 1) * Math.log(y) + (b - 1) * Math.log1p(-y) - logBeta(a, b);
    },
    draw: drawShare,
  },
  "beta-binomial": {
    ...shape,
    keys: { trials: "trials" },
    trials: TRIALS,
    logDensity(y, [eta], [shape]) {
      const [a, b] = betaOf(eta, shape);
      const logChoices = logRising(TRIALS - y + 1, y) - logRising(1, y);
      return logChoices + logRising(a, y) + logRising(b, TRIALS - y) - logRising(shape, TRIALS);
    },
    draw(eta, own, random) {
      const chance = drawShare(eta, own, random);
      return sumOf(Array.from({ length: TRIALS }, () => Number(random.uniform() < chance)));
    },
  },
  weibull: {
    ...noise,
    inside: [1, 2],
    logDensity(y, [eta], [sigma]) {
      const w = (Math.log(y) - eta) / sigma;
      return w - Math.exp(w) - Math.log(sigma * y);
    },
    draw: ([eta], [sigma], random) => Math.exp(eta) * (-Math.log(random.uniform())) ** sigma,
  },
  ordinal: {
    keys: { levels: [0, 1, 2, 3] },
    hasIntercept: false,
    names: ["cut[0|1]", "cut[1|2]", "cut[2|3]"],
    usual: [-1.2, 0, 1.2],
    drawOwn: ({ intercept }, random) => [0, 1, 2].map(() => intercept.sd * random.normal()).sort((a, b) => a - b),
    ...byClass(([eta], cuts) =>
      [...cuts, Infinity].map((cut, k) => {
        const below = cuts[k - 1] ?? -Infinity;
        return eta < below ? logistic(eta - below) - logistic(eta - cut) : logistic(cut - eta) - logistic(below - eta);
      }),
    ),
  },
  multinomial: {
    keys: { levels: [0, 1, 2, 3] },
    predictors: 3,
    ...byClass((eta) => [0, ...eta].map((own) => Math.exp(own) / (1 + sumOf(eta.map(Math.exp))))),
  },
  // With no ties or censoring, the partial likelihood is that of the times' ranks.
  cox: {
    keys: { event: "event" },
    hasIntercept: false,
    logDensity: (y, [eta]) => eta - y * Math.exp(eta),
    draw: ([eta], _, random) => -Math.log(random.uniform()) / Math.exp(eta),
    conditionedOn: (times) => times.map((time) => times.filter((other) => other <= time).length),
  },
};

/** The spec's keys and the table's columns that a family needs besides a response of so many rows. */
export function extrasFor(family, rows) {
  const { keys = {}, trials } = PLAIN_FAMILIES[family];
  const column = (name, value) => name && { [name]: new Array(rows).fill(value) };
  return { model: { family, ...keys }, data: { ...column(keys.event, 1), ...column(keys.trials, trials) } };
}
