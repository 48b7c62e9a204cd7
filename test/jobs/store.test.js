import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { startSweeper } from "#src/jobs/maintenance/sweeper.js";
import { claimStep, countSteps, isNewJobNext, release } from "#src/jobs/queue/fair-queue.js";
import { findStep, stepsOf } from "#src/jobs/queue/steps.js";
import { hashOf, keys } from "#src/jobs/redis/keys.js";
import { commit } from "#src/jobs/redis/transaction.js";
import { eventsAfter } from "#src/jobs/store/event-log.js";
import { loadTable, withTable } from "#src/jobs/store/tables.js";
import { merged, sliced } from "#src/jobs/store/transitions.js";
import { keysLeft, quiet, startRedis, until } from "../support/service.js";
import { ALLOWANCE, cost, newJob, outcome, PROGRESS, SPEC, storeOn } from "./records.js";

let redis;
let jobs;
const openStore = () => storeOn(redis.client);
beforeAll(async () => {
  redis = await startRedis();
  jobs = openStore();
});
beforeEach(() => redis.client.flushall());
afterAll(() => redis.stop());

const create = (overrides, table, store = jobs) =>
  store.create(
    newJob({ table: table?.hash ?? null, ...overrides }),
    { spec: SPEC, problem: Uint8Array.of(0, 255), table },
    ALLOWANCE,
  );
const turnsWaiting = () => redis.client.llen("tempera:steps:wait");

async function expectNoKeys() {
  await jobs.turns.balance();
  expect(await keysLeft(redis.client)).toEqual([]);
}

function tableOf(size) {
  const bytes = Buffer.alloc(size, "a pattern whose length divides no chunk");
  return { hash: hashOf(bytes), bytes };
}

test("updates from several processes at once are all applied", async () => {
  const { id } = await create();
  const addOne = (store) => store.update(id, (record) => ({ ...record, cpuSeconds: record.cpuSeconds + 1 }));
  const stores = [jobs, openStore(), openStore()];
  await Promise.all(Array.from({ length: 60 }, (_, i) => addOne(stores[i % 3])));
  expect((await jobs.record(id)).cpuSeconds).toBe(60);
});

test("of two workers on one step, only one stores its checkpoint", async () => {
  const record = await create();
  const [step] = stepsOf(record);
  const transition = (current) => findStep(current, step.name) && sliced(current, step, outcome(false), cost(0.1));
  const saves = await Promise.all(
    [0, 1].map((worker) =>
      openStore().update(
        record.id,
        transition,
        jobs.pendingFields(record.id, { "checkpoint:a": Uint8Array.of(200, worker) }),
      ),
    ),
  );
  expect(saves.filter(Boolean)).toHaveLength(1);
  expect([...(await jobs.checkpoints(record.id, ["a", "b"])).a]).toEqual([200, saves.findIndex(Boolean)]);
});

test("a late update does not bring a deleted job back", async () => {
  const { id } = await create({ idempotency: { key: "k", fingerprint: "f" } }, tableOf(10));
  await jobs.remove(id);
  expect(await jobs.update(id, (record) => record, jobs.pendingFields(id, { result: "{}" }))).toBeUndefined();
  await expectNoKeys();
});

test("a job that was stored but never queued gets its turns from the sweeper, once", async () => {
  const dying = openStore();
  dying.turns.offer = () => Promise.reject(new Error("killed"));
  await create({}, undefined, dying);
  await create();
  expect(await turnsWaiting()).toBe(2);
  const stop = startSweeper(jobs, quiet);
  await expect.poll(turnsWaiting, { timeout: 30_000 }).toBe(4);
  await stop();
  await jobs.turns.balance();
  expect(await turnsWaiting()).toBe(4);
});

test("a turn that was lost with a step in hand is offered again, and gets that step", async () => {
  await create();
  const claim = await claimStep(redis.client, "turn-lost");
  await jobs.turns.balance();
  expect(await redis.client.lrange("tempera:steps:wait", 0, -1)).toContain("turn-lost");
  expect(await claimStep(redis.client, "turn-lost")).toEqual(claim);
  expect(await countSteps(redis.client)).toEqual({ waiting: 1, claimed: 1 });
});

test("a sweeper that has stopped writes nothing more, though it was in mid-turn", async () => {
  const slow = openStore();
  const story = [];
  slow.turns.balance = async () => {
    story.push("offering");
    await sleep(200);
    story.push("offered");
  };
  const stop = startSweeper(slow, quiet);
  await until(() => story.length > 0);
  await stop();
  expect(story).toEqual(["offering", "offered"]);
});

test("a job's waiting steps fall behind new jobs once it has had some CPU time", async () => {
  const { id } = await create();
  expect(await isNewJobNext(redis.client)).toBe(true);
  await jobs.update(id, (record) => ({ ...record, cpuSeconds: 2 }));
  expect(await isNewJobNext(redis.client)).toBe(false);
  expect((await countSteps(redis.client)).waiting).toBe(2);
  const younger = await create();
  expect((await claimStep(redis.client, "turn")).job).toBe(younger.id);
});

test("owners get equal time, whatever the number and length of their steps, and little credit for having been idle", async () => {
  const stepSeconds = { many: 0.05, long: 1.5, late: 0.4 };
  const queue = (owner, steps) =>
    create({ owner, plan: { tasks: Array.from({ length: steps }, (_, i) => ({ slot: `s${i}` })) } });
  /** Two threads, in simulated time. */
  async function serve(seconds) {
    const had = { many: 0, long: 0, late: 0 };
    const threads = ["a", "b"].map((turn) => ({ turn, freeAt: 0 }));
    for (let [thread] = threads; thread.freeAt < Infinity; [thread] = threads.sort((a, b) => a.freeAt - b.freeAt)) {
      if (thread.claim) await commit(redis.client, release(thread.claim, stepSeconds[thread.claim.owner]));
      thread.claim = thread.freeAt < seconds && (await claimStep(redis.client, thread.turn));
      thread.freeAt += thread.claim ? stepSeconds[thread.claim.owner] : Infinity;
      if (thread.claim) had[thread.claim.owner] += stepSeconds[thread.claim.owner];
    }
    return had;
  }
  const expectEqual = (...times) => expect(Math.max(...times) - Math.min(...times)).toBeLessThan(3 * stepSeconds.long);
  await Promise.all([queue("many", 1500), queue("long", 60)]);
  const first = await serve(30);
  expectEqual(first.many, first.long);
  await queue("late", 150);
  expectEqual(...Object.values(await serve(30)));
});

test("a transaction with a command that is not allowed changes nothing", async (context) => {
  if (!/redis_version:([7-9]|\d\d)/.test(await redis.client.info("server"))) context.skip("needs Redis 7");
  await redis.client.acl("SETUSER", "default", "resetchannels");
  try {
    await expect(create({}, undefined)).rejects.toThrow("NOPERM");
    await expectNoKeys();
  } finally {
    await redis.client.acl("SETUSER", "default", "allchannels");
  }
});

test("a table that two jobs store at once is kept once, whole, until both have gone", async () => {
  const table = tableOf(5_000_001);
  const persist = (store) => until(() => create({}, table, store));
  const records = await Promise.all([persist(jobs), persist(openStore())]);
  await jobs.remove(records[0].id);
  expect(hashOf(await loadTable(jobs.database, table.hash))).toBe(table.hash);
  expect(await redis.client.ttl(keys.table(table.hash))).toBe(-1);
  await jobs.remove(records[1].id);
  await expectNoKeys();
});

test("a table that is never linked would expire, and one that vanishes cannot be linked", async () => {
  const table = tableOf(10);
  await withTable(jobs.database, table, "user", async () => {
    const [upload] = await redis.client.keys(keys.upload("*"));
    expect(await redis.client.ttl(upload)).toBeGreaterThan(0);
  });
  const { id } = await create({}, table);
  await withTable(jobs.database, table, "user", async (link) => {
    await jobs.remove(id);
    expect(await commit(redis.client, link)).toBe(false);
  });
  await expectNoKeys();
});

test("the log of events is capped, and its ids go on rising", async () => {
  const { id } = await create();
  const interim = (record) => merged(record, { kind: "interim", name: "" }, { progress: PROGRESS }, cost(0));
  for (let i = 0; i < 250; i++) await jobs.update(id, interim);
  const events = await eventsAfter(redis.client, id, 0);
  expect(events).toHaveLength(200);
  expect(events.at(-1)).toEqual({ id: "251", event: "progress", data: PROGRESS });
});

test("a record from a later release is refused rather than misread", async () => {
  const record = await create();
  await redis.client.hset(keys.job(record.id), "record", JSON.stringify({ ...record, format: record.format + 1 }));
  await expect(jobs.read(record.id)).rejects.toMatchObject({ code: "newer_format" });
});
