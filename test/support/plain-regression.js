// A regression written out from its definition, sharing no code with the product, for samplers to be checked against.
import { Matrix, SingularValueDecomposition } from "ml-matrix";

export const sumOf = (values) => values.reduce((total, value) => total + value, 0);

function drawPoisson(mean, random) {
  let count = 0;
  for (let product = random.uniform(); product > Math.exp(-mean); product *= random.uniform()) count++;
  return count;
}

/** One row's log-likelihood is yη - cumulant(η), over the noise variance and less a constant. */
const FAMILIES = {
  gaussian: {
    mean: (eta) => eta,
    variance: () => 1,
    draw: (mean, random, sigma) => mean + sigma * random.normal(),
  },
  logistic: {
    cumulant: (eta) => Math.log1p(Math.exp(eta)),
    mean: (eta) => 1 / (1 + Math.exp(-eta)),
    variance: (mean) => mean * (1 - mean),
    draw: (mean, random) => Number(random.uniform() < mean),
  },
  poisson: { cumulant: Math.exp, mean: Math.exp, variance: (mean) => mean, draw: drawPoisson },
};

function designColumns(variable, values) {
  if (typeof values[0] === "number") return [{ name: variable, variable, values }];
  const levels = [...new Set(values)].sort().slice(1);
  return levels.map((level) => ({
    name: `${variable}[${level}]`,
    variable,
    values: values.map((v) => +(v === level)),
  }));
}

export class PlainRegression {
  /**
   * `spec` is a model's spec with every prior given and `standardize` off, and `data` has its columns by name. With a
   * `spikeSd`, an excluded coefficient is normal with that sd instead of zero.
   */
  constructor(spec, data, spikeSd) {
    const { predictors, alwaysInclude = [], intercept, offset, response } = spec;
    const ones = data[predictors[0]].map(() => 1);
    Object.assign(this, { spec, data, spikeSd, prior: spec.prior, family: FAMILIES[spec.family] });
    this.isGaussian = spec.family === "gaussian";
    this.g = spec.prior.coefficient.g;
    this.y = data[response];
    this.offset = offset ? data[offset] : ones.map(() => 0);
    this.free = predictors.filter((name) => !alwaysInclude.includes(name));
    this.columns = [
      ...(intercept ? [{ name: "(Intercept)", values: ones }] : []),
      ...predictors.flatMap((name) => designColumns(name, data[name])),
    ];
  }

  /**
   * Every model with prior weight: its free variables, its `prior` up to a constant, the positions of its `columns`, and
   * the prior `precision` of those that are not `flat`. Under the g-prior, that is still to be divided by σ².
   */
  models() {
    const all = Array.from({ length: 2 ** this.free.length }, (_, number) => {
      const variables = this.free.filter((_, bit) => (number >> bit) & 1);
      const isIn = ({ variable }) => variables.includes(variable) || !this.free.includes(variable);
      const held = this.columns.filter((column) => this.spikeSd || isIn(column));
      const flat = Number(this.g > 0 && this.spec.intercept);
      const precision = this.g
        ? this.gram(held.slice(flat)).div(this.g)
        : Matrix.diag(held.map((c) => this.sdOf(c, isIn(c)) ** -2));
      const columns = held.map((column) => this.columns.indexOf(column));
      return { number, variables, prior: this.priorOfSize(variables.length), columns, flat, precision };
    });
    const isFullRank = ({ precision }) =>
      precision.rows === 0 || new SingularValueDecomposition(precision).condition < 1e10;
    return all.filter(isFullRank);
  }

  linearPredictor(coefficients) {
    const eta = [...this.offset];
    this.columns.forEach(({ values }, j) => {
      for (let i = 0; i < eta.length; i++) eta[i] += coefficients[j] * values[i];
    });
    return eta;
  }

  drawResponse({ coefficients, sigma }, random) {
    return this.linearPredictor(coefficients).map((eta) => this.family.draw(this.family.mean(eta), random, sigma));
  }

  sdOf({ variable }, isIn) {
    if (!variable) return this.prior.intercept.sd;
    return isIn ? this.prior.coefficient.sd : this.spikeSd;
  }

  gram(columns) {
    if (columns.length === 0) return new Matrix(0, 0);
    const x = new Matrix(columns.map(({ values }) => values));
    if (this.spec.intercept) x.center("row");
    return x.mmul(x.transpose());
  }

  priorOfSize(size) {
    const { type, probability, a, b } = this.prior.inclusion;
    const rising = (from, count) => (count === 0 ? 1 : from * rising(from + 1, count - 1));
    if (type === "bernoulli") return (probability / (1 - probability)) ** size;
    return rising(a, size) * rising(b, this.free.length - size);
  }
}
