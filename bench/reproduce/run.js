// Runs one chain outside the engine, so that an experiment can see each sample and the CPU time that led to it.

import { fit } from "#src/engine/fit.js";
import { regression } from "#src/engine/kinds/regression-kind.js";
import { prepare } from "#src/engine/prepare.js";
import { threadCpuSeconds } from "#src/engine/run/clock.js";
import { Arena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { mean } from "#src/math/statistics.js";
import { FIRST_PARAMETER, firstIndicator, Observation, quantityCount } from "#src/models/observation.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { inline, tableOf } from "./data.js";
import { samplerOf } from "./methods.js";

/** The publications keep every tenth sweep. */
export const THINNING = 10;
const LEARNING_SPACING = 1.05;

export class Run {
  /** Of set-up and sampling, and not of what is done with the samples. */
  seconds = 0;
  /** An adaptive sampler's mean and variance of the first coefficient, at iterations that lie ever further apart. */
  learning = [];
  #iteration = 0;
  #arena = new Arena();

  /** Starts a chain and takes it through its pilot run and its burn-in, which by default is the sampler's warm-up. */
  constructor(data, method, seed, burnIn) {
    const table = tableOf(data);
    const asked = specSchema.parse({ model: data.model, sampler: samplerOf(method, data) });
    const { spec, outline } = prepare(asked, table, STANDARD_LIMITS);
    this.pace = method.pace ?? 1;
    this.outline = outline;
    this.observation = new Observation(quantityCount(outline));
    const warmup = burnIn === undefined ? spec.run.warmup : this.pace * burnIn;
    this.#timed(() => {
      const context = { random: new Random(method.label, seed), arena: this.#arena, warmup, chain: seed, chains: 4 };
      const model = regression.build(outline, table, this.#arena);
      this.sampler = regression.samplers[method.type].create(model, context, spec.sampler);
      if (method.startsFull) this.sampler.startingTerms = () => model.free;
      this.sampler.start();
      while (this.sampler.state.pilot?.isDone === false) this.sampler.step(0);
    });
    this.#advance(warmup);
  }

  /** The state after some more sweeps. */
  sample(sweeps = THINNING) {
    const { outline, observation } = this;
    this.#advance(this.pace * sweeps);
    observation.clear();
    this.sampler.observe(observation);
    const { count, indices, values } = observation.draw;
    const all = new Float64Array(quantityCount(outline));
    for (let i = 0; i < count; i++) all[indices[i]] = values[i];
    const end = FIRST_PARAMETER + outline.variables.length;
    const sigma = outline.spec.family === "gaussian" ? all[end] : 1;
    return {
      coefficients: all.subarray(FIRST_PARAMETER, end),
      sigma,
      indicators: all.subarray(firstIndicator(outline)),
    };
  }

  /** The pseudo-priors as they stand, whether learnt or taken from the pilot run. */
  get learnt() {
    const { adaptation, pilot } = this.sampler.state;
    const moments = (adaptation ?? pilot)?.state.moments;
    return moments && { means: [...moments.means], variances: [...moments.variances] };
  }

  /** Frees the chain. */
  end() {
    const { acceptance } = this.sampler.report();
    this.#arena.release();
    return { seconds: this.seconds, acceptance, learning: this.learning };
  }

  #advance(iterations) {
    this.#timed(() => {
      for (let step = 0; step < iterations; step++) {
        this.sampler.step(this.#iteration++);
        if (this.sampler.state.adaptation) this.#noteLearning();
      }
    });
  }

  #noteLearning() {
    if (this.#iteration < LEARNING_SPACING * (this.learning.at(-1)?.iteration ?? 0)) return;
    const { means, variances } = this.learnt;
    this.learning.push({ iteration: this.#iteration, mean: means[0], variance: variances[0] });
  }

  #timed(work) {
    const start = threadCpuSeconds();
    work();
    this.seconds += threadCpuSeconds() - start;
  }
}

/** The posterior by `auto`: inclusion probabilities, their typical error, and each coefficient's moments when it is in. */
export async function referencePosterior(data, length) {
  const run = { seed: 1, maxSeconds: STANDARD_LIMITS.seconds, ...length };
  const { variables, parameters } = await fit(inline(data), { model: data.model, run });
  const inclusions = variables.map(({ inclusion }) => inclusion.probability);
  const means = parameters.map((each, j) => each.mean / inclusions[j]);
  const variances = parameters.map((each, j) => (each.sd ** 2 + each.mean ** 2) / inclusions[j] - means[j] ** 2);
  const error = Math.sqrt(mean(variables.map(({ inclusion }) => (inclusion.mcse ?? 0) ** 2)));
  return { inclusions, error, means, variances };
}
