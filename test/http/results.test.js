import { readFileSync, writeFileSync } from "node:fs";
import { fitModel, loadModel, TemperaClient } from "tempera";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { connect } from "#src/jobs/redis/connections.js";
import { predictionsCsv } from "#src/report/prediction-table.js";
import { scratchFolder, tempera } from "../cli/run.js";
import { keysLeft, startService } from "../support/service.js";
import { clientOf, file, form } from "./client.js";
import { CSV, MODEL, sampleJob } from "./samples.js";

const folder = scratchFolder();
let service;
let api;
beforeAll(async () => {
  service = await startService({ MAX_PREDICTION_ROWS: "3" });
  api = clientOf(service.url);
});
afterAll(() => service.stop());

describe("data sets", () => {
  test("are described as they were read, by upload or as JSON", async () => {
    const text = "dose;group\n1,5;a\nNA;b\n2,5;a\n";
    const { status, headers, body } = await api.post(
      "/v1/datasets",
      form({ data: file(text), format: '{"decimal":","}' }),
    );
    expect(status).toBe(201);
    expect(body).toMatchObject({
      rows: 3,
      columns: [
        { name: "dose", type: "number", missing: 1, preview: [1.5, null, 2.5] },
        { name: "group", type: "text", missing: 0, levels: 2 },
      ],
    });
    expect((await api.get(headers.get("location"))).body).toEqual(body);
    const inline = await api.post("/v1/datasets", {
      data: { columns: { dose: [1.5, null, 2.5], group: ["a", "b", "a"] } },
    });
    expect(inline.body.columns).toEqual(body.columns);
    expect((await api.post("/v1/datasets", { data: { dataset: body.id } })).status).toBe(422);
    expect((await api.post("/v1/datasets", form({ data: file(text), response: "dose" }))).status).toBe(422);
    for (const { id } of [body, inline.body]) await api.delete(`/v1/datasets/${id}`);
    expect((await api.get(`/v1/datasets/${body.id}`)).status).toBe(404);
  });

  test("share one stored table with jobs, which goes with the last of them", async () => {
    const redis = connect(service.socket, "patient");
    const tables = () => redis.keys("tempera:table:*[^s]");
    const dataset = (await api.post("/v1/datasets", { data: { csv: CSV } })).body.id;
    const jobs = [await api.run({ data: { dataset }, model: MODEL }), await api.run(sampleJob())];
    expect(await tables()).toHaveLength(1);
    await api.delete(`/v1/datasets/${dataset}`);
    await api.delete(`/v1/jobs/${jobs[1].id}`);
    const { body } = await api.post(`/v1/jobs/${jobs[0].id}/extend`, { targetEss: 4000 }, { prefer: "wait=60" });
    expect(body.status).toBe("succeeded");
    await api.delete(`/v1/jobs/${jobs[0].id}`);
    await expect.poll(() => keysLeft(redis), { timeout: 30_000 }).toEqual([]);
    redis.disconnect();
  });
});

describe("a finished job", () => {
  let job;
  beforeAll(async () => {
    job = await api.run(sampleJob({ chains: 2, iterations: 6000, thin: 1 }, { name: "<script>alert(1)</script>" }));
  });

  test("predicts rows given as JSON, as a file or as a data set", async () => {
    const csv = "x5,x4,x3,x2,x1\n0,0,0,0,1\n0,0,0,2,0\n0,0,0,0,NA\n";
    const path = `/v1/jobs/${job.id}/predict`;
    const { predictions } = (await api.post(path, { data: { csv } })).body;
    const mean = (name) => job.result.parameters.find((parameter) => parameter.name === name).mean;
    expect(predictions[0].mean).toBeCloseTo(mean("(Intercept)") + mean("x1"), 1);
    expect(predictions[1].mean).toBeCloseTo(mean("(Intercept)") + 2 * mean("x2"), 1);
    expect(predictions[2].error).toContain("x1");

    const dataset = (await api.post("/v1/datasets", { data: { csv } })).body.id;
    expect((await api.post(path, form({ data: file(csv) }))).body).toEqual({ predictions });
    expect((await api.post(path, { data: { dataset } })).body).toEqual({ predictions });
    expect((await api.post(path, {})).body.errors[0].path).toBe("data");
  });

  test("predicts as CSV, with copied columns and without intervals", async () => {
    const request = form({
      data: file("id,x1,x2,x3,x4,x5\na,0,0,0,0,1\nb,-999,0,0,0,1\n"),
      copy: "id",
      intervals: "false",
    });
    const { headers, body } = await api.post(`/v1/jobs/${job.id}/predict`, request, { accept: "text/csv" });
    expect(headers.get("content-type")).toBe("text/csv; charset=utf-8");
    expect(body).toMatch(/^row,id,mean,extrapolated,error\n1,a,[-.\d]+,,\n2,b,[-.\d]+,x1,\n$/);
    const { body: refusal } = await api.post(`/v1/jobs/${job.id}/predict`, { data: { csv: CSV }, time: 1 });
    expect(refusal.detail).toContain('"times"');
  });

  test("gives effects on its own table, as the client, the library and the command do on a file", async () => {
    const question = { vary: { x1: [0, 1.5] } };
    const { body } = await api.post(`/v1/jobs/${job.id}/effects`, question);
    const slope = job.result.parameters.find(({ name }) => name === "x1");
    expect(body.contrasts[0].difference.mean).toBeCloseTo(1.5 * slope.mean, 1);
    const client = new TemperaClient(service.url);
    expect(await client.effects(job.id, { ...question, data: Buffer.from(CSV) })).toEqual(body);
    writeFileSync(`${folder}/effects`, await client.model(job.id));
    const { stdout } = await tempera(["effects", `${folder}/effects`, "-", "--vary", "x1=0,1.5", "--json"], {
      input: CSV,
    });
    expect(JSON.parse(stdout)).toEqual(body);
  });

  test("refuses to predict more rows than the limit, however they are sent", async () => {
    const csv = `x1,x2,x3,x4,x5\n${"0,0,0,0,1\n".repeat(4)}`;
    const dataset = (await api.post("/v1/datasets", { data: { csv } })).body.id;
    for (const request of [{ data: { csv } }, form({ data: file(csv) }), { data: { dataset } }]) {
      const { body } = await api.post(`/v1/jobs/${job.id}/predict`, request);
      expect(body).toMatchObject({ status: 413, detail: expect.stringMatching(/3 rows.*MAX_PREDICTION_ROWS/) });
    }
  });

  test("streams every stored draw, also after a reader has walked away", async () => {
    const abandoned = await fetch(`${service.url}/v1/jobs/${job.id}/draws`);
    await abandoned.body.cancel();
    const { body } = await api.get(`/v1/jobs/${job.id}/draws`);
    const [head, ...rows] = body
      .trim()
      .split("\n")
      .map((line) => line.split(","));
    const column = (name) => rows.map((row) => Number(row[head.indexOf(name)]));
    expect(column(".draw")).toEqual(Array.from({ length: 12_000 }, (_, i) => i + 1));
    expect(new Set(column(".chain"))).toEqual(new Set([1, 2]));
    const mean = column("x1").reduce((sum, value) => sum + value) / rows.length;
    expect(mean).toBeCloseTo(job.result.parameters.find(({ name }) => name === "x1").mean, 2);
  });

  test("has a report in which its name is text and no script may run", async () => {
    const { headers, body } = await api.get(`/v1/jobs/${job.id}/report`);
    expect(headers.get("content-security-policy")).toMatch(/^default-src 'none'; style-src [^;]+; base-uri/);
    expect(body).toContain("alert(1)");
    expect(body).not.toContain("<script>");
    expect(body).toContain("<svg");
  });
});

test("a model from the service, the command or the library predicts the same, to the bit", async () => {
  const spec = { model: MODEL, run: { seed: 4, targetEss: 200 } };
  const rows = CSV.split("\n").slice(0, 4).join("\n");
  const [data, fresh, fetched, saved] = ["data.csv", "new.csv", "fetched", "saved"].map((name) => `${folder}/${name}`);
  const client = new TemperaClient(service.url);
  const { id } = await client.submit({ csv: CSV }, spec);
  const result = await client.wait(id);
  const answer = await fetch(`${service.url}/v1/jobs/${id}/predict`, {
    method: "POST",
    body: form({ data: file(rows) }),
  });
  const json = await answer.text();
  const { predictions } = JSON.parse(json);
  expect(predictions.map(({ row }) => row)).toEqual([1, 2, 3]);

  const bytes = await client.model(id);
  expect(loadModel(bytes).result).toEqual(result);
  expect(await loadModel(bytes).predict({ csv: rows })).toEqual(predictions);
  expect(await (await fitModel({ csv: CSV }, spec)).predict(Buffer.from(rows))).toEqual(predictions);

  for (const [path, contents] of [
    [data, CSV],
    [fresh, rows],
    [fetched, bytes],
  ])
    writeFileSync(path, contents);
  await tempera([
    "fit",
    data,
    "--spec",
    JSON.stringify(spec),
    "--threads",
    "1",
    "--save",
    saved,
    "--draws",
    `${saved}.csv`,
  ]);
  expect(readFileSync(`${saved}.csv`, "utf8")).toBe(await client.draws(id));
  expect(await tempera(["predict", saved, fresh, "--json"])).toEqual({ code: 0, stdout: `${json}\n`, stderr: "" });
  expect((await tempera(["predict", fetched, "-"], { input: rows })).stdout).toBe(predictionsCsv(predictions));
  expect(await tempera(["predict", data, fresh])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("not a Tempera model"),
  });
  await client.delete(id);
});
