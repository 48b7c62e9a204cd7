// The posterior of a small gaussian regression under the g-prior, in closed form (Liang and others 2008, Equation 5).
import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { sumOf } from "./plain-regression.js";

/** `data` has numeric columns and a response y. The model has an intercept, and each variable is in with `probability`. */
export function exactGPrior({ y, ...data }, { g = y.length, probability = 0.5 } = {}) {
  const names = Object.keys(data);
  const response = Matrix.columnVector(y).center("column");
  const shrinkage = g / (1 + g);
  const models = Array.from({ length: 2 ** names.length }, (_, number) => {
    const variables = names.filter((_, bit) => (number >> bit) & 1);
    if (number === 0) return { variables, slopes: [], logWeight: 0 };
    const x = new Matrix(variables.map((name) => data[name])).transpose().center("column");
    const parts = new SingularValueDecomposition(x, { autoTranspose: true });
    if (variables.length >= y.length || parts.condition > 1e9) return { variables, slopes: [], logWeight: -Infinity };
    const slopes = parts.solve(response);
    const explained = x.mmul(slopes).dot(response) / response.dot(response);
    const perVariable = Math.log(probability / (1 - probability)) - Math.log1p(g) / 2;
    const logWeight = variables.length * perVariable - ((y.length - 1) / 2) * Math.log1p(-shrinkage * explained);
    return { variables, slopes: slopes.mul(shrinkage).to1DArray(), logWeight };
  });
  const highest = Math.max(...models.map(({ logWeight }) => logWeight));
  const total = sumOf(models.map(({ logWeight }) => Math.exp(logWeight - highest)));
  for (const model of models) model.probability = Math.exp(model.logWeight - highest) / total;
  const averaged = (of) =>
    Object.fromEntries(names.map((name) => [name, sumOf(models.map((model) => model.probability * of(model, name)))]));
  return {
    prior: { coefficient: { type: "g", g }, inclusion: { type: "bernoulli", probability } },
    models: models.sort((a, b) => b.probability - a.probability),
    inclusion: averaged(({ variables }, name) => Number(variables.includes(name))),
    mean: averaged(({ variables, slopes }, name) => slopes[variables.indexOf(name)] ?? 0),
  };
}
