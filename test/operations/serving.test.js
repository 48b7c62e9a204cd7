import { readFileSync, writeFileSync } from "node:fs";
import { fitBatch, loadModel, TemperaClient } from "tempera";
import { afterAll, beforeAll, expect, test } from "vitest";
import { connect } from "#src/jobs/redis/connections.js";
import { scratchFolder, tempera } from "../cli/run.js";
import { bitsOf, clientOf, file, form } from "../http/client.js";
import { CSV, sampleCsv, sampleJob } from "../http/samples.js";
import { keysLeft, startService, until } from "../support/service.js";

const folder = scratchFolder();
const run = { seed: 5, chains: 2, iterations: 100 };
const ROW = { data: { csv: sampleCsv({ rows: 1 }) } };
let service;
let api;
let other;
let client;
beforeAll(async () => {
  service = await startService({ TENANTS: "one:one,other:other", WORKER_THREADS: "2", MAX_STORAGE_MB: "40" });
  [api, other] = ["one", "other"].map((key) => clientOf(service.url, key));
  client = new TemperaClient(service.url, { apiKey: "one" });
});
afterAll(() => service.stop());

async function expectNothingLeft() {
  const redis = connect(service.socket, "patient");
  try {
    await until(async () => (await keysLeft(redis)).length === 0, 20).catch(() => {});
    expect(await keysLeft(redis)).toEqual([]);
  } finally {
    redis.disconnect();
  }
}

test("a model's versions outlive their job, never change, and are their tenant's alone", async () => {
  const [name, path] = ["risk: é?", `/v1/models/${encodeURIComponent("risk: é?")}`];
  const { id } = await api.run(sampleJob(run));
  const question = { vary: { x1: [0, 1] } };
  const [before, effects] = [await api.post(`/v1/jobs/${id}/predict`, ROW), await client.effects(id, question)];
  const first = await api.post(`${path}/versions`, { job: id }, { "idempotency-key": "k" });
  expect(first).toMatchObject({ status: 201, body: { name, version: 1, job: id, response: "y" } });
  expect((await api.post(`${path}/versions`, { job: id }, { "idempotency-key": "k" })).body).toEqual(first.body);

  await api.post(`/v1/jobs/${id}/extend`, { iterations: 200 });
  await api.finished(id);
  const after = await api.post(`/v1/jobs/${id}/predict`, ROW);
  expect(after.body).not.toEqual(before.body);
  const saved = await client.model(id);
  expect(await client.models.publish(name, saved)).toMatchObject({ version: 2, job: null });
  await api.delete(`/v1/jobs/${id}`);

  expect((await api.post(`${path}/predict`, ROW)).body).toEqual({ version: 2, ...after.body });
  expect(await client.models.predict(name, ROW.data, { version: 1 })).toEqual({ version: 1, ...before.body });
  expect(await loadModel(await client.models.file(name, 1)).predict(ROW.data)).toEqual(before.body.predictions);
  expect(await client.models.effects(name, { ...question, version: 1 })).toEqual({ version: 1, ...effects });
  expect((await api.post(`${path}/effects`, question)).body).toMatchObject({ status: 422, errors: [{ path: "data" }] });
  for (const asking of [other.get(path), other.post(`${path}/predict`, ROW), other.delete(path)])
    expect((await asking).status).toBe(404);
  expect((await other.get("/v1/models")).body.models).toEqual([]);

  expect((await api.delete(`${path}/versions/2`)).status).toBe(204);
  expect((await api.post(`${path}/predict?version=2`, ROW)).status).toBe(404);
  const raw = await fetch(`${service.url}${path}/versions`, {
    method: "POST",
    headers: { authorization: "Bearer one", "content-type": "application/octet-stream" },
    body: saved,
  });
  expect(await raw.json()).toMatchObject({ version: 3 });
  expect((await api.get(path)).body).toMatchObject({ version: 3, versions: [{ version: 1 }, { version: 3 }] });
  expect((await api.get("/v1/models")).body.models).toMatchObject([{ name, version: 3 }]);
  for (const bad of [CSV, saved.slice(0, -9)])
    expect((await api.post(`${path}/versions`, form({ model: file(bad) }))).body.code).toBe("invalid_data");
  const lacking = await api.post(`${path}/predict`, { data: { rows: [{ x2: 0, x5: 0 }] } });
  expect(lacking.body).toMatchObject({ code: "unknown_column", detail: expect.stringMatching(/"x1".*"x3".*"x4"/) });
  expect((await api.post(`${path}/predict`, { x1: 0 })).body.errors).toMatchObject([{ path: "data" }]);
  expect((await client.usage()).storedBytes).toBeGreaterThan(saved.length);
  await client.models.delete(name);
  await expectNothingLeft();
});

test("a batch has the library's bits, in the service and through the command", async () => {
  const spec = { responses: true, run };
  const wholes = [];
  const expected = await fitBatch({ csv: CSV }, spec, { onFit: (result, index) => (wholes[index] = result) });
  const fields = form({ data: file(CSV), spec: JSON.stringify(spec) });
  const { status, headers, body: batch } = await api.post("/v1/batches", fields, { "idempotency-key": "b" });
  const path = `/v1/batches/${batch.id}`;
  expect([status, headers.get("location")]).toEqual([202, path]);
  expect(await client.batches.wait(batch.id)).toEqual(expected);
  const again = await api.post("/v1/batches", fields, { "idempotency-key": "b", prefer: "wait=5" });
  expect(again.body).toMatchObject({ id: batch.id, fits: { ended: wholes.length, failed: 0 }, result: expected });
  expect(bitsOf((await api.get(`${path}/fits/2/result`)).body)).toEqual(bitsOf(wholes[2]));
  expect((await api.get(`${path}/report`)).body).toMatch(/no joint posterior.*<svg/s);
  for (const asking of [api.get(`${path}/fits/99/result`), api.get(`/v1/jobs/${batch.id}`), other.get(path)])
    expect((await asking).status).toBe(404);
  expect((await api.get(`/v1/jobs/${batch.id}`)).body.detail).toContain(path);
  expect((await other.get(`/v1/jobs/${batch.id}`)).body.detail).not.toContain(path);
  expect((await api.post("/v1/jobs", form({ data: file(CSV), responses: "y" }))).body.detail).toContain("/v1/batches");
  const short = await api.post("/v1/batches", form({ data: file(CSV), responses: "y, x1", family: "student-t" }));
  expect(short.body.spec).toMatchObject({ responses: ["y", "x1"], model: { family: "student-t" } });
  await api.delete(`/v1/batches/${short.body.id}`);
  expect((await api.get("/v1/jobs")).body.jobs).toEqual([]);
  expect((await api.get("/v1/batches")).body.batches).toMatchObject([{ id: batch.id }]);

  writeFileSync(`${folder}/table.csv`, CSV);
  const printed = await tempera([
    "batch",
    `${folder}/table.csv`,
    "--graph",
    "--spec",
    JSON.stringify({ run }),
    "--edges",
    `${folder}/edges.csv`,
    "--threads",
    "2",
  ]);
  expect(printed.stdout).toBe((await api.get(`${path}/result`, { accept: "text/csv" })).body);
  const edges = readFileSync(`${folder}/edges.csv`, "utf8").trim().split("\n");
  expect(edges.slice(1)).toEqual(expected.edges.map(({ a, b, probabilities }) => `${a},${b},${probabilities}`));
  await api.delete(path);
  await expectNothingLeft();
});

test("a failed fit spoils no other, a long one gives way, and a cancelled batch keeps what has ended", async () => {
  const endless = { run: { iterations: 1e8 } };
  const variants = [{}, { model: { predictors: ["absent"] } }, endless, endless];
  const { id } = await client.batches.submit({ csv: CSV }, { model: sampleJob().model, run, variants });
  await until(async () => (await client.batches.get(id)).fits.ended === 2);
  await other.delete(`/v1/jobs/${(await other.run(sampleJob(run))).id}`);
  await client.batches.cancel(id);
  const { body } = await api.get(`/v1/batches/${id}/result`);
  expect(body.partial).toBe(true);
  expect(body.fits.map(({ status }) => status)).toEqual(["succeeded", "failed", "cancelled", "cancelled"]);
  expect(body.fits[1].error.code).toBe("unknown_column");
  for (const index of [1, 2]) expect((await api.get(`/v1/batches/${id}/fits/${index}/result`)).status).toBe(409);
  await client.batches.delete(id);
  const tooMany = { ...sampleJob(), variants: Array.from({ length: 10_000 }, () => ({})) };
  expect((await api.post("/v1/batches", tooMany)).body.code).toBe("quota_exceeded");
  await expectNothingLeft();
});
