import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { afterAll, expect, test } from "vitest";
import { readInline } from "#src/data/read/read-table.js";
import { firstPlan, prepare, Session } from "#src/engine/engine.js";
import { newMemory, OUT_OF_ADDRESSES } from "#src/math/kernels/memory.js";
import { range } from "#src/math/statistics.js";
import { TemperaError } from "#src/spec/errors.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { encode } from "#src/storage/bytes.js";
import { Pools } from "#workers/pools.js";
import { MODEL, sampleCsv } from "../http/samples.js";

const pools = new Pools(2, STANDARD_LIMITS, 0);
afterAll(() => pools.close());

test("a shared pool's threads give the bits of a lone one, for the main fit and for folds", async () => {
  const table = await readInline({ csv: sampleCsv({ rows: 60, columns: 1100, binary: true }) }, {}, STANDARD_LIMITS);
  const asked = { model: MODEL, run: { seed: 1, chains: 2, warmup: 30, iterations: 30 }, validation: { folds: 2 } };
  const problem = prepare(specSchema.parse(asked), table, STANDARD_LIMITS);
  const { tasks } = firstPlan(problem.spec);
  const slice = (threads, task) => {
    const contents = { spec: JSON.stringify(problem.spec), problem: encode(problem), table: encode(table) };
    const inputs = { key: "wide", bytes: 1, contents };
    return threads.run("slice", { inputs, task, seconds: 1000, pause: new Int32Array(1) });
  };
  // The main fit comes again after the folds have taken its place.
  const all = [...tasks, ...tasks.slice(0, 2)];
  const reports = await Promise.all(all.map((task) => pools.serve({ id: "a", bytes: 1 }, (each) => slice(each, task))));
  const lone = new Session(problem, table);
  for (const [i, task] of all.entries()) {
    expect(Buffer.compare(reports[i].checkpoint, lone.run(task, undefined, () => false).checkpoint), task.slot).toBe(0);
  }
});

test("a job that runs out of addresses in its shared pool goes on in threads with memories of their own", async () => {
  const [job, used] = [{ id: "a", bytes: 1 }, []];
  const work = async (threads) => {
    if (used.push(threads) === 1) throw new TemperaError("limit_exceeded", OUT_OF_ADDRESSES);
    return "done";
  };
  expect(await pools.serve(job, work)).toBe("done");
  await pools.serve({ ...job, bytes: 2 ** 30 }, work);
  expect(used[1]).not.toBe(used[0]);
  expect(used[2]).toBe(used[1]);
});

test("a job keeps the threads with which it began, and the shared pool is free once its job is dismissed", async () => {
  const threadsOf = (id) => pools.serve({ id, bytes: 2 ** 30 }, async (threads) => threads);
  await sleep(5);
  const [ofFirst, ofSecond] = [await threadsOf("first"), await threadsOf("second")];
  expect(await threadsOf("first")).toBe(ofFirst);
  pools.dismiss("first");
  await sleep(5);
  expect(await threadsOf("second")).toBe(ofSecond);
  expect([ofFirst, ofSecond]).not.toContain(await threadsOf("third"));
  expect(ofFirst).not.toBe(ofSecond);
});

const SHARER = `
  const { parentPort, workerData: { arenaUrl, mark } } = require("node:worker_threads");
  import(arenaUrl).then(({ Arena }) => {
    let fills = 0;
    try {
      new Arena(true).common("design", 3e6, () => {
        throw new Error("A builder that fails hands its turn on.");
      });
    } catch {}
    const design = new Arena(true).common("design", 3e6, (values) => fills++ + values.fill(mark)[0]);
    const own = Array.from({ length: 40 }, (_, i) => new Arena().doubles(1 + 9973 * i));
    const wereZero = own.every((values) => values.every((value) => value === 0));
    for (const values of own) values.fill(mark);
    parentPort.postMessage({ fills, wereZero, design, own });
  });`;

test("threads that share a memory build a design once, and keep their other arrays apart", async () => {
  const arenaUrl = new URL("../../dist/src/math/kernels/arena.js", import.meta.url).href;
  const shared = { ...newMemory(), arenaUrl };
  const threads = range(4).map((i) => new Worker(SHARER, { eval: true, workerData: { ...shared, mark: i + 1 } }));
  const reports = (await Promise.all(threads.map((thread) => once(thread, "message")))).flat();
  expect(reports.map(({ fills }) => fills).sort()).toEqual([0, 0, 0, 1]);
  const builder = 1 + reports.findIndex(({ fills }) => fills === 1);
  for (const [i, { wereZero, design, own }] of reports.entries()) {
    expect(wereZero).toBe(true);
    expect(design.every((value) => value === builder)).toBe(true);
    expect(own.every((values) => values.every((value) => value === i + 1))).toBe(true);
  }
});
