import { afterAll, beforeAll, expect } from "vitest";
import { fit } from "#src/index.js";
import { blobStoreAt } from "#src/jobs/blobs/blob-address.js";
import { bitsOf } from "../http/client.js";
import { sampleCsv, sampleJob } from "../http/samples.js";
import { testBlobStore, testS3Refusals } from "../jobs/blob-contract.js";
import { test } from "../support/scene.js";
import { until } from "../support/service.js";
import { startSeaweedFs } from "./seaweedfs.js";

let server;
beforeAll(async () => {
  server = await startSeaweedFs();
});
afterAll(() => server?.stop());

const open = (settings) => blobStoreAt(settings.BLOB_URL, settings);

testBlobStore(() => open(server.settings));
testS3Refusals(() => server.settings, open);

test("a job goes through an API and a worker to the library's bits, and leaves no blob", async ({ scene }) => {
  const { client, socket } = await scene.redis();
  const settings = { REDIS_URL: socket, ...server.settings };
  expect(await scene.refusal("api", { ...settings, AWS_SECRET_ACCESS_KEY: "wrong" })).toContain(
    "SignatureDoesNotMatch",
  );
  const [{ api }] = await Promise.all(["api", "worker"].map((role) => scene.start(role, settings)));
  const { data, ...spec } = sampleJob({}, { data: { csv: sampleCsv({ rows: 2000, columns: 100 }) } });
  const { id, result } = await api.run({ data, ...spec });
  expect(result.variables).toEqual(bitsOf(await fit(data, spec)).variables);
  expect((await api.get(`/v1/jobs/${id}/draws`)).body).toContain(".chain");

  const blobs = async () => {
    const keys = [];
    for await (const some of open(settings).list(`${await client.hget("tempera:blobs", "home")}/`)) keys.push(...some);
    return keys.filter((key) => /\/(job|table)\./.test(key)).length;
  };
  expect(await blobs()).toBeGreaterThan(2);
  await api.delete(`/v1/jobs/${id}`);
  await until(async () => (await blobs()) === 0);
});

test("a bucket with versions is warned of, and one without is not", async ({ scene }) => {
  const outputWith = async (bucket) =>
    (await scene.start("api", { REDIS_URL: (await scene.redis()).socket, ...bucket })).output;
  expect(await outputWith(await server.makeBucket("versions", { isVersioned: true }))).toContain("keeps versions");
  expect(await outputWith(server.settings)).not.toContain("keeps versions");
});
