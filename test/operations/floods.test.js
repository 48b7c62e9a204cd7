// One tenant floods an API, and another is served meanwhile. bench/floods.js measures how soon, and in how much memory.
import { readFileSync, rmSync } from "node:fs";
import { unzipSync, zipSync } from "fflate";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { clientOf, form } from "../http/client.js";
import { endlessJob, MODEL, sampleCsv, sampleJob, uniforms } from "../http/samples.js";
import {
  forcedFactorJob,
  jobWithDraws,
  leaveAll,
  posts,
  rowsToPredict,
  stalledUploads,
  unreadDownloads,
} from "../support/floods.js";
import { test } from "../support/scene.js";
import { startPart, startRedis, temporaryFolder, until } from "../support/service.js";

const MEGABYTE = 2 ** 20;
const folder = temporaryFolder();
let [redis, settings, front, loud, quiet, large, small, manyRows] = [];

beforeAll(async () => {
  redis = await startRedis();
  settings = { REDIS_URL: redis.socket, BLOB_URL: `file:${folder}`, TENANTS: "loud:loud,quiet:quiet" };
  const worker = await startPart("worker", settings);
  front = await startPart("api", { ...settings, MAX_UPLOAD_MB: "16", STALL_SECONDS: "600" });
  [loud, quiet] = ["loud", "quiet"].map((key) => clientOf(front.url, key));
  const jobs = await Promise.all([loud.run(jobWithDraws(50)), quiet.run(sampleJob())]);
  [large, small] = jobs.map(({ id }) => `/v1/jobs/${id}`);
  await worker.stop();
  manyRows = { data: { dataset: (await loud.post("/v1/datasets", rowsToPredict(55_000))).body.id } };
}, 300_000);
afterAll(async () => {
  await front.stop();
  await redis.stop();
  rmSync(folder, { recursive: true });
});

const held = (share, api = quiet) => api.metric(`tempera_share_held{of="${share}"}`);
const waiting = (share, api = quiet) => api.metric(`tempera_share_waiting{of="${share}"}`);
const allGivenBack = (api = quiet) =>
  expect
    .poll(async () => (await api.get("/metrics")).body.match(/^tempera_share_.* [^0].*/gm), { timeout: 20_000 })
    .toBe(null);

afterEach(async () => {
  await leaveAll();
  await allGivenBack();
  expect(front.output).not.toMatch(/"level":"error"|Warning/);
});

async function expectQuietServed() {
  const answers = await Promise.all([
    quiet.post(`${small}/predict`, { data: { csv: sampleCsv({ rows: 1 }) } }),
    quiet.get(`${small}/draws`),
    quiet.post("/v1/datasets", { data: { csv: sampleCsv({ rows: 30_000 }) } }),
    quiet.post("/v1/advice", sampleJob()),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 201, 200]);
}

test("long predictions leave threads for another tenant, and stop when their caller leaves", async () => {
  const flood = posts(front.url, "loud", 6, `${large}/predict`, manyRows);
  await until(async () => (await held("resultThreads")) === 2);
  await expectQuietServed();
  expect(flood.statuses).toEqual([]);
  expect(await held("resultThreads")).toBe(2);
  await flood.leave();
  await allGivenBack();
  const finished =
    'tempera_http_request_duration_seconds_count{method="POST",route="/v1/jobs/:id/predict",status="200"}';
  expect(await quiet.metric(finished)).toBe(1);
});

test("60 predictions at once load their 50 MB of draws a few at a time, and are all answered", async () => {
  const flood = posts(front.url, "loud", 60, `${large}/predict`, rowsToPredict(1));
  await until(async () => (await waiting("draws")) > 40);
  await quiet.post(`${small}/predict`, { data: { csv: sampleCsv({ rows: 1 }) } });
  expect(flood.statuses.length).toBeLessThan(40);
  const loads = [];
  await until(async () => loads.push(await held("draws")) && flood.statuses.length === 60, 200);
  expect(new Set(flood.statuses)).toEqual(new Set([200]));
  expect(Math.max(...loads)).toBeGreaterThan(50 * MEGABYTE);
  expect(Math.max(...loads)).toBeLessThan(250 * MEGABYTE);
});

test("130 downloads that nobody reads hold up no other tenant's", async () => {
  const flood = unreadDownloads(front.url, "loud", 130, `${large}/draws`);
  await until(async () => flood.statuses.length > 0 && flood.statuses.length + (await waiting("downloads")) === 130);
  await expectQuietServed();
  expect(flood.statuses.length).toBeLessThan(5);
  await flood.leave();
});

test.each([true, false])("uploads that stall, with a length: %s, leave room for another tenant's", async (declares) => {
  const flood = stalledUploads(front.url, "loud", 4, 16, declares);
  await until(async () => (await waiting("largeBodies")) === 2);
  await expectQuietServed();
  expect(flood.statuses).toEqual([]);
  await flood.leave();
});

test("what stands still is dropped, and what takes too long or is one too many is refused", async ({ scene }) => {
  const strict = await scene.start("api", { ...settings, STALL_SECONDS: "1", MAX_OPEN_REQUESTS: "4" });
  const uploads = stalledUploads(strict.url, "loud", 2, 2);
  await uploads.ended;
  expect(uploads.statuses).toEqual([400, 400]);
  const downloads = unreadDownloads(strict.url, "loud", 2, `${large}/draws`);
  await until(() => downloads.statuses.length === 2);
  await allGivenBack(strict.api);
  await downloads.leave();

  const { id } = await strict.as("loud").submit(endlessJob());
  const streams = unreadDownloads(strict.url, "loud", 6, `/v1/jobs/${id}/events`);
  await until(() => streams.statuses.length === 6);
  expect(streams.statuses.toSorted()).toEqual([200, 200, 200, 200, 429, 429]);
  expect((await strict.as("quiet").get(small)).status).toBe(200);
  await streams.leave();
  await until(async () => (await strict.as("loud").delete(`/v1/jobs/${id}`)).status === 204);

  const hasty = await scene.start("api", { ...settings, MAX_REQUEST_SECONDS: "2" });
  expect((await hasty.as("loud").post(`${large}/predict`, manyRows)).body).toMatchObject({
    code: "limit_exceeded",
    detail: expect.stringContaining("MAX_REQUEST_SECONDS"),
  });
  await allGivenBack(hasty.api);
});

test("a page of jobs with large specs ends early, and the pages together hold them all", async () => {
  const exclude = Array.from({ length: 10_000 }, (_, i) => `c${i}`.padEnd(150, "x"));
  const columns = {
    ...Object.fromEntries(exclude.map((name) => [name, [0, 0, 0, 0]])),
    x: [1, 2, 3, 5],
    y: [2, 1, 4, 7],
  };
  const { body: dataset } = await loud.post("/v1/datasets", { data: { columns } });
  const request = { data: { dataset: dataset.id }, model: { ...MODEL, family: "gaussian", exclude } };
  const ids = [];
  while (ids.length < 8) ids.unshift((await loud.submit(request)).id);
  const { body: first } = await loud.get("/v1/jobs?status=queued");
  const { body: second } = await loud.get(`/v1/jobs?status=queued&cursor=${first.next}`);
  expect(first.jobs.length).toBeLessThan(8);
  expect([...first.jobs, ...second.jobs].map(({ id }) => id)).toEqual(ids);
  for (const id of ids) await loud.delete(`/v1/jobs/${id}`);
});

test("a costly check for collinearity is left to the worker, and a cheap one is not", async ({ scene }) => {
  const alwaysInclude = ["site", "twin"];
  const refusal = { code: "invalid_spec", detail: expect.stringContaining('"twin" is collinear') };
  expect((await loud.post("/v1/jobs", forcedFactorJob({ rows: 500, levels: 20, alwaysInclude }))).body).toMatchObject(
    refusal,
  );
  await loud.delete(`/v1/jobs/${(await loud.submit(forcedFactorJob({ alwaysInclude }))).id}`);
  const { id } = await loud.submit(forcedFactorJob({ rows: 3000, levels: 400, alwaysInclude }));
  await scene.start("worker", settings);
  await expect.poll(async () => (await loud.job(id)).error, { timeout: 100_000 }).toEqual(refusal);
});

test("a step that runs far past its job's maxSeconds is stopped, and its worker goes on", async ({ scene }) => {
  const worker = await scene.start("worker", { ...settings, OVERRUN_SECONDS: "0.5" });
  const { id } = await loud.submit(forcedFactorJob({ run: { maxSeconds: 0.2 } }));
  await expect
    .poll(async () => (await loud.job(id)).error, { timeout: 100_000 })
    .toEqual({ code: "limit_exceeded", detail: expect.stringContaining("A step was stopped") });
  await quiet.run(sampleJob());
  expect(await worker.api.metric("tempera_step_restarts_total")).toBe(0);
});

test("50 classes on 500,000 rows are refused at submission, and on 5,000 accepted", async () => {
  const uniform = uniforms(3);
  const lines = Array.from({ length: 500_000 }, (_, i) => `${uniform().toFixed(3)},c${i % 50}`);
  const send = (rows) =>
    loud.post("/v1/jobs", {
      data: { csv: `x,y\n${lines.slice(0, rows).join("\n")}` },
      model: { ...MODEL, family: "multinomial" },
    });
  expect((await send(500_000)).body).toMatchObject({
    code: "limit_exceeded",
    detail: expect.stringContaining("memory"),
  });
  expect((await loud.delete(`/v1/jobs/${(await send(5000)).body.id}`)).status).toBe(204);
});

test("a tiny .ods file that repeats one cell without end gets 413", async () => {
  const parts = unzipSync(readFileSync(new URL("../fixtures/formats/table.ods", import.meta.url)));
  const cell =
    '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" office:value="1"><text:p>1</text:p></table:table-cell>';
  const row = `<table:table-row table:number-rows-repeated="1000000">${cell}</table:table-row>`;
  parts["content.xml"] = Buffer.from(
    Buffer.from(parts["content.xml"]).toString().replace("</table:table>", `${row}$&`),
  );
  const { body } = await loud.post("/v1/datasets", form({ data: new File([zipSync(parts)], "table.ods") }));
  expect(body).toMatchObject({ status: 413, code: "too_large" });
});
