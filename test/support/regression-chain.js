// One chain of any regression sampler, driven without the engine, whose response can be replaced as it runs.
import { Arena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { FIRST_PARAMETER, firstIndicator, Observation, quantityCount } from "#src/models/observation.js";
import { outlineFold, outlineRegression } from "#src/regression/outline-regression.js";
import { Fit } from "#src/regression/regression-fit.js";
import { RegressionModel } from "#src/regression/regression-model.js";
import { Selection } from "#src/regression/selection.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { restore, save } from "#src/storage/state.js";
import { tableOf } from "./tables.js";

const SETTLING_STEPS = 16;

/** Checks a model and a sampler against the data as the engine would, and throws what the sampler refuses. */
export function planChain(kind, sampler, { spec, data }) {
  const parsed = specSchema.parse({ model: spec, sampler });
  const table = tableOf(data);
  const outline = outlineRegression(parsed.model, table, STANDARD_LIMITS);
  const settings = kind.complete?.(parsed.sampler, outline) ?? parsed.sampler;
  return { kind, table, outline, settings, warmup: kind.warmup(outline, settings) };
}

/** Every selection and fit in a sampler's state. */
function positionsIn(part, found = new Set()) {
  if (typeof part !== "object" || part === null || ArrayBuffer.isView(part)) return found;
  if (part instanceof Selection || part instanceof Fit) return found.add(part);
  for (const inner of Object.values(part.state ?? part)) positionsIn(inner, found);
  return found;
}

export class RegressionChain {
  iteration = 0;

  constructor(plan, seed) {
    Object.assign(this, plan);
    this.table = structuredClone(plan.table);
    this.random = new Random(seed);
    this.observation = new Observation(quantityCount(plan.outline));
    this.values = new Float64Array(quantityCount(plan.outline));
    this.build();
    this.sampler.start();
  }

  build() {
    const { outline, table, random, warmup, settings } = this;
    this.arena = new Arena();
    this.model = new RegressionModel(outline, table, this.arena);
    this.sampler = this.kind.create(this.model, { random, arena: this.arena, warmup, chain: 0, chains: 1 }, settings);
  }

  /** Continues in a new model and sampler, from a saved state. */
  resume(saved) {
    const { arena } = this;
    this.build();
    restore(this.sampler, saved);
    arena.release();
  }

  /**
   * Takes steps, and returns the position: the `model` with a bit for each free variable, the `coefficients` and `sigma`,
   * and the `inclusions` with the sampler's corrections added.
   */
  advance(steps) {
    const { model, observation, values } = this;
    const add = ({ count, indices, values: added }) => {
      for (let i = 0; i < count; i++) values[indices[i]] += added[i];
    };
    for (let step = 0; step < steps; step++) this.sampler.step(this.iteration++);
    observation.clear();
    this.sampler.observe(observation);
    values.fill(0);
    add(observation.draw);
    const number = model.free.reduce((total, term, bit) => total + (values[model.indicatorOf(term)] << bit), 0);
    const coefficients = [];
    for (let j = 0; j < model.width; j++) coefficients.push(values[FIRST_PARAMETER + j]);
    const sigma = model.isConjugate ? values[firstIndicator(this.outline) - 1] : 1;
    add(observation.corrections);
    return {
      model: number,
      coefficients,
      sigma,
      inclusions: model.free.map((term) => values[model.indicatorOf(term)]),
    };
  }

  /**
   * Moves the chain, with its position and tuning, to a new response, and returns that as the chain now has it. Where
   * the model standardises, the old working scale becomes the original one, so that the units cannot drift without bound.
   */
  replaceResponse(response) {
    const old = this.outline.response;
    const before = this.model.likelihood;
    const y = response.map((value) => (value - old.centre) / old.scale);
    this.table.columns.find(({ name }) => name === old.name).values.set(y);
    if (!this.model.slab.isIndependent) this.outline = outlineFold(this.outline, this.table, this.outline.rows);
    this.resume(save(this.sampler));

    const { centre, scale } = this.outline.response;
    for (const part of positionsIn(this.sampler)) {
      const fit = part instanceof Fit ? part : new Fit(this.model, this.arena);
      if (fit !== part) fit.state.selection = part;
      const { state } = fit.selection;
      state.coefficients[0] -= centre;
      for (let j = 0; j < state.coefficients.length; j++) state.coefficients[j] /= scale;
      if (this.model.family.hasNoise) fit.selection.noiseVariance /= scale ** 2;
      // Which of an ordinal model's cuts is the intercept depends on the response.
      const firstCut = ({ own }) => own.reported(state.parameters, 0)[0];
      if (this.model.parameterShift < 0) state.coefficients[0] += firstCut(this.model.likelihood) - firstCut(before);
      fit.recompute();
    }
    this.settleHotRungs();
    return y;
  }

  /** Only the cold state was drawn with the new response. The others must forget the old one before any swap. */
  settleHotRungs() {
    const { rungs = [], spacing } = this.sampler.state.sampler?.state ?? {};
    for (let rung = 1; rung < rungs.length; rung++) {
      for (let step = 0; step < SETTLING_STEPS; step++)
        rungs[rung].explore(spacing.state.inverseTemperatures[rung], false);
    }
  }
}
