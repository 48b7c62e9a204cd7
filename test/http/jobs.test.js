import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fit } from "#src/index.js";
import { connect } from "#src/jobs/redis/connections.js";
import { keysLeft, startService, until } from "../support/service.js";
import { bitsOf, clientOf, file, form } from "./client.js";
import { CSV, endlessJob, jobsOfEveryKind, MODEL, sampleCsv, sampleJob } from "./samples.js";

let service;
let api;
let redis;
beforeAll(async () => {
  service = await startService();
  api = clientOf(service.url);
  redis = connect(service.socket, "patient");
});
afterAll(async () => {
  redis.disconnect();
  await service.stop();
});

async function deleteAll() {
  for (const { id } of (await api.get("/v1/jobs?limit=1000")).body.jobs) await api.delete(`/v1/jobs/${id}`);
  await until(async () => (await keysLeft(redis)).length === 0);
}

describe("submitting", () => {
  test("answers 202 with the job, whose spec is filled in and holds no data", async () => {
    const { status, headers, body } = await api.post("/v1/jobs", { data: { csv: CSV }, model: MODEL, name: "<b>é\n" });
    expect(status).toBe(202);
    expect(headers.get("location")).toBe(`/v1/jobs/${body.id}`);
    expect(body).toMatchObject({ name: "<b>é\n", status: "queued", error: null, progress: { iterations: 0 } });
    expect(body.spec).toMatchObject({ model: { family: "gaussian" }, run: { chains: 4, seed: expect.any(Number) } });
    expect(body.spec).not.toHaveProperty("data");
    expect(Date.parse(body.expiresAt) - Date.parse(body.createdAt)).toBeCloseTo(30 * 86_400_000, -4);

    const { result, progress } = await api.finished(body.id);
    expect(result.medianModel).toEqual(expect.arrayContaining(["x1", "x2"]));
    expect(result.parameters.find(({ name }) => name === "x1").mean).toBeCloseTo(2, 0);
    expect(result).not.toHaveProperty("partial");
    expect(progress).toMatchObject({ fraction: 1, iterations: result.diagnostics.iterations });
    expect((await api.get(`/v1/jobs/${body.id}/result`)).body).toEqual(result);
  });

  test("gives the bits of fit(), however the job is sent", async () => {
    const spec = { model: { ...MODEL, exclude: ["x3", "x4", "x5"] }, run: { seed: 7 } };
    const expected = bitsOf(await fit({ csv: CSV }, spec));
    const [names, ...lines] = CSV.trim()
      .split("\n")
      .map((line) => line.split(","));
    const rows = lines.map((cells) => Object.fromEntries(names.map((name, i) => [name, Number(cells[i])])));
    const dataset = (await api.post("/v1/datasets", form({ data: file(CSV) }))).body.id;
    const shorthand = [
      ["response", "y"],
      ["exclude", "x3, x4"],
      ["exclude", "x5"],
      ["seed", "7"],
      ["family", "gaussian"],
    ];
    for (const request of [
      { ...spec, data: { csv: CSV } },
      { ...spec, data: { rows } },
      { ...spec, data: { dataset } },
      form({ spec: JSON.stringify(spec), data: file(CSV) }),
      form({
        data: file(gzipSync(CSV)),
        spec: new File([JSON.stringify(spec)], "spec.json", { type: "application/json" }),
      }),
      form([["data", CSV], ...shorthand]),
      form([...shorthand, ["dataset", dataset]]),
    ]) {
      expect(bitsOf((await api.run(request)).result)).toEqual(expected);
    }
    await api.delete(`/v1/datasets/${dataset}`);
  });

  test.each(jobsOfEveryKind().filter(({ sampler }) => sampler.type === "auto"))(
    "gives the bits of fit() for $name",
    async ({ data, ...rest }) => {
      const spec = { ...rest, run: { seed: 3, chains: 2, iterations: 100, warmup: 100 } };
      expect(bitsOf((await api.run({ data, ...spec })).result)).toEqual(bitsOf(await fit(data, spec)));
    },
  );

  test("takes a large table, which is stored in pieces and let go once its model is built", async () => {
    const csv = sampleCsv({ rows: 1100, columns: 2000, digits: 0 });
    const spec = { model: MODEL, run: { seed: 1, chains: 2, iterations: 5, warmup: 5 } };
    const { result } = await api.run(form({ data: file(csv), spec: JSON.stringify(spec) }));
    expect(result.data.rowsUsed).toBe(1100);
    expect(bitsOf(result)).toEqual(bitsOf(await fit({ csv }, spec)));
  });

  test("Prefer: wait answers with the result, or without one when the time is up", async () => {
    const quick = await api.post("/v1/jobs", sampleJob(), { prefer: "respond-async, wait=600" });
    expect(quick.headers.get("preference-applied")).toBe("wait=60");
    expect(quick.body).toMatchObject({ status: "succeeded", result: { diagnostics: { converged: true } } });
    const slow = await api.submit(endlessJob(), { prefer: "wait=1" });
    expect(["queued", "running"]).toContain(slow.status);
    expect(slow).not.toHaveProperty("result");
    await api.cancel(slow.id);
  });
});

describe("a faulty submission", () => {
  beforeAll(deleteAll);
  const upload = (fields) => form({ data: file(CSV), ...fields });
  test.each([
    ["broken JSON", '{"model":', 400, "invalid_json", "not valid JSON"],
    ["a list", "[]", 422, "invalid_spec", "JSON object"],
    ["an unknown key", sampleJob({}, { sampelr: {} }), 422, "invalid_spec", 'Did you mean "sampler"'],
    ["no data", { model: MODEL }, 422, "invalid_spec", "no data"],
    ["a misspelt column", upload({ response: "Y" }), 422, "unknown_column", 'Did you mean "y"'],
    ["an unknown field", upload({ respnse: "y" }), 422, "invalid_spec", 'Did you mean "response"'],
    ["no response", upload({}), 422, "invalid_spec", "response"],
    ["a seed that is a word", upload({ response: "y", seed: "one" }), 422, "invalid_spec", "run.seed"],
    ["a spec beside the shorthand", upload({ spec: "{}", seed: "1" }), 422, "invalid_spec", "Move seed"],
    ["a broken spec", upload({ spec: "{" }), 400, "invalid_json", "spec"],
    [
      "two files",
      form([
        ["data", file(CSV)],
        ["data", file(CSV)],
        ["response", "y"],
      ]),
      422,
      "invalid_spec",
      "one file",
    ],
    ["an empty file", form({ data: file(""), response: "y" }), 422, "invalid_data", ""],
    ["an unknown data set", sampleJob({}, { data: { dataset: "a:b" } }), 404, "not_found", "data set"],
    ["too many chains", sampleJob({ chains: 65 }), 422, "limit_exceeded", "MAX_CHAINS"],
    ["a webhook", sampleJob({}, { webhook: "http://localhost/" }), 422, "webhook_not_allowed", "WEBHOOK_HOSTS"],
  ])("with %s is refused, and nothing is stored", async (_, request, status, code, words) => {
    const { body } = await api.post("/v1/jobs", request);
    expect(body).toMatchObject({ status, code, detail: expect.stringContaining(words) });
    expect(await keysLeft(redis)).toEqual([]);
  });

  test.each([
    ["application/x-www-form-urlencoded", "a=1", 415],
    ["multipart/form-data", "no boundary", 400],
    ["multipart/form-data; boundary=b", '--b\r\ncontent-disposition: form-data; name="data"\r\n\r\nx,y\n1,', 400],
  ])("of type %s is refused", async (type, body, status) => {
    expect((await api.post("/v1/jobs", body, { "content-type": type })).status).toBe(status);
  });

  test("an unknown or malformed path gets a problem document too", async () => {
    expect((await api.get("/v2/jobs")).body).toMatchObject({ status: 404, code: "not_found" });
    expect((await api.get("/v1/jobs/x:events")).body).toMatchObject({ status: 404, code: "not_found" });
    expect((await api.get("/%zz")).body).toMatchObject({ status: 400, code: "bad_request" });
  });
});

describe("Idempotency-Key", () => {
  test("makes one job of concurrent retries, though each has its own boundary and no seed", async () => {
    await deleteAll();
    const send = (response) =>
      api.post("/v1/jobs", form({ data: file(CSV), response }), { "idempotency-key": "a b:c" });
    const answers = await Promise.all(Array.from({ length: 12 }, () => send("y")));
    expect(new Set(answers.map(({ body }) => `${body.id} ${body.spec.run.seed}`)).size).toBe(1);
    expect(answers.filter(({ headers }) => !headers.has("idempotent-replayed"))).toHaveLength(1);
    expect((await api.get("/v1/jobs")).body.jobs).toHaveLength(1);
    expect((await send("x1")).body).toMatchObject({ status: 422, code: "idempotency_conflict" });

    await api.delete(`/v1/jobs/${answers[0].body.id}`);
    expect((await send("x1")).status).toBe(202);
  });

  test("knows a table again in an upload of many blocks, whose bytes are freed as it is read", async () => {
    const headers = { "idempotency-key": "padded" };
    const { id } = await api.submit({ data: { csv: CSV }, model: MODEL }, headers);
    const csv = CSV.replaceAll(",", `${" ".repeat(72_000)},`);
    expect(csv.length).toBeGreaterThan(40 * 2 ** 20);
    for (const request of [form({ data: file(csv), response: "y" }), { data: { csv }, model: MODEL }])
      expect((await api.submit(request, headers)).id).toBe(id);
  });

  test("refuses the same spec with other data", async () => {
    const headers = { "idempotency-key": "data" };
    await api.submit(sampleJob(), headers);
    const other = sampleJob({}, { data: { csv: sampleCsv({ seed: 2 }) } });
    expect((await api.post("/v1/jobs", other, headers)).body.code).toBe("idempotency_conflict");
  });
});

describe("control", () => {
  const extend = (id, goal) => api.post(`/v1/jobs/${id}/extend`, goal, { prefer: "wait=60" });

  test.each(["auto", "adaptive-ims"])("with %s, 500 iterations and 500 more equal 1,000 at once", async (type) => {
    const whole = await api.run(sampleJob({ iterations: 1000 }, { sampler: { type } }));
    const half = await api.run(sampleJob({ iterations: 500 }, { sampler: { type } }));
    const { body } = await extend(half.id, { iterations: 1000 });
    expect(bitsOf(half.result)).not.toEqual(bitsOf(whole.result));
    expect(bitsOf(body.result)).toEqual(bitsOf(whole.result));
    expect(body.spec.run.iterations).toBe(1000);
  });

  test("a job ends unconverged at maxSeconds, and goes on only if that is raised", async () => {
    const { id, result } = await api.run(sampleJob({ targetEss: 1e9, maxSeconds: 0.3 }));
    expect(result.diagnostics.converged).toBe(false);
    expect(result.wallSeconds).toBeGreaterThanOrEqual(0.3);
    expect((await extend(id, { targetEss: 2e8 })).body.detail).toContain("maxSeconds");
    const iterations = result.diagnostics.iterations + 5000;
    const { body } = await extend(id, { maxSeconds: 100, iterations });
    expect(body.result.diagnostics.iterations).toBe(iterations);
  });

  test("a short job passes a long one on one thread, and cancelling keeps the long one's estimates", async () => {
    const long = await api.submit(endlessJob());
    await api.underWay(long.id);
    await api.run(sampleJob());
    expect((await api.get(`/v1/jobs/${long.id}/result`)).body.partial).toBe(true);
    expect((await extend(long.id, { iterations: 10 })).body.code).toBe("wrong_status");

    const { status, progress } = await api.cancel(long.id);
    expect(status).toBe("cancelled");
    await until(async () => (await api.metric('tempera_queue_depth{state="active"}')) === 0);
    expect(await api.metric('tempera_queue_depth{state="waiting"}')).toBe(0);
    const { body } = await api.get(`/v1/jobs/${long.id}/result`);
    expect(body).toMatchObject({ partial: true, diagnostics: { iterations: progress.iterations } });
    expect(body.variables[0].inclusion.probability).toBeGreaterThan(0.99);
    expect((await api.cancel(long.id)).status).toBe("cancelled");
  });

  test("cancelling a job that has succeeded changes nothing", async () => {
    const { result: _, ...job } = await api.run(sampleJob());
    expect(await api.cancel(job.id)).toEqual(job);
  });

  test("jobs are listed newest first, in pages and by status", async () => {
    await deleteAll();
    const ids = [];
    for (let seed = 0; seed < 4; seed++) ids.unshift((await api.run(sampleJob({ seed }))).id);
    ids.unshift((await api.cancel((await api.submit(endlessJob())).id)).id);
    const page = async (query) => {
      const { jobs, next } = (await api.get(`/v1/jobs?${query}`)).body;
      return { ids: jobs.map(({ id }) => id), next };
    };
    const first = await page("limit=3");
    expect(first.ids).toEqual(ids.slice(0, 3));
    await api.delete(`/v1/jobs/${ids[2]}`);
    expect(await page(`limit=2&cursor=${first.next}`)).toEqual({ ids: ids.slice(3), next: null });
    expect((await page("status=cancelled")).ids).toEqual([ids[0]]);
    expect((await api.get("/v1/jobs?status=done")).body.errors[0].path).toBe("status");
  });

  test("deleting a running job ends its stream and leaves no keys", async () => {
    await deleteAll();
    const { id } = await api.submit(endlessJob(), { "idempotency-key": "gone" });
    const { closed } = await api.follow(id);
    await api.underWay(id);
    expect((await api.delete(`/v1/jobs/${id}`)).status).toBe(204);
    expect((await closed).at(-1)).toMatchObject({ event: "done", data: { status: "cancelled" } });
    expect((await api.get(`/v1/jobs/${id}`)).status).toBe(404);
    await expect.poll(() => keysLeft(redis), { timeout: 30_000 }).toEqual([]);
  });
});

test("the metrics count jobs, iterations, waits and requests", async () => {
  const series = [
    'tempera_jobs_total{status="succeeded"}',
    "tempera_job_duration_seconds_count",
    "tempera_iterations_total",
    'tempera_http_request_duration_seconds_count{method="POST",route="/v1/jobs",status="202"}',
    "tempera_checkpoint_seconds_count",
    "tempera_queue_wait_seconds_count",
  ];
  const read = () => Promise.all(series.map(api.metric));
  await api.run(sampleJob());
  const before = await read();
  await api.run(sampleJob({ iterations: 300, chains: 3 }));
  const rises = (await read()).map((value, i) => value - before[i]);
  expect(rises.slice(0, 4)).toEqual([1, 1, 900, 1]);
  expect(rises[4]).toBeGreaterThan(0);
  expect(rises[5]).toBeGreaterThanOrEqual(rises[4]);
});
