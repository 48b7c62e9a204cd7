import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { Metrics } from "#src/jobs/maintenance/metrics.js";
import { Outage } from "#src/jobs/outage.js";
import { countSteps } from "#src/jobs/queue/fair-queue.js";
import { stepsOf } from "#src/jobs/queue/steps.js";
import { ended, sliced, started } from "#src/jobs/store/transitions.js";
import { TemperaError } from "#src/spec/errors.js";
import { Gate } from "#workers/gate.js";
import { jobCache } from "#workers/job-cache.js";
import { JobInputsCache } from "#workers/job-inputs.js";
import { MOST_STARTS, Runner } from "#workers/runner.js";
import { Overrun, Watchdog } from "#workers/watchdog.js";
import { ALLOWANCE, cost, newJob, outcome, SPEC, storeOn } from "../jobs/records.js";
import { quiet, startRedis, until } from "../support/service.js";

let redis;
let jobs;
beforeAll(async () => {
  redis = await startRedis();
  jobs = storeOn(redis.client);
});
beforeEach(() => redis.client.flushall());
afterAll(() => redis.stop());

const create = () =>
  jobs.create(newJob({ plan: { tasks: [{ slot: "a" }] } }), { spec: SPEC, problem: new Uint8Array(1) }, ALLOWANCE);
const success = (_, step) => ({
  transition: (record) => sliced(record, step, outcome(false), cost(0.1)),
  fields: { "checkpoint:a": Uint8Array.of(1) },
  seconds: 0.1,
  iterations: 0,
});

/** Runs the job's first step with `perform` in place of a thread, after `deaths` starts that came to nothing. */
async function runFirstStep(id, perform, deaths = 0) {
  const [step] = stepsOf(await jobs.record(id));
  for (let i = 0; i < deaths; i++) await jobs.update(id, (record) => started(record, step));
  await new Runner(jobs, { perform }, new Metrics(), quiet, new AbortController().signal).take("turn");
  return jobs.record(id);
}

test("a job survives any number of deaths while it saves work between them, and fails when it saves none", async () => {
  const { id } = await create();
  for (let version = 1; version <= 5; version++) {
    expect(await runFirstStep(id, success, MOST_STARTS - 1)).toMatchObject({
      status: "running",
      slots: { a: { version } },
    });
  }
  const { status, error } = await runFirstStep(id, success, MOST_STARTS);
  expect({ status, ...error }).toMatchObject({
    status: "failed",
    code: "job_crashed",
    detail: expect.stringContaining("died 10 times"),
  });
});

test("a thread's failure is tried again, and fails the job with its cause if it persists", async () => {
  const failing = (times) => {
    let calls = 0;
    return async (...args) => (calls++ < times ? Promise.reject(new RangeError("no room")) : success(...args));
  };
  expect((await runFirstStep((await create()).id, failing(2))).slots.a.version).toBe(1);
  await redis.client.flushall();
  expect((await runFirstStep((await create()).id, failing(3))).error).toEqual({
    code: "job_crashed",
    detail: expect.stringContaining("no room"),
  });
});

test("a coded fault fails the job with its code", async () => {
  const { error } = await runFirstStep((await create()).id, () =>
    Promise.reject(new TemperaError("no_finite_density", "Nowhere.")),
  );
  expect(error).toEqual({ code: "no_finite_density", detail: "Nowhere." });
});

test("a slice's work is kept until a full Redis has room for it", async () => {
  let calls = 0;
  const running = runFirstStep((await create()).id, async (...args) => {
    calls++;
    await redis.client.config("SET", "maxmemory", "1");
    return success(...args);
  });
  await until(async () => (await redis.client.info("errorstats")).includes("OOM"));
  await redis.client.config("SET", "maxmemory", "0");
  expect((await running).slots.a.version).toBe(1);
  expect(calls).toBe(1);
});

test("a step that an outage keeps from its work goes back in the fair queue, and has not crashed", async () => {
  const record = await runFirstStep((await create()).id, () => Promise.reject(new Outage("Away.")));
  expect([record.status, record.starts]).toEqual(["running", {}]);
  expect(await countSteps(redis.client)).toEqual({ waiting: 1, claimed: 0 });
});

test("a step of a later release's job is left for a worker that can read it, and lets other jobs pass", async () => {
  const [later, plain] = [await create(), await create()];
  await redis.client.hset(`tempera:job:${later.id}`, "record", JSON.stringify({ ...later, format: 99 }));
  expect((await runFirstStep(plain.id, success)).slots).toEqual({});
  expect((await runFirstStep(plain.id, success)).slots.a.version).toBe(1);
  expect(await countSteps(redis.client)).toEqual({ waiting: 2, claimed: 0 });
});

test("a cancelled job's thread is asked to pause, and is ended if it does not", async () => {
  const record = await create();
  const watchdog = new Watchdog(jobs, record.id, stepsOf(record)[0].name, Infinity, new AbortController().signal);
  const pauseAtEnd = once(watchdog.signal, "abort").then(() => watchdog.pause[0]);
  expect(watchdog.pause[0]).toBe(0);
  await jobs.update(record.id, (current) => ended(current, "cancelled"));
  expect(await pauseAtEnd).toBe(1);
  watchdog.close();
});

test("a step that is stopped at its deadline fails a job with no draws, and leaves one with draws its last merge", async () => {
  const overrun = () => Promise.reject(new Overrun(50));
  expect((await runFirstStep((await create()).id, overrun)).error.code).toBe("limit_exceeded");
  await redis.client.flushall();
  const { id } = await create();
  await runFirstStep(id, success);
  const stopped = await runFirstStep(id, overrun);
  expect([stopped.status, stepsOf(stopped).map(({ kind }) => kind)]).toEqual(["running", ["timeout"]]);
  expect((await runFirstStep(id, overrun)).error.code).toBe("limit_exceeded");
});

test("a suspect step waits for the others to leave, and they wait for it, even if it fails", async () => {
  const gate = new Gate();
  const story = [];
  const step = (name, alone) =>
    gate.pass(alone, async () => {
      story.push(`${name} in`);
      await nextTurn();
      story.push(`${name} out`);
      if (alone) throw new Error("crash");
    });
  await Promise.allSettled([step("a", false), step("b", false), step("X", true), step("c", false), step("d", false)]);
  expect(story.join()).toBe("a in,b in,a out,b out,X in,X out,c in,d in,c out,d out");
});

test("a large job's inputs are loaded only for a thread that lacks them, and kept while one holds the table", async () => {
  const record = { ...(await create()), bytes: 2 ** 30 };
  const cache = new JobInputsCache(jobs);
  const offersTo = async ({ hasModel, holdsTable }) => {
    const offers = [];
    await cache.lend(record, async ({ contents }) => {
      offers.push(contents ? "full" : "bare");
      return contents || hasModel ? { holdsTable } : undefined;
    });
    return offers;
  };
  expect(await offersTo({ hasModel: false, holdsTable: false })).toEqual(["bare", "full"]);
  expect(await offersTo({ hasModel: true, holdsTable: false })).toEqual(["bare"]);
  expect(await offersTo({ hasModel: false, holdsTable: true })).toEqual(["bare", "full"]);
  expect(await offersTo({ hasModel: false, holdsTable: true })).toEqual(["full"]);
});

test("the cache drops what was used longest ago, by count and by size", () => {
  const dropped = [];
  const recent = jobCache(({ key }) => dropped.push(key));
  const use = (key, bytes = 1) => recent.get(key) ?? recent.set(key, { key, bytes });
  for (const key of "abcdefghai") use(key);
  expect(dropped).toEqual(["b"]);
  use("huge", 2 ** 30);
  use("huge", 2 ** 30);
  expect(dropped.join("")).toBe("bcdefghai");
});
