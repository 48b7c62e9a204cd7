// Format 1's jobs are opened by test/e2e/format.test.js.
import { rmSync } from "node:fs";
import { afterAll, beforeAll, describe, expect } from "vitest";
import { clientOf } from "../http/client.js";
import { MODEL } from "../http/samples.js";
import { test } from "../support/scene.js";
import { keysLeft, startPart, startRedis, temporaryFolder } from "../support/service.js";
import { blobsIn, readSnapshot, restore } from "../support/snapshot.js";

/** Each request finds its job, and one with a changed spec or cell is refused. */
async function checkKeys(api, keyed) {
  for (const { request, id } of keyed) {
    const send = async (change) =>
      (await api.post("/v1/jobs", { ...request, ...change }, { "idempotency-key": request.name })).body;
    expect(await send({}), request.name).toMatchObject({ id });
    expect((await send({ run: { seed: 99 } })).code, request.name).toBe("idempotency_conflict");
    if (!request.data?.csv) continue;
    for (const csv of [request.data.csv.replace(/\n-?/, "$&1"), request.data.csv.replace("x3", "x4")])
      expect((await send({ data: { csv } })).code, request.name).toBe("idempotency_conflict");
  }
}

test("the idempotency keys of format 1 find their jobs", async ({ scene }) => {
  const snapshot = readSnapshot("format-1-keys/redis.json.gz");
  const { client, socket } = await scene.redis();
  await restore(snapshot, client);
  const { api } = await scene.start("api", { REDIS_URL: socket, BLOB_URL: `file:${scene.folder()}` });
  // This raises the record's format, but leaves its fingerprint as it was.
  await api.cancel(snapshot.keyed[0].id);
  await api.post(`/v1/jobs/${snapshot.keyed[0].id}/extend`, { targetEss: 2000 });
  await checkKeys(api, snapshot.keyed);
});

describe.each([2, 3, 4])("format %d", (format) => {
  const snapshot = readSnapshot(`format-${format}/stored.json.gz`);
  const { dataset, finished, rows, keyed, halfRun } = snapshot;
  const folder = temporaryFolder();
  let [redis, service, api, interrupted] = [];
  beforeAll(async () => {
    redis = await startRedis();
    await restore(snapshot, redis.client, folder);
    interrupted = JSON.parse(await redis.client.hget(`tempera:job:${halfRun}`, "record"));
    service = await startPart("serve", { REDIS_URL: redis.socket, BLOB_URL: `file:${folder}`, TENANTS: "team:new" });
    api = clientOf(service.url, "new");
  });
  afterAll(async () => {
    await service.stop();
    await redis.stop();
    rmSync(folder, { recursive: true });
  });

  test("a half-run job goes on from its checkpoint to its end", async () => {
    const { spec, result } = await api.finished(halfRun);
    const saved = Object.values(interrupted.slots).reduce((sum, { iterations }) => sum + iterations, 0);
    expect(saved).toBeGreaterThan(0);
    expect(await api.metric("tempera_iterations_total")).toBe(spec.run.chains * spec.run.iterations - saved);
    expect(result.parameters.find(({ name }) => name === "x1").mean).toBeCloseTo(2, 0);
  });

  test("idempotency keys find their jobs", () => checkKeys(api, keyed));

  test.each(finished)("$job.name opens whole, and goes on when it is extended", async ({ job, draws, predictions }) => {
    const path = `/v1/jobs/${job.id}`;
    expect((await api.get(path, { prefer: "wait=1" })).body).toEqual(job);
    expect((await (await api.follow(job.id)).closed).at(-1).data).toEqual({ status: "succeeded" });
    expect((await api.get(`${path}/draws`)).body).toBe(draws);
    expect((await api.get(`${path}/report`)).body).toContain("<svg");
    // Format 2's release rounded the ends of a measurement's predictive interval up, to a 1,024th of σ.
    const roundedUp = ([lower, upper]) =>
      [lower, upper].map((end) =>
        expect.toSatisfy((found) => found <= end + 1e-8 && found > end - (upper - lower) / 1000),
      );
    const closely = (_, value) => (typeof value === "number" ? expect.closeTo(value, 8) : value);
    const expectedOf = (row) => ({
      ...JSON.parse(JSON.stringify(row), closely),
      ...(format === 2 && row.predictiveInterval && { predictiveInterval: roundedUp(row.predictiveInterval) }),
    });
    const { body: predicted } = await api.post(`${path}/predict`, rows);
    if (predictions) expect(predicted.predictions).toMatchObject(predictions.map(expectedOf));

    const before = await api.metric("tempera_iterations_total");
    await api.post(`${path}/extend`, { iterations: 20 });
    expect((await api.finished(job.id)).result.diagnostics.iterations).toBe(20);
    expect((await api.metric("tempera_iterations_total")) - before).toBe(10 * (1 + (job.spec.validation?.folds ?? 0)));
    expect((await api.get(`${path}/draws`)).body.slice(0, draws.length)).toBe(draws);
  });

  test("a data set can be listed, read and fitted, and then everything can be deleted", async () => {
    expect((await api.get("/v1/datasets")).body.datasets).toMatchObject([{ id: dataset.id, rows: dataset.rows }]);
    expect((await api.get(`/v1/datasets/${dataset.id}`)).body).toEqual(dataset);
    const model = { ...MODEL, predictors: ["x1", "x2", "site"] };
    expect((await api.run({ data: { dataset: dataset.id }, model })).result.medianModel).toContain("x2");
    await api.delete(`/v1/datasets/${dataset.id}`);
    for (const { id } of (await api.get("/v1/jobs?limit=1000")).body.jobs) await api.delete(`/v1/jobs/${id}`);
    await expect.poll(() => keysLeft(redis.client), { timeout: 30_000 }).toEqual([]);
    expect(Object.keys(blobsIn(folder)).filter((name) => /\/(job|dataset|table)\./.test(name))).toEqual([]);
  });
});
