import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { mean, range, variance } from "#src/math/statistics.js";
import { Pool } from "#src/posterior/pool.js";
import { autoregression, SERIES, tallyOf } from "./series.js";

const FROM_R = JSON.parse(readFileSync(new URL("reference.json", import.meta.url)));
const poolOf = (chains, capacity) => new Pool(chains.map((values) => tallyOf(values, capacity)));
const [long, short] = [true, false].map((isLong) =>
  Object.keys(SERIES).filter((name) => name.startsWith("long") === isLong),
);

describe("against R's posterior", () => {
  test.each(short)("%s: every figure is the same", (name) => {
    const found = poolOf(SERIES[name]).continuous(0);
    for (const [figure, value] of Object.entries(FROM_R[name])) expect(found[figure] / value, figure).toBeCloseTo(1, 6);
  });

  test.each(long)("%s: batches of several draws lose little", (name) => {
    const found = poolOf(SERIES[name]).continuous(0);
    expect(found.mean).toBeCloseTo(FROM_R[name].mean, 12);
    // Where chains disagree, noise at long lags drags Geyer's monotone sequence down, and batches have less of it.
    expect(found.mcse / FROM_R[name].mcse).toBeGreaterThan(0.95);
    if (found.rhat < 1.01) expect(found.mcse / FROM_R[name].mcse).toBeLessThan(1.05);
    expect(found.rhat).toBeCloseTo(FROM_R[name].rhat, 3);
  });
});

describe("the error claimed is the exact one, on average over seeds", () => {
  test.each([
    { what: "single draws", capacity: 512, lengths: [400, 400, 400, 400], correlation: 0.5 },
    { what: "batches that have doubled", capacity: 512, lengths: [1100, 1100], correlation: 0.9 },
    { what: "a wide model's few batches", capacity: 32, lengths: [260, 260, 260, 260], correlation: 0 },
    { what: "few batches that are still correlated", capacity: 32, lengths: [260, 260, 260, 260], correlation: 0.9 },
    { what: "chains of unequal length", capacity: 64, lengths: [900, 300, 500], correlation: 0.6 },
  ])("with $what", ({ capacity, lengths, correlation: r }) => {
    const random = new Random("calibration");
    const found = range(300).map(() =>
      poolOf(
        lengths.map((n) => autoregression(n, r, random)),
        capacity,
      ).continuous(0),
    );
    const varianceOfSum = (n) => (n * (1 + r)) / (1 - r) - (2 * r * (1 - r ** n)) / (1 - r) ** 2;
    const exact = Math.sqrt(mean(lengths.map(varianceOfSum)) / lengths.length) / mean(lengths);
    const claimed = Math.sqrt(mean(found.map(({ mcse }) => mcse ** 2)));
    // Geyer's sequence errs on the safe side.
    expect(claimed / exact).toBeGreaterThan(0.98);
    expect(claimed / exact).toBeLessThan(1.15);
    expect(mean(found.map((each) => Number(Math.abs(each.mean) < 1.96 * each.mcse)))).toBeGreaterThan(0.91);
  });
});

describe("awkward chains", () => {
  const constant = (value) => new Array(200).fill(value);

  test("of unequal length all count in the mean and the sd", () => {
    const chains = SERIES["long and correlated"].map((values, chain) => values.slice(0, 1500 + 1000 * chain));
    const found = poolOf(chains).continuous(0);
    expect(found.mean).toBeCloseTo(mean(chains.flat()), 12);
    expect(found.sd ** 2).toBeCloseTo(variance(chains.flat()), 12);
  });

  test("that are constant, or too short, claim no precision", () => {
    for (const chains of [[constant(0.25), constant(0.25)], [[1, 2, 4, 3, 1]]]) {
      expect(poolOf(chains).continuous(0)).toMatchObject({ mcse: Number.NaN, ess: Number.NaN, rhat: Number.NaN });
    }
  });

  test("that are stuck apart disagree, and are worth about a draw each", () => {
    const { rhat, ess } = poolOf([constant(0), constant(1), constant(1), constant(1)]).inclusion(0);
    expect(rhat).toBeGreaterThan(100);
    expect(ess).toBeLessThan(8);
  });

  test("never give an inclusion an error below one draw's worth, or two for a rare state, and its ess follows from that error", () => {
    expect(poolOf([constant(0), constant(0)]).inclusion(0)).toMatchObject({ mean: 0, mcse: 2 / 400 });
    const steady = poolOf([constant(0.5), constant(0.5)].map((values) => values.map((p, i) => p + Math.sin(i) / 1e6)));
    const { mcse, ess, rhat } = steady.inclusion(0);
    expect(mcse).toBe(1 / 400);
    expect(ess).toBeCloseTo(0.25 / mcse ** 2, 3);
    expect(rhat).toBeLessThan(1.001);
  });
});
