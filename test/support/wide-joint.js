// Geweke's (2004) joint-distribution test for any family, term and prior. A state is a map of the values that a draw
// reports, so the way back to the original scale is tested too.
import { FIRST_PARAMETER } from "#src/models/observation.js";
import { average } from "./averages.js";
import { PLAIN_FAMILIES } from "./plain-families.js";
import { sumOf } from "./plain-regression.js";

const meanOf = (values) => sumOf(values) / values.length;
const centred = (values) => values.map((value) => value - meanOf(values));
const sdOf = (values) => Math.sqrt(sumOf(centred(values).map((value) => value ** 2)) / (values.length - 1));
const levelsOf = (values) => [...new Set(values)].sort();
const indicator = (values, level) => values.map((value) => Number(value === level));

/** The model's `spec` has every prior given, `standardize` off, exchangeable factors, and interactions only of numbers. */
export class PlainModel {
  constructor(spec, data) {
    Object.assign(this, { spec, data, family: PLAIN_FAMILIES[spec.family] });
    const { predictors = 1, hasIntercept = true } = this.family;
    this.suffixes = predictors > 1 ? Array.from({ length: predictors }, (_, p) => `@${p + 1}`) : [""];
    this.hasIntercept = hasIntercept;
    this.pairs = spec.interactions ?? [];
    this.units = spec.randomIntercept ?? [];
    this.variables = [...spec.predictors, ...this.pairs.map((pair) => pair.join(":"))];
    const ofVariable = (name) =>
      typeof data[name][0] === "number"
        ? [[name, data[name]]]
        : levelsOf(data[name])
            .slice(1)
            .map((level) => [`${name}[${level}]`, indicator(data[name], level)]);
    const product = ([a, b]) => [`${a}:${b}`, centred(data[a]).map((value, i) => value * centred(data[b])[i])];
    const ones = hasIntercept ? [["(Intercept)", data[spec.predictors[0]].map(() => 1)]] : [];
    this.columns = new Map([...ones, ...spec.predictors.flatMap(ofVariable), ...this.pairs.map(product)]);
  }

  drawModel(random) {
    const { predictors, alwaysInclude = [], prior } = this.spec;
    const beta = (a, b) => 1 / (1 + random.gamma(b) / random.gamma(a));
    const chance = beta(prior.inclusion.a, prior.inclusion.b);
    const mains = predictors.filter((name) => alwaysInclude.includes(name) || random.uniform() < chance);
    const eligible = this.pairs.filter((pair) => pair.every((name) => mains.includes(name)));
    const ofPairs = eligible.length > 0 && beta(1, eligible.length);
    return { mains, pairs: eligible.filter(() => random.uniform() < ofPairs) };
  }

  drawPrior(random) {
    const { data, suffixes, spec } = this;
    const { type, sd, scale = sd } = spec.prior.coefficient;
    const shared = type === "cauchy" ? scale / Math.abs(random.normal()) : sd;
    const byPredictor = (spread) => {
      if (suffixes.length === 1) return [spread * random.normal()];
      const first = random.normal();
      return suffixes.map(() => (spread * (random.normal() - first)) / Math.SQRT2);
    };
    const state = new Map();
    const levels = this.hasIntercept ? byPredictor(spec.prior.intercept.sd) : [0];
    const put = (name, slopes, centre) =>
      slopes.forEach((slope, p) => {
        state.set(name + suffixes[p], slope);
        levels[p] -= slope * centre;
      });
    const { mains, pairs } = this.drawModel(random);
    for (const name of mains) {
      state.set(`in ${name}`, 1);
      if (typeof data[name][0] === "number") put(name, byPredictor(shared), 0);
      else {
        const tau = scale * Math.abs(random.normal());
        const baseline = byPredictor(tau);
        for (const level of levelsOf(data[name]).slice(1)) {
          const differences = byPredictor(tau).map((effect, p) => effect - baseline[p]);
          put(`${name}[${level}]`, differences, meanOf(indicator(data[name], level)));
        }
      }
    }
    for (const name of pairs.map((pair) => pair.join(":"))) {
      state.set(`in ${name}`, 1);
      put(name, byPredictor(shared / sdOf(this.columns.get(name))), meanOf(this.columns.get(name)));
    }
    if (this.hasIntercept) for (const [p, level] of levels.entries()) state.set(`(Intercept)${suffixes[p]}`, level);
    // Without an intercept to take them, the columns' centres move the cuts.
    const moved = this.hasIntercept ? 0 : levels[0];
    for (const [i, value] of (this.family.drawOwn?.(spec.prior, random) ?? []).entries())
      state.set(this.family.names[i], value - moved);
    for (const name of this.units) {
      state.set(`sd(${name})`, Math.abs(random.normal()));
      for (const unit of levelsOf(data[name])) state.set(`${name} ${unit}`, state.get(`sd(${name})`) * random.normal());
    }
    return state;
  }

  stateOf({ sampler, observation, outline }) {
    observation.clear();
    observation.wantsLatents = true;
    sampler.observe(observation);
    const names = [...outline.parameters, ...outline.variables.map((name) => `in ${name}`)];
    const effects = this.units.flatMap((name) => levelsOf(this.data[name]).map((unit) => `${name} ${unit}`));
    const { count, indices, values } = observation.draw;
    const drawn = Array.from({ length: count }, (_, i) => [names[indices[i] - FIRST_PARAMETER], values[i]]);
    return new Map([...drawn, ...effects.map((name, i) => [name, observation.latents[i]])]);
  }

  /** By row, and then by predictor. */
  eta(state) {
    const columns = [...this.columns];
    return columns[0][1].map((_, row) => {
      const ofUnits = sumOf(this.units.map((name) => state.get(`${name} ${this.data[name][row]}`)));
      return this.suffixes.map(
        (suffix) => ofUnits + sumOf(columns.map(([name, x]) => (state.get(name + suffix) ?? 0) * x[row])),
      );
    });
  }

  drawResponse(state, random) {
    const own = (this.family.names ?? []).map((name) => state.get(name));
    const y = this.eta(state).map((eta) => this.family.draw(eta, own, random));
    return this.family.conditionedOn?.(y) ?? y;
  }

  /** Bounded functions of the parameters, and of how they go with the data. */
  average(draws, next) {
    const coefficients = [...this.columns.keys()].flatMap((name) => this.suffixes.map((suffix) => name + suffix));
    const effects = this.units.flatMap((name) => [`sd(${name})`, `${name} ${this.data[name][0]}`]);
    const values = [...coefficients, ...(this.family.names ?? []), ...effects];
    const names = [
      ...this.variables.map((name) => `inclusion of ${name}`),
      ...values.flatMap((name) => [name, `|${name}|`, `|${name}| with the spread of y`]),
      "η with y",
    ];
    return average(names, draws, () => {
      const { state, y } = next();
      const squashed = y.map(Math.asinh);
      const [gaps, spread] = [centred(squashed), Math.tanh(sdOf(squashed))];
      return [
        ...this.variables.map((name) => state.get(`in ${name}`) ?? 0),
        ...values
          .map((name) => Math.tanh(state.get(name) ?? 0))
          .flatMap((value) => [value, Math.abs(value), Math.abs(value) * spread]),
        Math.tanh(meanOf(this.eta(state).map((eta, row) => eta.at(-1) * gaps[row]))),
      ];
    });
  }

  fromPrior(draws, random) {
    return this.average(draws, () => {
      const state = this.drawPrior(random);
      return { state, y: this.drawResponse(state, random) };
    });
  }

  /** The posterior's averages, from a chain that has warmed up. */
  given(chain, { draws, steps }) {
    return this.average(draws, () => {
      chain.advance(steps);
      return { state: this.stateOf(chain), y: this.data.y };
    });
  }

  /** The chain has warmed up. */
  byTurns(chain, { draws, steps }, random) {
    let state = this.stateOf(chain);
    return this.average(draws, () => {
      const y = chain.replaceResponse(this.drawResponse(state, random));
      chain.advance(steps);
      state = this.stateOf(chain);
      return { state, y };
    });
  }
}
