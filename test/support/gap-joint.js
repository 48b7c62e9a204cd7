// The joint distribution of a regression with gaps, written out from its definition. Given the predictors' known values,
// the gaps' prior has no closed form, so a plain random-walk Metropolis chain draws from it.
import { average } from "./averages.js";
import { sumOf } from "./plain-regression.js";
import { PlainModel } from "./wide-joint.js";

const SWEEPS = 2;
const NOISE = { shape: 0.01, rate: 0.0001 };

const known = (cells) => cells.filter((cell) => cell !== null);
const meanOf = (values) => sumOf(values) / values.length;
const sdOf = (values) => Math.sqrt(sumOf(values.map((value) => (value - meanOf(values)) ** 2)) / (values.length - 1));
const levelsOf = (cells) => (typeof known(cells)[0] === "string" ? [...new Set(known(cells))].sort() : undefined);

/** A column's raw values, or its dummies: each with its name, and its centre and scale on the known cells. */
function columnsOf(name, cells) {
  const dummies = levelsOf(cells)?.slice(1);
  const readers = dummies?.map((level) => [`${name}[${level}]`, (cell) => Number(cell === level)]) ?? [[name, Number]];
  return readers.map(([label, read]) => {
    const values = known(cells).map(read);
    return { label, read, centre: meanOf(values), scale: sdOf(values) };
  });
}

/** p(gaps | the known values), where each gappy column is a regression on every one before it. */
class GapPrior {
  constructor(names, data) {
    const gapsIn = (name) => data[name].flatMap((cell, row) => (cell === null ? row : []));
    const ordered = names.toSorted((a, b) => gapsIn(a).length - gapsIn(b).length);
    const columns = Object.fromEntries(names.map((name) => [name, columnsOf(name, data[name])]));
    this.cells = Object.fromEntries(
      names.map((name) => [name, data[name].map((cell) => cell ?? known(data[name])[0])]),
    );
    this.parts = ordered.flatMap((name, place) => {
      const inputs = ordered.slice(0, place).flatMap((parent) => columns[parent].map((each) => ({ ...each, parent })));
      const levels = levelsOf(data[name]);
      // A number's last parameter is its log variance. Two levels have a plain logistic regression.
      const lines = levels?.length > 2 ? levels.length : 1;
      const parameters = new Array(lines * (inputs.length + 1) + (levels ? 0 : 1)).fill(0);
      return gapsIn(name).length > 0
        ? { name, levels, inputs, parameters, own: columns[name][0], rows: gapsIn(name) }
        : [];
    });
  }

  ofRow({ name, levels, inputs, parameters, own }, row) {
    const linear = (line) => {
      let [at, total] = [line * (inputs.length + 1), parameters[line * (inputs.length + 1)]];
      for (const { parent, read, centre, scale } of inputs)
        total += (parameters[++at] * (read(this.cells[parent][row]) - centre)) / scale;
      return total;
    };
    const cell = this.cells[name][row];
    if (!levels) {
      const residual = (cell - own.centre) / own.scale - linear(0);
      return -(parameters.at(-1) + residual ** 2 / Math.exp(parameters.at(-1))) / 2;
    }
    const logits = levels.length > 2 ? levels.map((_, line) => linear(line) / Math.SQRT2) : [0, linear(0)];
    return logits[levels.indexOf(cell)] - Math.log(sumOf(logits.map(Math.exp)));
  }

  ofPart(part) {
    const { levels, parameters, name } = part;
    const ofNoise = levels ? 0 : -NOISE.shape * parameters.at(-1) - NOISE.rate / Math.exp(parameters.at(-1));
    const squares = sumOf((levels ? parameters : parameters.slice(0, -1)).map((value) => value * value));
    return ofNoise - squares / 2 + sumOf(this.cells[name].map((_, row) => this.ofRow(part, row)));
  }

  draw(random) {
    const attempt = (values, at, proposed, logDensity) => {
      const [old, before] = [values[at], logDensity()];
      values[at] = proposed;
      if (!(Math.log(random.uniform()) < logDensity() - before)) values[at] = old;
    };
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (const part of this.parts) {
        const { name, levels, parameters, own, rows } = part;
        for (const i of parameters.keys())
          attempt(parameters, i, parameters[i] + 0.8 * random.normal(), () => this.ofPart(part));
        for (const row of rows) {
          const cells = this.cells[name];
          const proposed = levels?.[random.below(levels.length)] ?? cells[row] + 2 * own.scale * random.normal();
          attempt(cells, row, proposed, () => sumOf(this.parts.map((each) => this.ofRow(each, row))));
        }
      }
    }
    return this.cells;
  }
}

/** As `PlainModel`, for data in which null is a gap. */
export class GappyModel extends PlainModel {
  constructor(spec, data) {
    const fillOf = (cells) => (levelsOf(cells) ? known(cells)[0] : meanOf(known(cells)));
    const filled = Object.entries(data).map(([name, cells]) => [name, cells.map((cell) => cell ?? fillOf(cells))]);
    super(spec, Object.fromEntries(filled));
    this.gaps = spec.predictors.flatMap((name) =>
      data[name].flatMap((cell, row) => (cell === null ? { name, row } : [])),
    );
    this.prior = new GapPrior(spec.predictors, data);
    this.located = Object.fromEntries(spec.predictors.map((name) => [name, columnsOf(name, data[name])]));
  }

  drawPrior(random) {
    const state = super.drawPrior(random);
    // A factor's levels are centred by their shares among the known cells, which moves the intercept or the cuts.
    for (const { label, centre } of Object.values(this.located)
      .flat()
      .filter(({ label }) => label.includes("["))) {
      for (const suffix of this.suffixes) {
        const moved = (state.get(label + suffix) ?? 0) * (meanOf(this.columns.get(label)) - centre);
        const levels = this.hasIntercept ? [`(Intercept)${suffix}`] : (this.family.names ?? []);
        for (const name of levels) state.set(name, state.get(name) + (this.hasIntercept ? moved : -moved));
      }
    }
    return state.set("cells", structuredClone(this.prior.draw(random)));
  }

  stateOf(chain) {
    const { sampler } = chain.sampler.state;
    const { imputation } = (sampler.state.explorer ?? sampler.state.rungs[0]).chain.model;
    const cells = structuredClone(this.data);
    for (const column of imputation.columns) {
      const { field } = column.model;
      for (const [i, value] of imputation.valuesIn(column).entries())
        cells[field.name][column.rows[i]] = field.levels?.[value] ?? column.model.toCell(value);
    }
    return super.stateOf(chain).set("cells", cells);
  }

  eta(state) {
    const [cells, filled] = [state.get("cells"), this.columns];
    const centred = (name) => cells[name].map((value) => value - this.located[name][0].centre);
    this.columns = new Map([
      ...filled,
      ...Object.entries(this.located).flatMap(([name, all]) =>
        all.map(({ label, read }) => [label, cells[name].map(read)]),
      ),
      ...this.pairs.map(([a, b]) => [`${a}:${b}`, centred(a).map((value, row) => value * centred(b)[row])]),
    ]);
    const eta = super.eta(state);
    this.columns = filled;
    return eta;
  }

  /** Also of each gap: its value, its size, and how it goes with its row's response and its row's other gaps. */
  average(draws, next) {
    const drawn = [];
    const ofRegression = super.average(draws, () => drawn[drawn.push(next()) - 1]);
    const kinds = ["value", "size", "effect with y", "value with the row's others"];
    const names = this.gaps.flatMap(({ name, row }) => kinds.map((kind) => `${name} in row ${row}: ${kind}`));
    let at = 0;
    const ofGaps = average(names, draws, () => {
      const { state, y } = drawn[at++];
      const scoreOf = (name, row) => {
        const { read, centre, scale } = this.located[name][0];
        return Math.tanh((read(state.get("cells")[name][row]) - centre) / scale);
      };
      return this.gaps.flatMap(({ name, row }) => {
        const [score, slope] = [scoreOf(name, row), state.get(this.located[name][0].label + this.suffixes.at(-1)) ?? 0];
        const response = Math.tanh(Math.asinh(y[row]) - meanOf(y.map(Math.asinh)));
        const others = this.spec.predictors.filter((other) => other !== name).map((other) => scoreOf(other, row));
        return [score, Math.abs(score), score * Math.tanh(2 * slope) * response, score * meanOf(others)];
      });
    });
    return new Map([...ofRegression, ...ofGaps]);
  }
}
