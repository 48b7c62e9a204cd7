import { describe, expect, test, vi } from "vitest";
import { drawsCsv, predict } from "#src/engine/engine.js";
import { fit } from "#src/engine/fit.js";
import { fitOnThreads } from "#src/engine/fit-threads.js";
import { Random } from "#src/math/random.js";
import { mean, range } from "#src/math/statistics.js";
import { TermSets } from "#src/regression/sampling/quadratic/term-sets.js";
import { resultSchema } from "#src/spec/result.js";
import { exactGPrior } from "../support/g-prior.js";
import { generate } from "../support/tables.js";
import { after, codesOf, fitted, Job, named, refusalOf, regression } from "./drive.js";

const data = generate({ slopes: [1, 0, 0.3, 0.2], correlation: 0.6 });
const jobOf = (run, rest) => new Job(data, regression({}, { run, ...rest }));
const linesOf = ({ problem, checkpoints }) => [...drawsCsv(problem, checkpoints)].join("").trim().split("\n").slice(1);

describe("a run to a target", () => {
  test.each(["auto", "adaptive-ims"])("by %s ends with every figure of the stop rule met", (type) => {
    const result = resultSchema.parse(jobOf({ targetEss: 3000 }, { sampler: { type } }).finish());
    expect(result).toMatchObject({ diagnostics: { converged: true, sampler: type }, warnings: [] });
    const monitored = [result.diagnostics.logLikelihood, result.parameters[0], result.parameters.at(-1)];
    for (const { name, inclusion } of result.variables) {
      const { probability: p, mcse, ess, rhat } = inclusion;
      expect(mcse).toBeLessThanOrEqual(Math.sqrt(Math.max(p * (1 - p), 0.0475) / 3000));
      if (p > 0.05 && p < 0.95)
        expect([rhat < 1.01, ess]).toEqual([true, expect.closeTo((p * (1 - p)) / mcse ** 2, 3)]);
      if (p >= 0.5) monitored.push(named(result.parameters, name));
    }
    for (const { ess, rhat } of monitored) expect([ess >= 3000, rhat < 1.01]).toEqual([true, true]);
  });

  test("has errors, over many seeds, of the size that it reports", () => {
    const exact = exactGPrior(data);
    const scores = range(60).map((seed) => {
      const run = { seed, chains: 2, targetEss: 800 };
      const { variables, parameters } = fitted(data, { prior: exact.prior }, { run });
      return ["x2", "x3", "x4"].map((name) => {
        const [{ inclusion }, slope] = [named(variables, name), named(parameters, name)];
        return [
          (inclusion.probability - exact.inclusion[name]) / inclusion.mcse,
          (slope.mean - exact.mean[name]) / slope.mcse,
        ];
      });
    });
    for (const figure of range(2)) {
      const z = scores.flat().map((pair) => pair[figure]);
      expect(Math.abs(Math.sqrt(mean(z.map((value) => value ** 2))) - 1)).toBeLessThan(0.2);
      expect(Math.abs(mean(z))).toBeLessThan(0.3);
    }
  });

  test("is the same through the library, on one thread or two", async () => {
    const spec = regression({}, { validation: { folds: 2, baselines: ["stepwise"] }, run: { targetEss: 200 } });
    const expected = new Job(data, spec).finish();
    const onThreads = await fitOnThreads({ columns: data }, spec, { threads: 2 });
    for (const result of [await fit({ columns: data }, spec), onThreads.result]) {
      expect({ ...result, cpuSeconds: 0, wallSeconds: 0 }).toEqual(expected);
    }
  });
});

describe("a run of fixed length", () => {
  test.each([
    [500, 1000],
    [7, 2300],
  ])("of %i iterations, extended to %i, equals one that was never stopped", (first, total) => {
    const [job, whole] = [first, total].map((iterations) => jobOf({ chains: 2, iterations }));
    job.finish();
    expect(job.extend({ iterations: total }).finish()).toEqual(whole.finish());
    expect(linesOf(job)).toEqual(linesOf(whole));
    expect(() => job.extend({ iterations: total - 1 })).toThrow(`have run ${total} iterations`);
  });

  test("stores every thin-th draw, and estimates from them all", () => {
    const [all, thinned] = [1, 7].map((thin) => jobOf({ chains: 1, iterations: 700, thin, targetEss: 50 }));
    const [full, sparse] = [all.finish(), thinned.finish()];
    const valuesOf = (job) => linesOf(job).map((line) => line.split(",").slice(3).join());
    expect(valuesOf(thinned)).toEqual(valuesOf(all).filter((_, i) => i % 7 === 6));
    expect([sparse.variables, sparse.diagnostics]).toEqual([full.variables, full.diagnostics]);
    expect([codesOf(full), codesOf(sparse)]).toEqual([[], ["few_draws"]]);
    expect(refusalOf(data, regression({}, { run: { iterations: 5, thin: 6 } })).path).toBe("run.thin");
  });

  test.each([1, 5])("of %i iterations claims no precision", (iterations) => {
    const result = resultSchema.parse(jobOf({ chains: 1, iterations, warmup: 0, targetEss: 1 }).finish());
    expect(result.diagnostics).toMatchObject({ converged: false, iterations, minEss: null });
    expect(result.warnings[0].message).toContain("too few draws");
  });

  test("that ran out of time gives way to a targetEss", () => {
    const job = jobOf({ iterations: 1e6 });
    job.round();
    job.slice(job.plan.tasks[0], after(100));
    job.extend({ targetEss: 500 });
    expect(job.plan.tasks.map(({ iterations }) => iterations)).toEqual([1100, 1100, 1100, 1100]);
    expect(job.finish().diagnostics).toMatchObject({ converged: true, iterations: 1100 });
  });
});

describe("a run that is cut short", () => {
  const uncut = jobOf({ targetEss: 2000 }).finish();

  test("in warm-up says so, however well its chains agree, and can be extended", () => {
    const job = jobOf({ targetEss: 1, warmup: 2000 });
    for (const task of job.plan.tasks) job.slice(task, after(1500));
    const { result, progress, next } = job.merge("timeout", 600);
    expect(resultSchema.parse(result).diagnostics).toMatchObject({ converged: false, iterations: 0 });
    expect(result.warnings[0].message).toMatch(/maxSeconds \(600\).*warm-up, of 2000 iterations, has not ended/);
    expect([result.partial, next, progress.fraction]).toEqual([undefined, undefined, 1]);
    expect(job.extend({ maxSeconds: 700 }).finish()).toEqual(
      jobOf({ maxSeconds: 700, targetEss: 1, warmup: 2000 }).finish(),
    );
  });

  test("at the end of a round does not begin another", () => {
    const job = jobOf({ targetEss: 1e5 });
    for (const task of job.plan.tasks) job.slice(task);
    const { result, next } = job.merge("round", 601);
    expect([next, result.diagnostics.converged, codesOf(result)]).toEqual([undefined, false, ["not_converged"]]);
  });

  test("with chains of any lengths gives estimates within their errors, and loses nothing", () => {
    const random = new Random("lengths");
    for (let trial = 0; trial < 8; trial++) {
      const job = jobOf({ targetEss: 2000 });
      const tasks = job.plan.tasks.slice(trial % 3);
      for (const [i, task] of tasks.entries()) job.slice(task, after(i === 0 ? 700 : 1 + random.below(800)));
      const { result, progress } = job.merge("interim", 1);
      expect(resultSchema.parse(result)).toMatchObject({ partial: true, diagnostics: { converged: false } });
      expect(progress.fraction).toBeLessThan(1);
      result.parameters.forEach((found, i) => {
        const expected = uncut.parameters[i];
        expect(Math.abs(found.mean - expected.mean)).toBeLessThan(4 * Math.hypot(found.mcse, expected.mcse));
      });
      expect(job.finish()).toEqual(uncut);
    }
  });

  test("by the library's clock still has a result", async () => {
    const result = await fit({ columns: data }, regression({}, { validation: {}, run: { maxSeconds: 1e-9 } }));
    expect(codesOf(resultSchema.parse(result))).toEqual(["not_converged", "warm_up_only", "validation_incomplete"]);
  });

  test("before any chain has run has no result", () => {
    const job = jobOf({});
    for (const ask of [() => job.merge("interim"), () => predict(job.problem, {}, job.table)]) {
      expect(ask).toThrow(expect.objectContaining({ code: "no_result_yet" }));
    }
  });
});

describe("when two sets of variables explain the response equally well", () => {
  // x1 + x2 + x3 and x4 + x5 + x6 are both the signal.
  const {
    y: noise,
    x1,
    x2,
    x3: signal,
    x4,
    x5,
    x6: blur,
  } = generate({ rows: 60, slopes: [0, 0, 0, 0, 0, 0], seed: 3 });
  const rest = (a, b, more) => signal.map((value, i) => 2 * value - a[i] - b[i] + more * blur[i]);
  const y = signal.map((value, i) => 2 * value + 0.1 * noise[i]);
  const rivals = { x1, x2, x3: rest(x1, x2, 0), x4, x5, x6: rest(x4, x5, 0.001), y };
  const exact = exactGPrior(rivals, { g: 1e4, probability: 0.2 });

  const expectExact = ({ variables }) => {
    expect(Math.abs(exact.inclusion.x1 - 0.5)).toBeLessThan(0.4);
    for (const { name, inclusion } of variables) {
      expect(Math.abs(inclusion.probability - exact.inclusion[name])).toBeLessThan(4 * inclusion.mcse);
    }
  };

  test("auto passes between them", () => {
    const result = new Job(rivals, regression({ prior: exact.prior }, { run: { targetEss: 200 } })).finish();
    expect(result.diagnostics).toMatchObject({ converged: true, sampler: "auto" });
    expectExact(result);
  });

  test("if it could not, it would turn to tempering, say so, and weigh them rightly", ({ onTestFinished }) => {
    const withoutBlocks = vi.spyOn(TermSets.prototype, "draw").mockReturnValue([]);
    onTestFinished(() => withoutBlocks.mockRestore());
    const job = new Job(rivals, regression({ prior: exact.prior }, { run: { targetEss: 200 } }));
    const first = job.round();
    expect(first.result.diagnostics).toMatchObject({ converged: false, sampler: "auto" });
    job.slice(job.plan.tasks[1], after(10));
    expect(job.merge("interim").result.diagnostics).toMatchObject({
      converged: false,
      sampler: "tempered",
      iterations: 0,
    });
    const result = job.finish();
    expect(result.diagnostics).toMatchObject({ converged: true, sampler: "tempered" });
    expect(codesOf(result)).toContain("tempering_turned_on");
    expectExact(result);
  });
});

describe("a run that ends at its time limit", () => {
  const data = generate({});
  const cutShort = (steps, chains = 4) => {
    const job = new Job(data, regression({}, { run: { targetEss: 100, iterations: 5000 } }));
    for (const task of job.plan.tasks.slice(0, chains)) job.slice(task, after(steps));
    return job.merge("timeout").result;
  };

  test("has converged if it meets the rule, though its round was cut short", () => {
    expect(cutShort(800)).toMatchObject({ diagnostics: { converged: true }, warnings: [] });
  });

  test("has not if some chains have yet to run", () => {
    const { diagnostics, warnings } = cutShort(800, 3);
    expect(diagnostics.converged).toBe(false);
    expect(warnings[0].message).toContain("only 3 of the 4 chains");
  });

  test("marks its figures if they are from warm-up, even in the middle of the search for modes", () => {
    for (const steps of [1, 3, 60]) {
      const result = cutShort(steps);
      expect(result.diagnostics).toMatchObject({ converged: false, warmingUp: true });
      expect(codesOf(result)).toEqual(["not_converged", "warm_up_only"]);
    }
  });
});
