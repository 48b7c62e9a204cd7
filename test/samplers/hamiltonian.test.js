// Holds the Hamiltonian moves, the search for modes and the bridge to a normal to exact answers.
import { describe, expect, test } from "vitest";
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { mean, range } from "#src/math/statistics.js";
import { MixtureModel } from "#src/models/mixture/mixture-model.js";
import { OrderedMixtureDensity } from "#src/models/mixture/ordered-density.js";
import { FittedNormal, patternOf } from "#src/models/modes/fitted-normal.js";
import { FisherFit } from "#src/samplers/hamiltonian/fisher-fit.js";
import { KernelMetric } from "#src/samplers/hamiltonian/metric.js";
import { Nuts } from "#src/samplers/hamiltonian/nuts.js";
import { after, codesOf, Job, named } from "../engine/drive.js";
import { average, discrepancies } from "../support/averages.js";
import { correlatedLines, SCHOOLS, TARGETS, twoNormals, VECTOR_TARGETS } from "./tempering/targets.js";

const jobOn = ({ data, model }, run, type = "auto") =>
  new Job(data, { model, sampler: { type }, run: { seed: 1, ...run } });
const custom = (parameters, rest) => ({ model: { type: "custom", parameters, ...rest } });

function expectExact(result, { means, sds = {}, logEvidence }) {
  for (const [name, truth] of Object.entries(means)) {
    const { mean, mcse, ess } = named(result.parameters, name);
    expect(ess, name).toBeGreaterThan(200);
    expect(Math.abs(mean - truth), name).toBeLessThan(4 * mcse);
  }
  for (const [name, truth] of Object.entries(sds)) expect(named(result.parameters, name).sd / truth).toBeCloseTo(1, 1);
  if (logEvidence === undefined) return expect(result.logEvidence).toBeNull();
  expect(result.logEvidence.se).toBeLessThan(0.3);
  expect(Math.abs(result.logEvidence.estimate - logEvidence)).toBeLessThan(4 * result.logEvidence.se);
}

describe("an orbit whose steps are far too long for a funnel's neck", () => {
  /** v is normal with sd 2, and x is normal with variance exp(v). */
  const funnel = {
    update(phase) {
      const [v, x] = phase.z;
      phase.logDensity = -(v * v) / 8 - v / 2 - (x * x * Math.exp(-v)) / 2;
      phase.slope[0] = -v / 4 - 0.5 + (x * x * Math.exp(-v)) / 2;
      phase.slope[1] = -x * Math.exp(-v);
    },
  };
  const EXACT = { v: 0, "v²": 4, "v < -3": 0.0668072, "x² / exp v": 1 };
  const faultsOf = (spoil) => {
    const nuts = new Nuts(2, 1, new Random("funnel"));
    spoil(nuts);
    const found = average(Object.keys(EXACT), 40_000, () => {
      nuts.move(funnel, 1.2);
      const [v, x] = nuts.current.z;
      return [v, v * v, Number(v < -3), x * x * Math.exp(-v)];
    });
    return discrepancies(found, new Map(Object.entries(EXACT).map(([name, mean]) => [name, { mean, se: 0 }])));
  };

  test("keeps its target", () => expect(faultsOf(() => {})).toEqual([]));
  test("does not keep it without the check on the way back", () => {
    const spoil = (nuts) => {
      const integrate = nuts.integrate.bind(nuts);
      nuts.integrate = (potential, from, to, ...rest) =>
        to === nuts.check ? 1e9 : integrate(potential, from, to, ...rest);
    };
    expect(faultsOf(spoil)).not.toEqual([]);
  });
});

describe("a fitted normal", () => {
  const random = new Random("normal");
  const draw = (length) => new Float64Array(length).map(() => random.normal());
  const randomNormal = (blocks) => {
    const normal = new FittedNormal(patternOf(blocks, Infinity));
    const { dimension, state } = normal;
    state.mean.set(draw(dimension));
    state.diagonal.set(draw(dimension).map((each) => Math.exp(each / 3)));
    state.lower.set(draw(state.lower.length).map((each, at) => (at % dimension > at / dimension ? each / 3 : 0)));
    return normal;
  };
  const expectSame = (found, wanted, digits = 10) => {
    for (const [i, each] of found.entries()) expect(each).toBeCloseTo(wanted[i], digits);
  };

  test("has maps that agree with each other, on the kernels too", () => {
    const normal = randomNormal([{ length: 50, isByGroup: true }, { length: 4 }, { length: 1 }]);
    expect(normal.pattern.leading).toBe(5);
    const [z, g, x, back, byZ, other] = range(6).map(() => draw(55));
    normal.place(z, x);
    normal.whiten(x, back);
    expectSame(back, z);
    normal.pullBack(g, byZ);
    expect(mean(byZ.map((each, i) => each * z[i]))).toBeCloseTo(
      mean(g.map((each, j) => each * (x[j] - normal.state.mean[j]))),
      10,
    );
    withArena((arena) => {
      const metric = new KernelMetric(normal, arena).of(normal);
      expect(metric).not.toBe(normal);
      metric.place(z, other);
      expectSame(other, x);
      metric.pullBack(g, other);
      expectSame(other, byZ);
    });
  });

  test("learns a normal target from its gradients", () => {
    const [target, learnt] = range(2).map(() => randomNormal([{ length: 4 }]));
    const fit = new FisherFit(learnt.pattern);
    const [x, z, u] = range(3).map(() => draw(4));
    for (let count = 1; count <= 600; count++) {
      target.place(draw(4), x);
      learnt.whiten(x, z);
      const heightAt = (at) => {
        learnt.place(at, x);
        return -0.5 * target.whiten(x, u);
      };
      fit.add(
        z,
        z.map((each, i) => (heightAt(z.with(i, each + 1)) - heightAt(z.with(i, each - 1))) / 2),
      );
      if (count % 100 === 0) fit.correct(learnt);
    }
    for (const part of ["mean", "diagonal", "lower"]) expectSame(learnt.state[part], target.state[part], 5);
  });
});

describe("a single mode", () => {
  test.each(Object.keys(VECTOR_TARGETS))("auto converges on %s with no ladder to the prior", (name) => {
    const result = jobOn(VECTOR_TARGETS[name], { targetEss: 4000 }).finish();
    expect(result.diagnostics).toMatchObject({ converged: true, divergences: 0, tempering: { reference: "normal" } });
    expectExact(result, VECTOR_TARGETS[name]);
  });

  test("a funnel at a correlation of ±1 between group effects is not taken for another mode", () => {
    const target = correlatedLines();
    const result = jobOn(target, { chains: 2, warmup: 400, iterations: 2000 }).finish();
    expect(result.diagnostics.tempering.reference).toBe("normal");
    expectExact(result, target);
  });

  test.each([
    ["the eight schools", SCHOOLS],
    ["a share", TARGETS["a share of a text column"]],
    ["a prior that is cut off", TARGETS["a prior that is cut off"]],
  ])("over 30 seeds, the errors in the evidence and a mean of %s are as large as reported", (_, target) => {
    const job = jobOn(target, { chains: 1, iterations: 600 });
    const { plan } = job;
    const errors = range(30).map((seed) => {
      Object.assign(job, { plan, checkpoints: {} }).problem.spec.run.seed = seed;
      const { logEvidence, parameters } = job.finish();
      const [{ name, mean, mcse }] = parameters;
      return [(logEvidence.estimate - target.logEvidence) / logEvidence.se, (mean - target.means[name]) / mcse];
    });
    for (const part of [0, 1]) {
      // The central 99.9% of χ² with 30 degrees of freedom, over 30.
      expect(mean(errors.map((error) => error[part] ** 2))).toBeGreaterThan(0.36);
      expect(mean(errors.map((error) => error[part] ** 2))).toBeLessThan(2.07);
    }
  });

  test("a spec that declines the evidence gets none, no warning and two rungs", () => {
    const sampler = { type: "auto", evidence: false };
    const result = new Job(SCHOOLS.data, { model: SCHOOLS.model, sampler, run: { seed: 1 } }).finish();
    expect([result.warnings, result.diagnostics.adaptation.rungs]).toEqual([[], 2]);
    expectExact(result, { means: SCHOOLS.means });
  });

  test("trajectories that diverge are counted, and keep a run from converging", () => {
    // A wall so steep that no halving of a step can follow it.
    const steep = custom({ x: {} }, { logDensity: "-x^2 / 2 - 1e12 * max(x - 1.5, 0)^2" });
    const { diagnostics, warnings } = jobOn(steep, { iterations: 3000 }).finish();
    expect(diagnostics.minEss).toBeGreaterThan(1000);
    expect(diagnostics.converged).toBe(false);
    expect(warnings[0].message).toContain(`${diagnostics.divergences} of 12000 trajectories diverged`);
  });

  test("an improper posterior does not converge", () => {
    const ridge = custom({ a: {}, b: {} }, { logDensity: "-(a + b)^2" });
    const result = jobOn(ridge, { chains: 2, warmup: 300, iterations: 1500 }).finish();
    expect(result.diagnostics.converged).toBe(false);
    expect(codesOf(result)).toContain("improper_posterior");
  });
});

describe("more than one mode", () => {
  test.each([
    [
      "a narrow mode with a small basin",
      twoNormals(5, 5, [
        [-1, 1],
        [2.5, 0.15],
      ]),
    ],
    [
      "a spike on a broad mode",
      twoNormals(4, 3, [
        [0, 1],
        [0.3, 0.05],
      ]),
    ],
    [
      "two modes in 14 dimensions",
      twoNormals(14, 3, [
        [-1.5, 0.6],
        [1.5, 0.4],
      ]),
    ],
  ])("auto weighs %s by tempering", (_, target) => {
    const result = jobOn(target, {
      warmup: 400,
      iterations: target.model.parameters.x.size < 10 ? 3000 : 500,
    }).finish();
    expect(result.diagnostics.tempering.reference).toBeUndefined();
    expectExact(result, target);
  });

  test("a density with a step keeps to slices", () => {
    const stepped = custom({ x: { prior: "uniform(0, 1)" } }, { logLikelihood: "log(3) * (x > 0.5)" });
    const result = jobOn(stepped, { chains: 2, warmup: 300, iterations: 2000 }).finish();
    expect(result.diagnostics.divergences).toBeUndefined();
    expectExact(result, { means: { x: 0.625 }, logEvidence: Math.log(2) });
  });

  test("tempered gives the same answer on a single mode", () => {
    expectExact(jobOn(SCHOOLS, { chains: 2, warmup: 400, iterations: 1500 }, "tempered").finish(), SCHOOLS);
  });
});

describe("adaptive-metropolis on the eight schools", () => {
  test("is right as a hierarchy", () => {
    const result = jobOn(SCHOOLS, { iterations: 20_000 }, "adaptive-metropolis").finish();
    expect(result.diagnostics.converged).toBe(true);
    expectExact(result, { means: SCHOOLS.means });
  });

  test("does not converge if the funnel is written out, so that it cannot be undone", () => {
    const logDensity =
      "normal_lpdf(mu, 0, 5) + cauchy_lpdf(tau, 0, 5) + sum(normal_lpdf(y, theta[group], se)) - sum((theta - mu)^2) / (2 * tau^2) - 8 * log(tau)";
    const written = {
      data: SCHOOLS.data,
      ...custom({ mu: {}, tau: { lower: 0 }, theta: { by: "group" } }, { logDensity }),
    };
    const { warnings } = jobOn(written, { iterations: 50_000, targetEss: 100 }, "adaptive-metropolis").finish();
    expect(warnings[0].message).toMatch(/stuck for [\d.]+% of the run, and at most 0.2%/);
  });
});

describe("a mixture with well separated components", () => {
  const random = new Random("separate");
  const data = { y: range(150).map((row) => [-8, 0, 0, 9, 9][row % 5] + random.normal()) };
  const target = { data, model: { type: "normal-mixture", response: "y", components: 3 } };

  test("needs no ladder, and agrees with one on its components and its evidence", () => {
    const quick = jobOn(target).finish();
    const slow = jobOn(target, { chains: 2, warmup: 500, iterations: 4000 }, "tempered").finish();
    expect(quick.diagnostics).toMatchObject({ converged: true, tempering: { reference: "normal" } });
    expect(Math.abs(quick.logEvidence.estimate - slow.logEvidence.estimate)).toBeLessThan(4 * slow.logEvidence.se);
    expect(slow.logEvidence.se).toBeLessThan(0.25);
    for (const [k, component] of quick.components.entries()) {
      for (const [part, { mean, sd }] of Object.entries(component)) {
        expect(Math.abs(mean - slow.components[k][part].mean), part).toBeLessThan(0.15 * sd);
      }
    }
    const { mean: first, mcse } = named(quick.parameters, "mean[1]");
    expect(Math.abs(first - mean(quick.components.map((each) => each.mean.mean)))).toBeLessThan(4 * mcse);
  });

  test("has the gradient that finite differences give", () => {
    withArena((arena) => {
      const model = new MixtureModel(jobOn(target).problem.outline, Float64Array.from(data.y), arena);
      const density = new OrderedMixtureDensity(model, false);
      const point = { coordinates: new Float64Array(8).map(() => random.normal()) };
      const gradient = new Float64Array(8);
      density.differentiate(point, 0.3, gradient);
      const heightAt = (j, move) => {
        const moved = { coordinates: point.coordinates.with(j, point.coordinates[j] + move) };
        density.evaluate(moved);
        return moved.logPrior + 0.3 * moved.logLikelihood;
      };
      for (const [j, slope] of gradient.entries())
        expect((heightAt(j, 1e-5) - heightAt(j, -1e-5)) / 2e-5).toBeCloseTo(slope, 5);
    });
  });

  test("is judged on its ordered components, since labels that are dealt at random always agree", () => {
    const overlapping = { data: TARGETS["three components"].data, model: TARGETS["three components"].model };
    const { warnings, parameters } = jobOn(overlapping, { iterations: 400, targetEss: 5000 }).finish();
    expect(warnings[0].message).toMatch(/of component \d has \d+ of the 5000/);
    expect(Number(warnings[0].message.match(/has (\d+)/)[1])).toBeLessThan(
      Math.min(...parameters.map(({ ess }) => ess)),
    );
  });
});

test.each([
  ["a hierarchy", VECTOR_TARGETS["groups with weak and strong data"]],
  [
    "Hamiltonian rungs, which pause one by one",
    twoNormals(40, 3, [
      [-0.5, 0.6],
      [0.5, 0.6],
    ]),
  ],
])("the same bits come of %s wherever it is paused", (_, target) => {
  const whole = jobOn(target, { chains: 1, warmup: 40, iterations: 20 });
  const paused = Object.assign(Object.create(Job.prototype), whole, { checkpoints: {} });
  expect(paused.finish(() => after(23))).toEqual(whole.finish());
});
