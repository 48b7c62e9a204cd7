// A regression's likelihood written out from the manual, sharing no code with the product. A row has `y` on the working
// scale, its `weight`, and its linear predictors `eta`, `zero` and `dispersion`.
import { logNormalBelow, logRising, PLAIN_FAMILIES } from "./plain-families.js";

const logLogistic = (x) => Math.min(x, 0) - Math.log1p(Math.exp(-Math.abs(x)));

/** log P(Y > y). The t distribution has four degrees of freedom. */
const LOG_ABOVE = {
  gaussian: (y, eta, sigma) => logNormalBelow((eta - y) / sigma),
  lognormal: (y, eta, sigma) => logNormalBelow((eta - Math.log(y)) / sigma),
  weibull: (y, eta, sigma) => -Math.exp((Math.log(y) - eta) / sigma),
  "student-t": (y, eta, sigma) => {
    const sine = (y - eta) / Math.hypot(y - eta, 2 * sigma);
    return Math.log(((1 - sine) ** 2 * (2 + sine)) / 4);
  },
};

/** The log density of one row, given the family's `own` parameters. */
export function rowDensityOf({ family, zeroInflation, hurdle, dispersion, knownVariance }) {
  const { logDensity, names = [] } = PLAIN_FAMILIES[family];
  const power = names[0] === "sigma" ? 1 : -2;
  const truncates = hurdle && ["poisson", "negative-binomial"].includes(family);
  return (row, usual) => {
    const { y, eta, zero } = row;
    let own = dispersion ? [usual[0] * Math.exp(power * row.dispersion)] : usual;
    if (knownVariance) own = [Math.sqrt(own[0] ** 2 + row.variance)];
    if (row.isCensored) return LOG_ABOVE[family](y, eta[0], own[0]);
    if (hurdle && y === 0) return logLogistic(zero);
    const plain = logDensity(y, eta, own) - (truncates ? Math.log(-Math.expm1(logDensity(0, eta, own))) : 0);
    if (!zeroInflation && !hurdle) return plain;
    return logLogistic(-zero) + (y === 0 ? Math.log(Math.exp(zero) + Math.exp(plain)) : plain);
  };
}

/** Efron's partial likelihood, for whole weights and rows in falling order of time. */
export function partialLikelihood(rows) {
  let [total, atRisk, deaths, ofDeaths] = [0, 0, 0, 0];
  for (let i = 0; i < rows.length; i++) {
    const { y, eta, weight, isCensored } = rows[i];
    const risk = weight * Math.exp(eta[0]);
    if (isCensored) atRisk += risk;
    else {
      total += weight * eta[0];
      deaths += weight;
      ofDeaths += risk;
    }
    if (rows[i + 1]?.y === y || deaths === 0) continue;
    total -= deaths * Math.log(ofDeaths / deaths) + logRising((atRisk * deaths) / ofDeaths + 1, deaths);
    atRisk += ofDeaths;
    deaths = ofDeaths = 0;
  }
  return total;
}

/** A group under normal noise, whose intercept and slope on `along` are L z for a standard normal z. */
export function normalGroup(rows, sigma, [l00, l10, l11]) {
  let [aa, ab, bb, ar, br, rr, count] = [1, 0, 1, 0, 0, 0, 0];
  for (const { y, eta, weight, along } of rows) {
    const a = (l00 + l10 * along) / sigma;
    const b = (l11 * along) / sigma;
    const r = (y - eta[0]) / sigma;
    aa += weight * a * a;
    ab += weight * a * b;
    bb += weight * b * b;
    ar += weight * a * r;
    br += weight * b * r;
    rr += weight * r * r;
    count += weight;
  }
  const determinant = aa * bb - ab * ab;
  const explained = (bb * ar * ar - 2 * ab * ar * br + aa * br * br) / determinant;
  return -count * Math.log(sigma) - (Math.log(determinant) + rr - explained) / 2;
}

/** A group whose log density is concave in its intercept, which the trapezium rule sums out from its mode. */
export function concaveGroup(rows, rowDensity, own, tau) {
  const at = (effect) => {
    let total = -0.5 * (effect / tau) ** 2;
    for (const row of rows) {
      const fixed = row.eta[0];
      row.eta[0] += effect;
      total += row.weight * rowDensity(row, own);
      row.eta[0] = fixed;
    }
    return total;
  };
  let [mode, sd, peak] = [0, tau, at(0)];
  for (let steps = 0, step = Infinity; steps < 30 && Math.abs(step) > sd; steps++) {
    const nudge = Math.min(sd, 1) / 20;
    const [below, above] = [at(mode - nudge), at(mode + nudge)];
    sd = nudge / Math.sqrt(2 * peak - below - above);
    step = ((above - below) / (2 * nudge)) * sd * sd;
    mode += Math.max(-2, Math.min(2, step));
    peak = at(mode);
  }
  let total = 1;
  const gap = Math.min(1.1 * sd, 1);
  for (const side of [-gap, gap]) {
    for (let k = 1, height = 1; height > 1e-3 && k < 60; k++) {
      height = Math.exp(at(mode + k * side) - peak);
      total += height;
    }
  }
  return peak + Math.log((total * gap) / tau);
}
