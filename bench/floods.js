// How long a tenant's one-row prediction takes, and how much memory the API holds, while another tenant floods it.
// Usage: node bench/floods.js [seconds for each flood]. Each flood gets a new API, and no worker runs meanwhile.
import { readFileSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { clientOf } from "../test/http/client.js";
import { sampleCsv, sampleJob } from "../test/http/samples.js";
import {
  forcedFactorJob,
  jobWithDraws,
  posts,
  rowsToPredict,
  stalledUploads,
  unreadDownloads,
} from "../test/support/floods.js";
import { startPart, startRedis, temporaryFolder } from "../test/support/service.js";

const SECONDS = Number(process.argv[2] ?? 10);
const TENANTS = "loud:loud,quiet:quiet";
const ONE_ROW = { data: { csv: sampleCsv({ rows: 1 }) } };

/** Linux keeps a process's peak. */
const peakMegabytes = (pid) => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024;

async function measure(settings, start, quietJob) {
  const front = await startPart("api", settings);
  const quiet = clientOf(front.url, "quiet");
  const predict = async () => {
    const began = performance.now();
    const { status } = await quiet.post(`/v1/jobs/${quietJob}/predict`, ONE_ROW);
    if (status !== 200) throw new Error(`The quiet tenant got ${status}.`);
    return performance.now() - began;
  };
  try {
    await predict();
    const flood = start(front.url);
    const times = [];
    for (const end = Date.now() + 1000 * SECONDS; Date.now() < end; await sleep(100)) times.push(await predict());
    await flood?.leave();
    times.sort((a, b) => a - b);
    return [times[times.length >> 1], times.at(-1), peakMegabytes(front.pid)].map(Math.round);
  } finally {
    await front.stop();
  }
}

const [redis, folder] = [await startRedis(), temporaryFolder()];
const settings = { REDIS_URL: redis.socket, BLOB_URL: `file:${folder}`, TENANTS };
try {
  const service = await startPart("serve", { ...settings, WORKER_THREADS: "2" });
  const [loud, quiet] = ["loud", "quiet"].map((key) => clientOf(service.url, key));
  const [large, small] = await Promise.all([loud.run(jobWithDraws(50)), quiet.run(sampleJob())]);
  const { body: dataset } = await loud.post("/v1/datasets", {
    data: { csv: sampleCsv({ rows: 60_000, columns: 100 }) },
  });
  await service.stop();
  const path = `/v1/jobs/${large.id}`;
  const floods = {
    None: () => undefined,
    "3 submissions of a forced 1,900-level factor": (url) => posts(url, "loud", 3, "/v1/jobs", forcedFactorJob()),
    "60 one-row predictions on 50 MB of draws": (url) => posts(url, "loud", 60, `${path}/predict`, rowsToPredict(1)),
    "20 predictions of 3,000 rows": (url) => posts(url, "loud", 20, `${path}/predict`, rowsToPredict(3000)),
    "30 submissions on a data set of 48 MB": (url) =>
      posts(url, "loud", 30, "/v1/jobs", sampleJob({}, { data: { dataset: dataset.id } })),
    "130 downloads that nobody reads": (url) => unreadDownloads(url, "loud", 130, `${path}/draws`),
    "4 uploads of 255 MB that stall": (url) => stalledUploads(url, "loud", 4, 255),
  };
  console.log("| Flood | Median, ms | Longest, ms | The API's peak, MB |\n|---|--:|--:|--:|");
  for (const [name, start] of Object.entries(floods))
    console.log(`| ${[name, ...(await measure(settings, start, small.id))].join(" | ")} |`);
} finally {
  await redis.stop();
  rmSync(folder, { recursive: true, force: true });
}
