// The joint-distribution test of Geweke (2004). Parameters and data are simulated in two ways: from the prior and then
// the likelihood, and by turns from the sampler and the likelihood. Only a right sampler makes the two agree.
import { CholeskyDecomposition, inverse } from "ml-matrix";
import { average } from "./averages.js";
import { sumOf } from "./plain-regression.js";

/** The g-prior is improper in the intercept and σ. What is compared does not depend on them, so they are 0 and 1. */
function priorSampler(regression, random) {
  const { g, isGaussian, prior } = regression;
  const rootOf = (precision) => {
    const covariance = inverse(precision);
    return new CholeskyDecomposition(covariance.add(covariance.transpose()).div(2)).lowerTriangularMatrix.to2DArray();
  };
  const models = regression.models();
  const roots = models.map(({ precision }) => (precision.rows > 0 ? rootOf(precision) : []));
  const total = sumOf(models.map((model) => model.prior));
  return () => {
    let index = 0;
    for (let rest = total * random.uniform(); rest > models[index].prior; index++) rest -= models[index].prior;
    const { number, columns, flat } = models[index];
    const noise = roots[index].map(() => random.normal());
    const coefficients = regression.columns.map(() => 0);
    roots[index].forEach((row, j) => {
      coefficients[columns[flat + j]] = sumOf(row.map((entry, k) => entry * noise[k]));
    });
    const sigma = isGaussian && !g ? Math.sqrt(prior.noise.rate / random.gamma(prior.noise.shape)) : 1;
    return { model: number, coefficients, sigma };
  };
}

/** Functions of the parameters, and of how they fit the data. */
function testFunctions({ free, columns, g }) {
  const isIn = (model, bit) => (model >> bit) & 1;
  const ofColumn = ({ name, variable, values }, j) => {
    const score = (residuals) => residuals.reduce((total, residual, i) => total + residual * values[i], 0);
    const ofFit = [[`|score of ${name}|`, (_, residuals) => Math.abs(score(residuals))]];
    if (g && !variable) return ofFit;
    return [
      ...ofFit,
      [`${name} / sigma`, ({ coefficients, sigma }) => coefficients[j] / sigma],
      [`|${name}| / sigma`, ({ coefficients, sigma }) => Math.abs(coefficients[j]) / sigma],
      [`${name} × its score`, ({ coefficients, sigma }, residuals) => (coefficients[j] / sigma) * score(residuals)],
    ];
  };
  return [
    ...free.map((name, bit) => [`inclusion of ${name}`, ({ model }) => isIn(model, bit)]),
    ["size", ({ model }) => sumOf(free.map((_, bit) => isIn(model, bit)))],
    [`inclusion of ${free[0]} with ${free[1]}`, ({ model }) => isIn(model, 0) * isIn(model, 1)],
    ...columns.flatMap(ofColumn),
    ...(g ? [] : [["log sigma", ({ sigma }) => Math.log(sigma)]]),
    ["|residuals|", (_, residuals) => sumOf(residuals.map(Math.abs))],
  ];
}

function averageOver(regression, draws, next) {
  const functions = testFunctions(regression);
  const names = functions.map(([name]) => name);
  return average(names, draws, () => {
    const { position, y } = next();
    const fitted = regression.linearPredictor(position.coefficients).map(regression.family.mean);
    const residuals = y.map((value, i) => (value - fitted[i]) / position.sigma);
    return functions.map(([, of]) => of(position, residuals));
  });
}

/** Geweke's marginal-conditional simulator. */
export function simulateFromPrior(regression, draws, random) {
  const drawPrior = priorSampler(regression, random);
  return averageOver(regression, draws, () => {
    const position = drawPrior();
    return { position, y: regression.drawResponse(position, random) };
  });
}

/** His successive-conditional simulator, on a chain that has warmed up. */
export function simulateByTurns(regression, chain, { draws, steps }, random) {
  let position = chain.advance(1);
  return averageOver(regression, draws, () => {
    const y = chain.replaceResponse(regression.drawResponse(position, random));
    position = chain.advance(steps);
    return { position, y };
  });
}
