/** Screening: judges, from one model, roughly how likely each variable is to be in: by joining it, or by replacing another. */
import { inverseLogit } from "../../../math/special.js";
import type { IntegratedModel } from "../quadratic/integrated-model.js";
import { roughProbes } from "../quadratic/rough-probes.js";

/** A visit to a factor is costly, and moves nothing else, so it is worth little more than its chance of a change. */
function chanceOfFactor(model: IntegratedModel, term: number): number {
  const ofChange = Math.min(1, 2 * inverseLogit(model.logOddsOfTrying(term)));
  return Math.max(ofChange, Number(model.has(term)) / model.regression.widthOf(term));
}

export function screenFrom(model: IntegratedModel): (term: number) => number {
  const { regression, posterior, weights, canLeave } = model;
  const { size, columns } = posterior.state;
  model.recount();
  // By column: the odds that it leaves or is replaced. Those that could take its place are about as many as are in.
  const exitOdds = new Float64Array(regression.width);
  model.weighExits(undefined, canLeave);
  for (let i = 0; i < size; i++) exitOdds[columns[i]] = ((1 + model.prior.size) * weights[i]) / model.oddsOfWhole;
  const ifUnlikely = roughProbes(model);

  return (term: number): number => {
    if (!model.has(term) && model.prior.odds(term, false) === 0) return 0;
    if (!regression.isSingle(term)) return chanceOfFactor(model, term);
    if (model.has(term)) return 1;
    const logOdds = ifUnlikely(term);
    if (logOdds !== undefined) return inverseLogit(logOdds);
    const column = regression.firstColumn[term];
    if (!posterior.probe(column)) return 0.5;
    model.weighExits(column, canLeave);
    let weight = model.oddsOfWhole;
    for (let i = 0; i < size; i++) weight += weights[i] / (1 + exitOdds[columns[i]]);
    return weight / (weight + weights[size]) || 0;
  };
}
