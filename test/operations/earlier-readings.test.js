// Jobs and model files of a release that read some events backwards, and whose results did not carry their spec.
import { loadModel } from "tempera";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { clientOf } from "../http/client.js";
import { startPart, startRedis } from "../support/service.js";
import { readSnapshot, restore } from "../support/snapshot.js";

const snapshot = readSnapshot("backward-events/stored.json.gz");
const { rows, jobs } = snapshot;

/** What each report must say was modelled: for an event, what the earlier release took it to be. */
const ACCOUNTS = {
  "by name": "An event is a row where “censored” is “1”.",
  "by words": "An event is a row where “status” is “Living”.",
  binary: "the probability of “status” being “Living”",
  ordinal: "the classes of “pain” are “none”, “mild” and “severe”",
  multinomial: "the reference class, “mild”",
};

const closely = (value) =>
  JSON.parse(JSON.stringify(value), (_, each) => (typeof each === "number" ? expect.closeTo(each, 8) : each));
const effectOf = ({ parameters }) => parameters.find(({ name }) => name.startsWith("smoker"));

let [redis, service, api] = [];
beforeAll(async () => {
  redis = await startRedis();
  await restore(snapshot, redis.client);
  service = await startPart("serve", { REDIS_URL: redis.socket });
  api = clientOf(service.url);
});
afterAll(async () => {
  await service.stop();
  await redis.stop();
});

describe.each(jobs)("the stored job $job.name", ({ request, job, predictions, file }) => {
  const path = `/v1/jobs/${job.id}`;

  test("opens as it was, predicts as it did, and says what it modelled", async () => {
    const model = loadModel(Buffer.from(file, "base64"));
    expect([(await api.get(path, { prefer: "wait=1" })).body.result, model.result]).toEqual([job.result, job.result]);
    expect((await api.post(`${path}/predict`, { data: rows })).body.predictions).toEqual(closely(predictions));
    expect(await model.predict(rows)).toEqual(closely(predictions));
    for (const report of [(await api.get(`${path}/report`)).body, await model.report()]) {
      expect(report).toContain(ACCOUNTS[job.name]);
      expect(report).not.toMatch(/>[^<]*\bundefined\b/);
    }
  });

  test("is found by its idempotency key, unless a new key changes the request", async () => {
    const send = async (model) =>
      (await api.post("/v1/jobs", { ...request, model }, { "idempotency-key": request.name })).body;
    expect((await send(request.model)).id).toBe(job.id);
    expect((await send({ ...request.model, reference: { pain: "none" } })).code).toBe("idempotency_conflict");
  });

  test("keeps its reading when it is extended, and only an event is read otherwise today", async () => {
    await api.post(`${path}/extend`, { iterations: 600 });
    const { result } = await api.finished(job.id);
    expect(result.data).toEqual(job.result.data);
    expect(Math.abs(effectOf(result).mean - effectOf(job.result).mean)).toBeLessThan(effectOf(result).sd);

    const { result: fresh } = await api.run({ ...request, run: { ...request.run, iterations: 600 } });
    const shift = Math.abs(effectOf(fresh).mean - effectOf(result).mean) / effectOf(result).sd;
    if (request.model.event) {
      expect(fresh.data.positiveClass).not.toBe(job.result.data.positiveClass);
      expect(shift).toBeGreaterThan(2);
    } else {
      expect(fresh.data.positiveClass).toBe(job.result.data.positiveClass);
      expect(shift).toBeLessThan(0.5);
    }
  });
});
