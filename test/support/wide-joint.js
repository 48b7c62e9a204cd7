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

/** The Cholesky factor of an LKJ(2) matrix, by rejection from uniform correlations: its density is its determinant. */
function drawCorrelationFactor(width, random) {
  for (;;) {
    const factor = [];
    for (let i = 0; i < width; i++) {
      const row = [];
      for (let j = 0; j < i; j++)
        row.push((2 * random.uniform() - 1 - sumOf(row.map((entry, k) => entry * factor[j][k]))) / factor[j][j]);
      factor.push([...row, Math.sqrt(1 - sumOf(row.map((entry) => entry ** 2)))]);
    }
    if (random.uniform() < factor.reduce((product, row) => product * row.at(-1) ** 2, 1)) return factor;
  }
}

/** One grouping's intercepts, and its slopes on numbers. The effects are those of the standardised columns. */
class PlainGrouping {
  constructor(name, spec, data, suffixes) {
    const slopes = spec.randomSlopes?.[name] ?? [];
    Object.assign(this, { labels: data[name], suffixes, isCorrelated: spec.correlatedSlopes !== false });
    this.names = [name, ...slopes.map((slope) => `${slope}|${name}`)];
    this.scales = [1, ...slopes.map((slope) => sdOf(data[slope]))];
    this.z = [data[name].map(() => 1), ...slopes.map((slope) => centred(data[slope]))];
    const between = (a, b) => [`cor(${b > 0 ? `${slopes[b - 1]},` : ""}${this.names[a]})`, a, b];
    const pairs = this.names.flatMap((_, a) => this.names.slice(0, a).map((_, b) => between(a, b)));
    this.pairs = this.isCorrelated ? pairs : [];
  }

  /** `standard` draws a value for each predictor. */
  drawPrior(state, standard, random) {
    const { names, suffixes } = this;
    const sds = names.map(() => Math.abs(random.normal()));
    const factor = this.pairs.length > 0 ? drawCorrelationFactor(names.length, random) : undefined;
    for (const [a, name] of names.entries()) state.set(`sd(${name})`, sds[a] / this.scales[a]);
    for (const [name, a, b] of this.pairs) state.set(name, sumOf(factor[b].map((entry, k) => entry * factor[a][k])));
    for (const group of levelsOf(this.labels)) {
      const scores = names.map(standard);
      for (const [a, name] of names.entries()) {
        const mixed = (p) => (factor ? sumOf(factor[a].map((entry, k) => entry * scores[k][p])) : scores[a][p]);
        for (const [p, suffix] of suffixes.entries()) state.set(`${name}${suffix} ${group}`, sds[a] * mixed(p));
      }
    }
  }

  effectNames(groups = levelsOf(this.labels)) {
    return this.names.flatMap((name) =>
      this.suffixes.flatMap((end) => groups.map((group) => `${name}${end} ${group}`)),
    );
  }

  watched() {
    const sds = this.names.map((name) => `sd(${name})`);
    return [...sds, ...this.pairs.map(([name]) => name), ...this.effectNames([this.labels[0]])];
  }

  addedTo(state, row, suffix) {
    const effectOf = (name) => state.get(`${name}${suffix} ${this.labels[row]}`);
    return sumOf(this.names.map((name, a) => (effectOf(name) * this.z[a][row]) / this.scales[a]));
  }
}

/** The model's `spec` has every prior given, `standardize` off, exchangeable factors, and interactions only of numbers. */
export class PlainModel {
  constructor(spec, data) {
    Object.assign(this, { spec, data, family: PLAIN_FAMILIES[spec.family] });
    const { predictors = 1, hasIntercept = true } = this.family;
    this.suffixes = predictors > 1 ? Array.from({ length: predictors }, (_, p) => `@${p + 1}`) : [""];
    this.hasIntercept = hasIntercept;
    this.pairs = spec.interactions ?? [];
    const groupings = new Set([...(spec.randomIntercept ?? []), ...Object.keys(spec.randomSlopes ?? {})]);
    this.groupings = [...groupings].map((name) => new PlainGrouping(name, spec, data, this.suffixes));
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
    const forced = this.pairs.filter((pair) => alwaysInclude.includes(pair.join(":")));
    const isForced = (name) => [...alwaysInclude, ...forced.flat()].includes(name);
    const mains = predictors.filter(
      (name) => isForced(name) || random.uniform() < (prior.terms?.[name]?.inclusion ?? chance),
    );
    const eligible = this.pairs.filter((pair) => !forced.includes(pair) && pair.every((name) => mains.includes(name)));
    const ofPairs = eligible.length > 0 && beta(1, eligible.length);
    return { mains, pairs: [...forced, ...eligible.filter(() => random.uniform() < ofPairs)] };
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
    const own = (name) => {
      const { mean = 0, sd } = spec.prior.terms?.[name] ?? {};
      return sd && [mean + sd * random.normal()];
    };
    for (const name of mains) {
      state.set(`in ${name}`, 1);
      if (typeof data[name][0] === "number") put(name, own(name) ?? byPredictor(shared), 0);
      else if (spec.prior.terms?.[name]?.sd) {
        for (const level of levelsOf(data[name]).slice(1)) put(`${name}[${level}]`, own(name), 0);
      } else {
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
      put(name, own(name) ?? byPredictor(shared / sdOf(this.columns.get(name))), meanOf(this.columns.get(name)));
    }
    if (this.hasIntercept) for (const [p, level] of levels.entries()) state.set(`(Intercept)${suffixes[p]}`, level);
    // Without an intercept to take them, the columns' centres move the cuts.
    const moved = this.hasIntercept ? 0 : levels[0];
    for (const [i, value] of (this.family.drawOwn?.(spec.prior, random) ?? []).entries())
      state.set(this.family.names[i], value - moved);
    for (const grouping of this.groupings) grouping.drawPrior(state, () => byPredictor(1), random);
    return state;
  }

  stateOf({ sampler, observation, outline }) {
    observation.clear();
    observation.wantsLatents = true;
    sampler.observe(observation);
    const names = [...outline.parameters, ...outline.variables.map((name) => `in ${name}`)];
    const effects = this.groupings.flatMap((grouping) => grouping.effectNames());
    const { count, indices, values } = observation.draw;
    const drawn = Array.from({ length: count }, (_, i) => [names[indices[i] - FIRST_PARAMETER], values[i]]);
    return new Map([...drawn, ...effects.map((name, i) => [name, observation.latents[i]])]);
  }

  /** By row, and then by predictor. */
  eta(state) {
    const columns = [...this.columns];
    return columns[0][1].map((_, row) => {
      const ofGroups = (suffix) => sumOf(this.groupings.map((grouping) => grouping.addedTo(state, row, suffix)));
      return this.suffixes.map(
        (suffix) => ofGroups(suffix) + sumOf(columns.map(([name, x]) => (state.get(name + suffix) ?? 0) * x[row])),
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
    const effects = this.groupings.flatMap((grouping) => grouping.watched());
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
