import { describe } from "vitest";
import { TemperaClient } from "#src/index.js";
import { hashOf, keys } from "#src/jobs/redis/keys.js";
import { CSV, endlessJob, MODEL, sampleCsv, sampleJob } from "../http/samples.js";
import { test } from "../support/scene.js";
import { keysLeft, until } from "../support/service.js";

const idsOf = async (api, what) => (await api.get(`/v1/${what}`)).body[what].map(({ id }) => id);
const storedBy = async (api) => (await api.get("/v1/usage")).body.storedBytes;

describe.concurrent("a tenant", () => {
  test("keeps what its keys owned, after those keys have been replaced", async ({ scene, expect }) => {
    const { client, socket: REDIS_URL } = await scene.redis();
    const before = await scene.start("api", { REDIS_URL, API_KEYS: "first,second,lost,outsider" });
    const once = { "idempotency-key": "1" };
    const jobs = [];
    for (const key of ["first", "second", "lost"]) jobs.unshift((await before.as(key).submit(endlessJob(), once)).id);
    const dataset = (await before.as("first").post("/v1/datasets", { data: { csv: CSV } })).body.id;
    const outsiders = (await before.as("outsider").submit(sampleJob())).id;

    const named = await scene.start("api", { REDIS_URL, TENANTS: "team:first, team:second", API_KEYS: "outsider" });
    expect(await idsOf(named.as("second"), "jobs")).toEqual(jobs.slice(1));
    // The API with the old settings is still taking jobs.
    jobs.unshift((await before.as("first").submit(endlessJob())).id);
    await until(async () => (await idsOf(named.as("second"), "jobs")).includes(jobs[0]));
    const orphans = [...named.output.matchAll(/INHERIT=name:(\w+)/g)];
    expect(orphans).toHaveLength(1);
    await Promise.all([before.stop(), named.stop()]);

    const settings = {
      REDIS_URL,
      TENANTS: "team:new:key",
      INHERIT: `team:${orphans[0][1]}`,
      API_KEYS: "outsider,first",
    };
    const after = await scene.start("api", settings);
    const [team, outsider] = [after.as("new:key"), after.as("outsider")];
    expect([await idsOf(team, "jobs"), await idsOf(team, "datasets")]).toEqual([jobs, [dataset]]);
    expect([await idsOf(outsider, "jobs"), await idsOf(after.as("first"), "jobs")]).toEqual([[outsiders], []]);
    expect((await after.as("second").get("/v1/jobs")).status).toBe(401);
    expect(jobs).toContain((await team.submit(endlessJob(), once)).id);
    expect((await team.get("/v1/usage")).body).toMatchObject({ tenant: "team", unfinishedJobs: 4, quotaBytes: null });
    for (const id of jobs) {
      expect((await team.cancel(id)).status).toBe("cancelled");
      await team.delete(`/v1/jobs/${id}`);
    }
    await Promise.all([team.delete(`/v1/datasets/${dataset}`), outsider.delete(`/v1/jobs/${outsiders}`)]);
    await expect.poll(() => keysLeft(client), { timeout: 30_000 }).toEqual([]);
  });

  test("is served at once, though another has 100 small jobs waiting", async ({ scene, expect }) => {
    const settings = { REDIS_URL: (await scene.redis()).socket, TENANTS: "busy:one,busy:two,quiet:three" };
    const [front, worker] = await Promise.all(["api", "worker"].map((role) => scene.start(role, settings)));
    const [busy, quiet] = [front.as("one"), front.as("three")];
    const succeeded = async () => (await busy.get("/v1/jobs?status=succeeded&limit=100")).body.jobs;
    await busy.run(sampleJob());
    worker.signal("SIGSTOP");
    for (let i = 0; i < 50; i++) await Promise.all(["one", "two"].map((key) => front.as(key).submit(sampleJob())));
    const { id } = await quiet.submit(sampleJob());
    worker.signal("SIGCONT");
    const { expiresAt } = await quiet.finished(id);
    await worker.stop();
    // A job expires a fixed time after its end. The first had ended before, and one may have been started.
    expect((await succeeded()).filter((job) => job.expiresAt < expiresAt).length).toBeLessThanOrEqual(3);
  });

  test("stays within its quota, pays for a table once, and can list its data sets", async ({ scene, expect }) => {
    const settings = { REDIS_URL: (await scene.redis()).socket, TENANTS: "a:one,b:two", MAX_STORAGE_MB: "1" };
    const service = await scene.start("serve", settings);
    const [api, other] = [service.as("one"), service.as("two")];
    const upload = (seed, as = api) => as.post("/v1/datasets", { data: { csv: sampleCsv({ rows: 5000, seed }) } });
    const ids = [(await upload(1)).body.id];
    const oneTable = await storedBy(api);
    expect(oneTable).toBeGreaterThan(5000 * 6 * 8);
    ids.unshift((await upload(1)).body.id);
    expect(await storedBy(api)).toBeLessThan(1.01 * oneTable);

    const answers = await Promise.all([2, 3, 4, 5, 6, 7].map((seed) => upload(seed)));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 201, 413, 413, 413]);
    expect((await upload(1, other)).status).toBe(201);
    const job = { data: { dataset: ids[0] }, model: MODEL };
    const refusal = { code: "quota_exceeded", detail: expect.stringContaining("MAX_STORAGE_MB") };
    expect((await api.post("/v1/jobs", job)).body).toMatchObject(refusal);
    const { id } = await api.run({ ...job, run: { iterations: 20, chains: 1 } });
    expect((await api.post(`/v1/jobs/${id}/extend`, { iterations: 10_000 })).body).toMatchObject(refusal);
    expect(await storedBy(api)).toBeLessThanOrEqual(2 ** 20);

    const client = new TemperaClient(service.url, { apiKey: "one" });
    const first = await client.listDatasets({ limit: 3 });
    const second = await client.listDatasets({ limit: 3, cursor: first.next });
    expect(second).toMatchObject({ datasets: ids.map((id) => ({ id, rows: 5000, columnCount: 6 })), next: null });
    for (const dataset of [...first.datasets, ...second.datasets]) await client.deleteDataset(dataset.id);
    await client.delete(id);
    expect(await client.usage()).toEqual({ tenant: "a", storedBytes: 0, quotaBytes: 2 ** 20, unfinishedJobs: 0 });
  });
});

test("headers mean what their standards say", async ({ scene, expect }) => {
  const { client, socket } = await scene.redis();
  const { api } = await scene.start("api", { REDIS_URL: socket, CORS_ORIGINS: "https://a.example,https://b.example" });
  const send = (key) => api.post("/v1/jobs", sampleJob(), { "idempotency-key": key });
  const { body: job, headers } = await send('"a \\"b\\""');
  expect((await send('a "b"')).body.id).toBe(job.id);
  expect((await send("a b")).body.id).not.toBe(job.id);
  expect((await send('""')).status).toBe(400);
  // An earlier release stored the quotes.
  await client.set(keys.idempotency("anonymous", hashOf('"old"')), job.id);
  for (const key of ['"old"', "old"]) expect((await send(key)).body.id).toBe(job.id);

  const reads = await Promise.all([{}, { prefer: "wait=0" }].map((given) => api.get(`/v1/jobs/${job.id}`, given)));
  for (const answer of [{ headers }, ...reads]) expect(answer.headers.get("vary")).toBe("Origin, Prefer");
});
