// The exact posterior of a small regression: every model is listed, and its parameters are integrated by quadrature.
import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { average } from "./averages.js";
import { sumOf } from "./plain-regression.js";

const LOG_VARIANCES = Array.from({ length: 81 }, (_, i) => (i - 40) / 10);
const NEWTON_STEPS = 12;
/** The average of a rarer model's indicator is too far from normal to be judged by its standard error. */
const RAREST_MODEL = 0.02;

const rootOf = (matrix) =>
  new CholeskyDecomposition(matrix.clone().add(matrix.transpose()).div(2)).lowerTriangularMatrix;
const halfLogDeterminant = (matrix) => (matrix.rows === 0 ? 0 : sumOf(rootOf(matrix).diag().map(Math.log)));

/** Gauss-Hermite nodes and weights for the standard normal (Golub and Welsch 1969). */
function hermiteRule(count) {
  const jacobi = Matrix.zeros(count, count);
  for (let i = 1; i < count; i++) jacobi.set(i, i - 1, Math.sqrt(i)).set(i - 1, i, Math.sqrt(i));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(jacobi);
  return realEigenvalues.map((node, i) => ({ node, weight: eigenvectorMatrix.get(0, i) ** 2 }));
}

/** Given the noise variance the coefficients are normal, so only that variance needs a grid. */
function* gaussianPoints(regression, { columns, flat, precision }) {
  const { g, prior, y, offset } = regression;
  const xt = new Matrix(columns.map((j) => regression.columns[j].values));
  const target = Matrix.columnVector(y.map((value, i) => value - offset[i]));
  const [gram, slopes, totalSquares] = [xt.mmul(xt.transpose()), xt.mmul(target), target.dot(target)];
  const { shape, rate } = g ? { shape: 0, rate: 0 } : prior.noise;
  for (const logVariance of LOG_VARIANCES) {
    const variance = Math.exp(logVariance);
    const ofPrior = Matrix.div(precision, g ? variance : 1);
    const padded = Matrix.zeros(columns.length, columns.length);
    if (ofPrior.rows > 0) padded.setSubMatrix(ofPrior, flat, flat);
    const covariance = inverse(padded.add(Matrix.div(gram, variance)));
    const mean = covariance.mmul(slopes).div(variance);
    const logWeight =
      halfLogDeterminant(ofPrior) +
      halfLogDeterminant(covariance) -
      (shape + y.length / 2) * logVariance -
      (rate + (totalSquares - mean.dot(slopes)) / 2) / variance;
    yield { logWeight, means: mean.to1DArray(), variances: covariance.diag(), sigma: Math.sqrt(variance) };
  }
}

/** The mode of a model's coefficients, and a square root of the inverse curvature there. */
function laplace({ family, y, offset }, xt, precision) {
  const mode = Matrix.zeros(xt.rows, 1);
  let covariance;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const fitted = xt
      .transpose()
      .mmul(mode)
      .to1DArray()
      .map((eta, i) => family.mean(eta + offset[i]));
    const gradient = xt.mmul(Matrix.columnVector(y.map((value, i) => value - fitted[i]))).sub(precision.mmul(mode));
    covariance = inverse(xt.clone().mulRowVector(fitted.map(family.variance)).mmul(xt.transpose()).add(precision));
    mode.add(covariance.mmul(gradient));
  }
  return { mode: mode.to1DArray(), root: rootOf(covariance).to2DArray() };
}

/** A product of Gauss-Hermite rules, centred and shaped by the Laplace approximation. */
function* quadraturePoints(regression, { columns, precision }, rule) {
  const { family, y, offset } = regression;
  const x = columns.map((j) => regression.columns[j].values);
  const { mode, root } = x.length > 0 ? laplace(regression, new Matrix(x), precision) : { mode: [], root: [] };
  const precisions = precision.diag();
  const logVolume = sumOf(root.map((row, j) => Math.log(row[j] * Math.sqrt(precisions[j]))));
  for (let point = 0; point < rule.length ** x.length; point++) {
    const means = [...mode];
    let logWeight = logVolume;
    for (let j = 0, rest = point; j < x.length; j++, rest = Math.floor(rest / rule.length)) {
      const { node, weight } = rule[rest % rule.length];
      for (let k = j; k < x.length; k++) means[k] += root[k][j] * node;
      logWeight += Math.log(weight) + (node ** 2 - precisions[j] * means[j] ** 2) / 2;
    }
    for (let i = 0; i < y.length; i++) {
      let eta = offset[i];
      for (let j = 0; j < x.length; j++) eta += means[j] * x[j][i];
      logWeight += y[i] * eta - family.cumulant(eta);
    }
    yield { logWeight, means, sigma: 1 };
  }
}

/** A model's unnormalised posterior mass, and the integrals of each coefficient, its square and σ against it. */
function integrate(regression, model, rule) {
  const zeros = () => regression.columns.map(() => 0);
  const totals = { ...model, mass: 0, first: zeros(), second: zeros(), sigma: 0 };
  const points = regression.isGaussian ? gaussianPoints : quadraturePoints;
  for (const { logWeight, means, variances, sigma } of points(regression, model, rule)) {
    const weight = model.prior * Math.exp(logWeight);
    totals.mass += weight;
    totals.sigma += weight * sigma;
    model.columns.forEach((column, j) => {
      totals.first[column] += weight * means[j];
      totals.second[column] += weight * (means[j] ** 2 + (variances?.[j] ?? 0));
    });
  }
  return totals;
}

/**
 * Lists quantities with their exact posterior `mean`, and the function `of` a chain's position that estimates it.
 * `nodes` is the number of quadrature nodes for each coefficient.
 */
export function enumerate(regression, nodes) {
  const rule = hermiteRule(nodes);
  const models = regression.models().map((model) => integrate(regression, model, rule));
  const evidence = sumOf(models.map(({ mass }) => mass));
  const quantity = (name, integral, of) => ({ name, mean: sumOf(models.map(integral)) / evidence, of });
  const likely = models.filter(({ mass }) => mass / evidence > RAREST_MODEL);
  return [
    ...regression.free.map((name, j) =>
      quantity(
        `inclusion of ${name}`,
        (m) => (m.variables.includes(name) ? m.mass : 0),
        (at) => at.inclusions[j],
      ),
    ),
    ...likely.map(({ number, variables }) =>
      quantity(
        `model {${variables}}`,
        (m) => (m.number === number ? m.mass : 0),
        (at) => Number(at.model === number),
      ),
    ),
    ...regression.columns.flatMap(({ name }, j) => [
      quantity(
        name,
        (m) => m.first[j],
        (at) => at.coefficients[j],
      ),
      quantity(
        `${name}²`,
        (m) => m.second[j],
        (at) => at.coefficients[j] ** 2,
      ),
    ]),
    quantity(
      "sigma",
      (m) => m.sigma,
      (at) => at.sigma,
    ),
  ];
}

/** Runs a chain that has warmed up, and returns its averages beside the exact ones. */
export function compareWithEnumeration(chain, exact, iterations) {
  const names = exact.map(({ name }) => name);
  const values = new Float64Array(exact.length);
  const found = average(names, iterations, () => {
    const position = chain.advance(1);
    for (let i = 0; i < exact.length; i++) values[i] = exact[i].of(position);
    return values;
  });
  return { found, expected: new Map(exact.map(({ name, mean }) => [name, { mean, se: 0 }])) };
}
