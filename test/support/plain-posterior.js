// The posterior of a small regression, with none of the product's code: every model is listed, and integrated by importance
// sampling.
import { ImportanceSampler } from "./importance-sampling.js";
import { FEW_STARTS, PlainModel } from "./plain-model.js";
import { sumOf } from "./plain-regression.js";
import { groupBy, readTable } from "./plain-table.js";

const DRAWS = { first: 300, more: 1000, most: 40_000 };
const WANTED_WORTH = 1500;

const logFactorial = (n) => (n < 2 ? 0 : Math.log(n) + logFactorial(n - 1));

/** Each predictor's candidates have the prior apart: a stated Bernoulli one, or the uniform one on their number. Some have a chance of their own. */
function logPriorOf(held, free, inclusion) {
  const [apart, shared] = [free.filter(({ chance }) => chance), free.filter(({ chance }) => !chance)];
  const ofApart = sumOf(
    apart.map((variable) => Math.log(held.includes(variable) ? variable.chance : 1 - variable.chance)),
  );
  return (
    ofApart +
    sumOf(
      [...groupBy(shared, ({ part }) => part).values()].map((all) => {
        const size = all.filter((variable) => held.includes(variable)).length;
        if (inclusion) return size * Math.log(inclusion.probability / (1 - inclusion.probability));
        return logFactorial(size) + logFactorial(all.length - size);
      }),
    )
  );
}

/** A mode of one model is often near a mode of another, so each climbs from those that the others have found. */
function shareModes(models) {
  const found = models.flatMap(({ model, sampler }) =>
    sampler.modes.map(({ t }) => ({ names: model.names, x: t.centre })),
  );
  for (const { model, sampler } of models) {
    for (const { names, x } of model.starts > FEW_STARTS ? found : [])
      sampler.climbFrom(model.names.map((name) => x[names.indexOf(name)] ?? 0));
    sampler.settle();
  }
}

/** Gives more draws to the model that adds most to the error, until all of them are worth enough. */
function integrate(models, effort) {
  const logUnits = models.map(({ sampler, logPrior }) => sampler.logUnit + logPrior);
  const units = logUnits.map((log) => Math.exp(log - Math.max(...logUnits)));
  for (const [m, { sampler }] of models.entries()) {
    if (units[m] > 1e-6) sampler.adapt();
    sampler.extend(DRAWS.first);
  }
  for (let spent = 0; ; spent += DRAWS.more) {
    const weights = models.map(({ sampler: { draws } }, m) =>
      draws.map(({ weight }) => (units[m] * weight) / draws.length),
    );
    const total = sumOf(weights.map(sumOf));
    const squares = weights.map((own) => sumOf(own.map((weight) => (weight / total) ** 2)));
    const worth = 1 / sumOf(squares);
    if (!(worth < effort * WANTED_WORTH && spent < effort * DRAWS.most))
      return { weights: weights.map((own) => own.map((weight) => weight / total)), worth };
    const { sampler } = models[squares.indexOf(Math.max(...squares))];
    if (sampler.draws.length % (4 * DRAWS.more) > 3 * DRAWS.more) sampler.adapt();
    sampler.extend(DRAWS.more);
  }
}

/** Whether the model with every variable has more than one mode. */
export function hasRivalModes(columns, spec) {
  const { table, variables } = readTable(columns, spec);
  return new ImportanceSampler(new PlainModel(table, spec, variables)).modes.length > 1;
}

/**
 * The `inclusions` and `parameters` by name, each with its `mean`, its `sd`, the `se` of that mean and its root mean square
 * `ifIncluded`; and how many independent draws they are `worth`.
 */
export function plainPosterior(columns, spec, effort = 1) {
  const { table, variables } = readTable(columns, spec);
  const free = variables.filter(({ isFree }) => isFree);
  const models = Array.from({ length: 2 ** free.length }, (_, bits) => {
    const held = variables.filter((variable) => !variable.isFree || (bits >> free.indexOf(variable)) & 1);
    const model = new PlainModel(table, spec, held);
    return { model, sampler: new ImportanceSampler(model), logPrior: logPriorOf(held, free, spec.prior?.inclusion) };
  });
  shareModes(models);
  const { weights, worth } = integrate(models, effort);

  const [inclusions, parameters] = [new Map(free.map(({ name }) => [name, [0, 0, 0, 0, 0]])), new Map()];
  const adder = (sums, weight) => (name, value) => {
    if (!sums.has(name)) sums.set(name, [0, 0, 0, 0, 0]);
    const own = sums.get(name);
    own[0] += weight;
    own[1] += weight * value;
    own[2] += weight * value * value;
    own[3] += weight * weight * value;
    own[4] += (weight * value) ** 2;
  };
  models.forEach(({ model, sampler }, m) => {
    sampler.draws.forEach(({ x }, n) => {
      if (!(weights[m][n] > 1e-12)) return;
      model.report(x, adder(parameters, weights[m][n]));
      for (const { name, isFree } of model.variables) if (isFree) adder(inclusions, weights[m][n])(name, 1);
    });
  });
  const summary = ([name, [mass, mean, square, cross, squared]]) => ({
    name,
    mean,
    sd: Math.sqrt(Math.max(0, square - mean * mean)),
    se: Math.sqrt(Math.max(0, squared - 2 * mean * cross + (mean * mean) / worth)),
    ifIncluded: mass < 0.999 ? Math.sqrt(square / mass) : 0,
  });
  return { inclusions: [...inclusions].map(summary), parameters: [...parameters].map(summary), worth };
}
