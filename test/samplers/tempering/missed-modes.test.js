// Data that the model does not fit give modes that data from the prior never have.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Random } from "#src/math/random.js";
import { logSumExp, normalLogDensity } from "#src/math/special.js";
import { range, sum } from "#src/math/statistics.js";
import { ChainSearch } from "#src/samplers/tempering/chain-search.js";
import { after, codesOf, Job, named } from "../../engine/drive.js";
import { awkwardTable, KINDS } from "../../support/awkward-mixtures.js";
import { mixtureEvidence } from "../../support/mixture-evidence.js";
import { EDGE_TARGETS, TARGETS } from "./targets.js";

const jobOn = ({ data, model }, run) => new Job(data, { model, run: { seed: 1, ...run } });

function expectExact(result, { means = {}, logEvidence }) {
  for (const [name, truth] of Object.entries(means)) {
    const { mean, mcse, ess } = named(result.parameters, name);
    expect(ess, name).toBeGreaterThan(200);
    expect(Math.abs(mean - truth), name).toBeLessThan(4 * mcse);
  }
  if (logEvidence === undefined) return;
  expect(result.logEvidence.se).toBeLessThan(0.2);
  expect(Math.abs(result.logEvidence.estimate - logEvidence)).toBeLessThan(4 * result.logEvidence.se);
}

describe("awkward mixtures", () => {
  test("have a reference that agrees with a list of every allocation", () => {
    const { data, model, logEvidence } = TARGETS["three components"];
    const found = mixtureEvidence(data.y, 3, model.prior);
    expect(found.se).toBeLessThan(0.05);
    expect(Math.abs(found.logEvidence - logEvidence)).toBeLessThan(4 * found.se);
  });

  test.each(Object.keys(KINDS))("auto converges to the evidence of %s", (kind) => {
    const { columns, model, checked, faultsOf } = awkwardTable(kind, 0);
    const result = jobOn({ data: columns, model }).finish();
    expect([checked, result.diagnostics.converged, faultsOf(result)]).toEqual([1, true, []]);
  });
});

/** A Cauchy line through the origin, with 40 rows of high leverage that favour the other sign. A grid gives the answer. */
function leverage() {
  const random = new Random("leverage");
  const x = range(240).map((row) => (row < 200 ? random.normal() : 6 + 0.1 * random.normal()));
  const y = x.map((each, row) => (row < 200 ? each : -each) + 0.5 * random.cauchy());
  const grid = range(6000).map((i) => i / 1000 - 3);
  const termsAt = (b) => y.map((each, row) => -Math.log(0.5 * Math.PI * (1 + 4 * (each - b * x[row]) ** 2)));
  const logs = grid.map((b) => normalLogDensity(b, 0, 2) + sum(termsAt(b)));
  const total = logSumExp(logs);
  return {
    data: { x, y },
    model: { type: "custom", parameters: { b: { prior: "normal(0, 2)" } }, likelihood: "y ~ cauchy(b * x, 0.5)" },
    means: { b: sum(grid.map((b, i) => b * Math.exp(logs[i] - total))) },
    logEvidence: total - Math.log(1000),
  };
}

/** Three clusters of equal size for two components, which can leave out either end. */
function threeClusters() {
  const random = new Random("clusters");
  const half = range(75).map((row) => (row < 50 ? 9 : 0) + random.normal());
  const y = [...half, ...half.map((each) => -each)];
  const prior = { mean: { mean: 0, sd: 10 }, variance: { shape: 3, rate: 6 }, concentration: 1 };
  return {
    data: { y },
    model: { type: "normal-mixture", response: "y", components: 2, prior },
    logEvidence: mixtureEvidence(y, 2, prior, [], 20_000).logEvidence,
  };
}

describe.each([
  ["a robust line with points of leverage", leverage(), ({ terrain }) => terrain.survey],
  ["a mixture with too few components", threeClusters(), ({ hill }) => hill],
])("%s", (_, target, foundIn) => {
  /** As if the first search had found only the second mode. */
  const misled = (run) => {
    const job = jobOn(target, run);
    const found = foundIn(job.problem.outline);
    Object.assign(found, { modes: [found.modes[1]], doubt: undefined });
    return job;
  };

  test("has its modes weighed", () => expectExact(jobOn(target).finish(), target));

  test("has them weighed even if the first search missed one, since each chain searches too", () => {
    const job = misled();
    const { result: first } = job.round();
    expect([first.diagnostics.converged, first.logEvidence]).toEqual([false, null]);
    const result = job.finish();
    expect(result.diagnostics).toMatchObject({ converged: true, sampler: "tempered" });
    expect(codesOf(result)).toContain("tempering_turned_on");
    expectExact(result, target);
  });

  test("would be converged and wrong if no chain did", () => {
    const spy = vi.spyOn(ChainSearch.prototype, "step").mockImplementation(() => {});
    onTestFinished(() => spy.mockRestore());
    const { diagnostics, logEvidence } = misled().finish();
    expect(diagnostics.converged).toBe(true);
    expect(target.logEvidence - logEvidence.estimate).toBeGreaterThan(10 * logEvidence.se);
  });

  test("gives the same bits wherever it is paused", () => {
    const run = { chains: 2, warmup: 12, iterations: 5 };
    expect(misled(run).finish(() => after(23))).toEqual(misled(run).finish());
  });

  test("has no standard error for its evidence until states have crossed the ladder", () => {
    const job = new Job(target.data, {
      model: target.model,
      sampler: { type: "tempered" },
      run: { seed: 1, iterations: 30 },
    });
    expect(job.finish().logEvidence?.se ?? null).toBeNull();
  });
});

test.each(Object.keys(EDGE_TARGETS))("auto finds the mass at the bound of %s", (name) => {
  expectExact(jobOn(EDGE_TARGETS[name], { chains: 2, warmup: 300, iterations: 1000 }).finish(), EDGE_TARGETS[name]);
});
