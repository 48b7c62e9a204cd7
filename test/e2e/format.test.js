import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { clientOf } from "../http/client.js";
import { MODEL } from "../http/samples.js";
import { keysLeft, startPart, startRedis } from "../support/service.js";

const { dataset, finished, halfRun, commands } = JSON.parse(
  gunzipSync(readFileSync(new URL("../fixtures/format-1/redis.json.gz", import.meta.url))),
);

let redis;
let service;
let api;
let interrupted;
beforeAll(async () => {
  redis = await startRedis();
  for (const [name, ...parts] of commands)
    await redis.client.call(name, ...parts.map((part) => Buffer.from(part, "latin1")));
  interrupted = JSON.parse(await redis.client.hget(`tempera:job:${halfRun}`, "record"));
  service = await startPart("serve", { REDIS_URL: redis.socket, WORKER_THREADS: "2" });
  api = clientOf(service.url);
});
afterAll(async () => {
  await service.stop();
  await redis.stop();
});

test("a half-run job of format 1 goes on from its checkpoint to its end", async () => {
  const { spec, result } = await api.finished(halfRun);
  const saved = Object.values(interrupted.slots).reduce((sum, { iterations }) => sum + iterations, 0);
  const total = spec.run.chains * spec.run.iterations;
  expect(saved).toBeGreaterThan(0);
  expect(saved).toBeLessThan(total);
  expect(await api.metric("tempera_iterations_total")).toBe(total - saved);
  expect(result.diagnostics.iterations).toBe(spec.run.iterations);
  expect(result.parameters.find(({ name }) => name === "x1").mean).toBeCloseTo(2, 0);
});

test("a finished job of format 1 opens whole, and can be extended", async () => {
  const path = `/v1/jobs/${finished.id}`;
  expect((await api.get(path, { prefer: "wait=1" })).body).toEqual(finished);
  expect((await (await api.follow(finished.id)).closed).at(-1).data).toEqual({ status: "succeeded" });
  expect((await api.get(`${path}/draws`)).body.trim().split("\n")).toHaveLength(1 + 2 * 200);
  expect((await api.get(`${path}/report`)).body).toContain("<svg");
  const { predictions } = (
    await api.post(`${path}/predict`, { data: { csv: "x1,x2,x3,x4,x5\n2,-2,0,0,0\n-2,2,0,0,0" } })
  ).body;
  expect(predictions.map(({ mean }) => Math.round(mean))).toEqual([1, 0]);
  const { body } = await api.post(`${path}/extend`, { iterations: 400 }, { prefer: "wait=60" });
  expect(body.result.diagnostics.iterations).toBe(400);
});

test("a data set of format 1 can be read and fitted, and then everything can be deleted", async () => {
  expect((await api.get(`/v1/datasets/${dataset.id}`)).body).toEqual(dataset);
  expect((await api.run({ data: { dataset: dataset.id }, model: MODEL })).result.data.positiveClass).toBe("yes");
  await api.delete(`/v1/datasets/${dataset.id}`);
  for (const { id } of (await api.get("/v1/jobs")).body.jobs) await api.delete(`/v1/jobs/${id}`);
  await expect.poll(() => keysLeft(redis.client), { timeout: 30_000 }).toEqual([]);
});
