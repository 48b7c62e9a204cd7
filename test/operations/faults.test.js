import { rmSync } from "node:fs";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { isListening } from "#src/jobs/local/folder.js";
import { hashOf } from "#src/jobs/redis/keys.js";
import { bitsOf, clientOf } from "../http/client.js";
import { endlessJob, jobLasting, sampleCsv, sampleJob } from "../http/samples.js";
import { redisIn, startPart, startRedis, temporaryFolder, until } from "../support/service.js";

let redis;
let front;
let api;
/** A job of several slices, and the bits of its undisturbed run. */
let request;
let calm;

const parts = [];
async function start(role, settings = { REDIS_URL: redis.socket }) {
  const part = await startPart(role, settings);
  parts.push(part);
  return Object.assign(part, { api: clientOf(part.url) });
}
const stopParts = () => Promise.all(parts.splice(0).map((part) => part.stop()));

beforeAll(async () => {
  redis = await startRedis();
  front = await startPart("api", { REDIS_URL: redis.socket });
  api = clientOf(front.url);
  await start("worker");
  request = await jobLasting(api, 2);
  calm = bitsOf((await api.run(request)).result);
  await stopParts();
});
afterEach(stopParts);
afterAll(async () => {
  await front.stop();
  await redis.stop();
});

const expectCalmEnd = async (id, client = api) => expect(bitsOf((await client.finished(id)).result)).toEqual(calm);
const recordOf = async (id) => JSON.parse(await redis.client.hget(`tempera:job:${id}`, "record"));

/** Freezes a worker at a moment when it has saved some of the job and is in the middle of a further step. */
function freezeInMidRun(worker, id, step = /./) {
  return until(async () => {
    worker.signal("SIGSTOP");
    const { slots, starts } = await recordOf(id);
    const isInStep = Object.keys(starts).some((name) => step.test(name));
    return (Object.keys(slots).length > 0 && isInStep) || void worker.signal("SIGCONT");
  });
}

describe("a job ends with the bits of an undisturbed run", () => {
  test("when its chains are spread over two worker processes", async () => {
    const workers = await Promise.all([start("worker"), start("worker")]);
    await expectCalmEnd((await api.submit(request)).id);
    const shares = await Promise.all(workers.map((worker) => worker.api.metric("tempera_iterations_total")));
    expect(Math.min(...shares)).toBeGreaterThan(0);
    expect(shares[0] + shares[1]).toBe(4 * request.run.iterations);
  });

  test("when its worker is killed in mid-run", async () => {
    const first = await start("worker");
    const { id } = await api.submit(request);
    await api.underWay(id);
    await freezeInMidRun(first, id);
    await first.stop("SIGKILL");
    const second = await start("worker");
    await expectCalmEnd(id);
    expect(await second.api.metric("tempera_iterations_total")).toBeLessThan(4 * request.run.iterations);
  });

  test("when it is cross-validated, and its worker is killed among the folds", async () => {
    const first = await start("worker");
    const validation = { folds: 3, baselines: ["lasso", "stepwise"] };
    const validated = sampleJob(
      { chains: 2, iterations: 10_000 },
      { data: { csv: sampleCsv({ binary: true }) }, validation },
    );
    const undisturbed = (await api.run(validated)).result;
    const { id } = await api.submit(validated);
    await freezeInMidRun(first, id, /^2-slice-fold/);
    await first.stop("SIGKILL");
    const second = await start("worker");
    const { result } = await api.finished(id);
    expect(result.validation.methods).toHaveLength(3);
    expect(bitsOf(result)).toEqual(bitsOf(undisturbed));
    expect(await second.api.metric("tempera_step_restarts_total")).toBe(1);
  });

  test("when a worker freezes past its lock, and wakes to find its step done by another", async () => {
    const sleeper = await start("worker");
    const { id } = await api.submit(request);
    await freezeInMidRun(sleeper, id);
    const other = await start("worker");
    await expectCalmEnd(id);
    const digests = async () =>
      Object.values(await redis.client.hgetallBuffer(`tempera:job:${id}`))
        .map(hashOf)
        .sort();
    const stored = await digests();
    await other.stop();
    sleeper.signal("SIGCONT");
    // Its one thread takes this job only after it has tried to store the stale step.
    await api.run(sampleJob());
    expect(await digests()).toEqual(stored);
  });

  test("when Redis is killed, during which the API answers 503 and streams wait", async () => {
    await start("worker");
    const { id } = await api.submit(request);
    const { closed } = await api.follow(id);
    await api.underWay(id);
    await redis.kill();
    for (const { status, headers } of [
      await api.get(`/v1/jobs/${id}`),
      await api.post("/v1/jobs", request),
      await api.get("/readyz"),
    ]) {
      expect([status, headers.get("retry-after")]).toEqual([503, "1"]);
    }
    expect((await api.get("/healthz")).status).toBe(200);
    expect(await api.metric("tempera_redis_up")).toBe(0);
    await redis.start();
    const events = await closed;
    expect(events.map((event) => Number(event.id))).toEqual(events.map((_, i) => i + 1));
    await expectCalmEnd(id);
  });

  test("when the whole service is killed, and the next adopts the Redis that it left", async () => {
    const settings = { DATA_DIR: temporaryFolder() };
    const first = await start("serve", settings);
    const { id } = await first.api.submit(request);
    await first.api.underWay(id);
    await first.stop("SIGKILL");
    const orphan = redisIn(settings.DATA_DIR);
    const second = await start("serve", settings);
    await expectCalmEnd(id, second.api);
    expect(redisIn(settings.DATA_DIR)).toBe(orphan);
    expect(await second.stop()).toBe(0);
    await until(async () => !(await isListening(`${settings.DATA_DIR}/redis.sock`)));
    rmSync(settings.DATA_DIR, { recursive: true, maxRetries: 5 });
  });
});

test("SIGTERM saves the running slice, closes streams and waits, and exits cleanly", async () => {
  const service = await start("serve");
  const { id } = await service.api.submit(endlessJob());
  const waiting = service.api.get(`/v1/jobs/${id}`, { prefer: "wait=60" });
  const { closed } = await service.api.follow(id);
  await api.underWay(id);
  await freezeInMidRun(service, id);
  expect(await service.stop("SIGTERM")).toBe(0);
  expect((await closed).at(-1).event).not.toBe("done");
  expect((await waiting).body.status).toBe("running");
  expect((await recordOf(id)).starts).toEqual({});
  await api.cancel(id);
});

test("a full Redis refuses new jobs with 503, and still lets jobs be read and deleted", async () => {
  const { id } = await api.submit(sampleJob());
  await redis.client.config("SET", "maxmemory", "1");
  try {
    const { status, headers, body } = await api.post("/v1/jobs", sampleJob());
    expect([status, headers.get("retry-after")]).toEqual([503, "1"]);
    expect(body.detail).toContain("full");
    expect((await api.job(id)).status).toBe("queued");
    expect((await api.delete(`/v1/jobs/${id}`)).status).toBe(204);
  } finally {
    await redis.client.config("SET", "maxmemory", "0");
  }
  await api.cancel((await api.submit(sampleJob())).id);
});

test("parts that start without Redis take up work when it comes, and a worker's busy port does not stop it", async () => {
  await redis.kill();
  const late = await start("api");
  const worker = await start("worker", { REDIS_URL: redis.socket, WORKER_PORT: new URL(late.url).port });
  expect(worker.output).toContain("WORKER_PORT");
  expect((await late.api.get("/readyz")).status).toBe(503);
  await redis.start();
  await until(async () => (await late.api.get("/readyz")).status === 200);
  expect((await late.api.run(sampleJob())).result.medianModel).toContain("x1");
});
