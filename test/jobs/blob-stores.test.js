import { readdirSync, rmSync } from "node:fs";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { blobStoreAt } from "#src/jobs/blobs/blob-address.js";
import { startSweeper } from "#src/jobs/maintenance/sweeper.js";
import { isOutage } from "#src/jobs/outage.js";
import { commit } from "#src/jobs/redis/transaction.js";
import { S3_FAULTS, startFakeS3 } from "../support/fake-s3.js";
import { quiet, startRedis, temporaryFolder, until } from "../support/service.js";
import { testBlobStore, testS3Refusals } from "./blob-contract.js";
import { ALLOWANCE, newJob, SPEC, storeOn } from "./records.js";

const open = (settings) => blobStoreAt(settings.BLOB_URL, settings);
const folder = temporaryFolder();
let s3;
let redis;
beforeAll(async () => {
  [s3, redis] = await Promise.all([startFakeS3(), startRedis()]);
});
afterAll(async () => {
  s3.stop();
  await redis.stop();
  rmSync(folder, { recursive: true });
});

describe("a folder", () => {
  testBlobStore(() => open({ BLOB_URL: `file://${folder}/new` }));

  test("makes nothing where its home is missing, as under the mount point of a volume that is away", async () => {
    for (const key of ["home/blob", "home/ab/blob"])
      await expect(open({ BLOB_URL: `file://${folder}` }).write(key, Uint8Array.of(1))).rejects.toSatisfy(isOutage);
    expect(readdirSync(folder)).not.toContain("home");
  });
});

describe("the fake S3", () => {
  testBlobStore(() => open(s3.settings));
  testS3Refusals(() => s3.settings, open);

  test("is listed past pages that are empty", async () => {
    const store = open(s3.settings);
    await store.write("sparse/one", new Uint8Array(0));
    s3.emptyPages = true;
    const pages = [];
    for await (const page of store.list("sparse/")) pages.push(page);
    s3.emptyPages = false;
    expect(pages).toEqual([[], ["sparse/one"]]);
  });

  test.each(Object.keys(S3_FAULTS).filter((name) => name !== "is silent"))(
    "is an outage while it %s, and never a lost blob, and one such answer is got over",
    async (name) => {
      const store = open(s3.settings);
      await store.write("blob", Buffer.from("twelve bytes"));
      s3.fault = S3_FAULTS[name];
      await expect(store.read("blob", new Uint8Array(12))).rejects.toSatisfy(isOutage);
      await expect(store.write("other", new Uint8Array(1))).rejects.toSatisfy(isOutage);
      s3.fault = (...given) => {
        s3.fault = undefined;
        S3_FAULTS[name](...given);
      };
      expect(await store.read("blob", new Uint8Array(12))).toBe(true);
    },
  );
});

test("an address gives Amazon's host for its region unless it has an endpoint", async () => {
  const aws = { AWS_ACCESS_KEY_ID: "id", AWS_SECRET_ACCESS_KEY: "secret", AWS_REGION: "eu-west-1" };
  const bucketOf = (address) => blobStoreAt(address, aws).bucket;
  expect(bucketOf("s3://jobs")).toMatchObject({ url: "https://jobs.s3.eu-west-1.amazonaws.com/", prefix: "" });
  expect(bucketOf("s3://a.b/c/?region=us-east-2")).toMatchObject({
    url: "https://s3.us-east-2.amazonaws.com/a.b/",
    prefix: "c/",
  });
  const own = bucketOf("s3://me:a%2Fb@jobs/c?endpoint=http://127.0.0.1:1/");
  expect(own.url).toBe("http://127.0.0.1:1/jobs/");
  expect(await own.credentials.get()).toMatchObject({ accessKeyId: "me", secretAccessKey: "a/b" });
  const queries = ["region=cn-north-1", "style=path", "endpoint=https://s3.example:9000&style=virtual"];
  expect(queries.map((query) => bucketOf(`s3://jobs?${query}`).url)).toEqual([
    "https://jobs.s3.cn-north-1.amazonaws.com.cn/",
    "https://s3.eu-west-1.amazonaws.com/jobs/",
    "https://jobs.s3.example:9000/",
  ]);
});

describe("the collector", () => {
  beforeEach(() => {
    s3.objects.clear();
    return redis.client.flushall();
  });

  test("is given a blob that small fields share only when the last of them has been replaced", async () => {
    const jobs = storeOn(redis.client, { store: open(s3.settings), graceMilliseconds: 0 });
    const { id } = await jobs.create(newJob(), { spec: SPEC, problem: Uint8Array.of(7) }, ALLOWANCE);
    const put = (fields) => jobs.update(id, (record) => record, jobs.pendingFields(id, fields));
    const discarded = () => redis.client.zrange("tempera:due:blob-removal", 0, -1);
    const { stored } = await put({ "checkpoint:a": "one", "checkpoint:b": "three" });
    await put({ "checkpoint:a": "five" });
    expect((await jobs.fields(id, "checkpoint:a", "checkpoint:b")).map(String)).toEqual(["five", "three"]);
    expect(await discarded()).toEqual([]);
    await put({ "checkpoint:b": "seven" });
    expect(await discarded()).toEqual([stored["checkpoint:a"].blob.key]);
  });

  test("spares what a record points to, and a writer that is slower than two censuses writes again", async () => {
    const jobs = storeOn(redis.client, { store: open(s3.settings), graceMilliseconds: 0 });
    const { id, stored } = await jobs.create(newJob(), { spec: SPEC, problem: Uint8Array.of(7) }, ALLOWANCE);
    const pending = jobs.pendingFields(id, { result: "{}" });
    const { pieces, guards } = await pending.upload.stage();
    // As after a commit that was made, though its answer was lost.
    await commit(redis.client, jobs.database.blobs.discard([stored.problem.blob.key]));
    const stop = startSweeper(jobs, quiet);
    await until(() => s3.blobs().length === 1);
    await stop();
    expect(s3.blobs()[0]).toContain(stored.problem.blob.key);

    expect(await commit(redis.client, { guards })).toBe(false);
    const record = await jobs.update(id, (current) => current, pending);
    expect(record.stored.result.blob.key).not.toBe(pieces.result.blob.key);
    expect((await jobs.fields(id, "problem", "result")).map((bytes) => [...bytes])).toEqual([[7], [123, 125]]);
  });
});
