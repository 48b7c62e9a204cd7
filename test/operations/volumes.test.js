import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { describe } from "vitest";
import { sampleCsv, sampleJob } from "../http/samples.js";
import { readiness, test } from "../support/scene.js";
import { until } from "../support/service.js";
import { makeVolume } from "../support/volume.js";

const blobsIn = (folder, pattern) => readdirSync(folder, { recursive: true }).filter((name) => pattern.test(name));

describe.concurrent("a blob folder", () => {
  test.for(["nothing", "folders of the same names"])(
    "whose volume goes away and leaves %s takes no job, and has lost none when it is back",
    async (left, { scene, expect }) => {
      const [{ client, socket }, volume] = [await scene.redis(), await scene.keep(makeVolume())];
      const settings = { REDIS_URL: socket, ...volume.settings };
      const [{ api }, worker] = await Promise.all(["api", "worker"].map((role) => scene.start(role, settings)));
      const finished = await api.run(sampleJob());
      const running = await api.submit(sampleJob({ iterations: 900_000_000, chains: 1 }));
      await api.underWay(running.id);
      if (left !== "nothing") mkdirSync(join(volume.mountPoint, await client.hget("tempera:blobs", "home")));

      volume.unmount();
      const send = () => api.post("/v1/jobs", sampleJob({ seed: 2 }), { "idempotency-key": "1" });
      expect((await send()).status).toBe(503);
      expect((await api.post("/v1/datasets", { data: { csv: sampleCsv({ seed: 2 }) } })).status).toBe(503);
      expect((await api.get(`/v1/jobs/${finished.id}/result`)).status).toBe(503);
      await readiness(api, 503);
      await until(() => worker.output.includes("Work is held up. The blob store"));
      expect(blobsIn(volume.mountPoint, /\./)).toEqual([]);

      volume.mount();
      await readiness(api, 200);
      await api.cancel(running.id);
      for (const { id } of [finished, running, await api.finished((await send()).body.id)])
        for (const part of ["result", "draws"]) expect((await api.get(`/v1/jobs/${id}/${part}`)).status).toBe(200);
      expect(worker.output).not.toContain("begins again");
    },
  );

  test("that has lost a job's data does not replay that job, nor trust its table", async ({ scene, expect }) => {
    const [{ socket }, folder] = [await scene.redis(), scene.folder()];
    const { api } = await scene.start("serve", { REDIS_URL: socket, BLOB_URL: `file:${folder}` });
    const send = async () => api.finished((await api.submit(sampleJob(), { "idempotency-key": "1" })).id);
    const first = await send();
    expect((await send()).id).toBe(first.id);
    for (const name of blobsIn(folder, /\/(job|table)\./)) rmSync(join(folder, name), { force: true });
    const second = await send();
    expect(second.id).not.toBe(first.id);
    expect(second.result.variables).toEqual(first.result.variables);
    await api.delete(`/v1/jobs/${first.id}`);
    expect((await send()).id).toBe(second.id);
  });

  test("that is full is not ready until it has room again", async ({ scene, expect, skip }) => {
    const folder = scene.folder();
    // A small disk in memory, which only the service's process has mounted.
    const wrapper = ["unshare", "-Urm", "sh", "-c", 'mount -t tmpfs -o size=8m none "$0" && exec "$@"', folder];
    if (spawnSync(wrapper[0], [...wrapper.slice(1), "true"]).status !== 0) skip("needs Linux's user namespaces");
    const settings = { REDIS_URL: (await scene.redis()).socket, BLOB_URL: `file:${folder}` };
    const { api, pid } = await scene.start("serve", settings, wrapper);
    await readiness(api, 200);
    const filler = `/proc/${pid}/root${folder}/filler`;
    // Room is left for a small file, though not for a job.
    await until(() =>
      writeFile(filler, Buffer.alloc(8 * 2 ** 20 - 16_384)).then(
        () => true,
        () => false,
      ),
    );
    const request = sampleJob({}, { data: { csv: sampleCsv({ rows: 2000 }) } });
    expect((await api.post("/v1/jobs", request)).body).toMatchObject({
      status: 503,
      detail: "The blob store is full.",
    });
    expect((await api.get("/readyz")).body).toMatchObject({ status: 503, detail: "The blob store is full." });
    rmSync(filler);
    await readiness(api, 200);
    await api.run(request);
  });
});
