// Batches of gaussian responses through the service. Each column correlates 0.8 with the next, and each response has 3 causes.
// `responses` fits RESPONSES of them against 500 x 2,000. susieR fits SUSIE_RESPONSES, half before and half after.
// `growth` fits each number of them in the list GROWTH_RESPONSES, against 30 x 5, in runs too short to converge.
// `workers` fits WORKER_RESPONSES against 500 x 2,000, on one worker process and then on two, after a batch that warms them.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { TemperaClient } from "tempera";
import { Random } from "#src/math/random.js";
import { startPart, startRedis, temporaryFolder } from "../../test/support/service.js";
import { hasPackage, runR } from "../selection/peers.js";
import { cpuSecondsOf, csvOf, markdown, peakMegabytesOf, sizeOf } from "./measures.js";

const WIDE = { rows: 500, width: 2000, run: { seed: 1 } };
const SMALL = { rows: 30, width: 5, run: { seed: 1, chains: 1, warmup: 16, iterations: 30 } };
const [SIGNALS, WARMING_RESPONSES] = [3, 16];

function generated({ rows, width }, count) {
  const random = new Random("responses");
  const x = [Array.from({ length: rows }, () => random.normal())];
  while (x.length < width) x.push(x.at(-1).map((value) => 0.8 * value + 0.6 * random.normal()));
  const y = Array.from({ length: count }, () => {
    const causes = Array.from({ length: SIGNALS }, () => x[Math.floor(width * random.uniform())]);
    return x[0].map((_, row) => causes.reduce((total, cause) => total + 0.3 * cause[row], random.normal()));
  });
  return { x, y };
}

function requestOf(shape, count) {
  const { x, y } = generated(shape, count);
  const columns = Object.fromEntries([...x.map((each, j) => [`x${j}`, each]), ...y.map((each, j) => [`y${j}`, each])]);
  return [Buffer.from(csvOf(columns)), { responses: y.map((_, j) => `y${j}`), run: shape.run }];
}

/** Runs one batch on new processes. Its CPU time is that of the API, the workers and Redis, from the upload to the result. */
async function measure(shape, count, { workerCount = 1, isWarmed = false } = {}) {
  const request = requestOf(shape, count);
  const [redis, folder] = [await startRedis(), temporaryFolder()];
  const settings = { REDIS_URL: redis.socket, BLOB_URL: `file:${folder}` };
  const parts = await Promise.all(
    ["api", ...Array(workerCount).fill("worker")].map((role) => startPart(role, settings)),
  );
  try {
    const { batches } = new TemperaClient(parts[0].url);
    if (isWarmed) await batches.wait((await batches.submit(...requestOf(shape, WARMING_RESPONSES * workerCount))).id);
    const cpu = () => parts.reduce((total, { pid }) => total + cpuSecondsOf(pid), cpuSecondsOf(redis.pid()));
    const before = cpu();
    const { id } = await batches.submit(...request);
    const start = performance.now();
    const { fits } = await batches.wait(id);
    const [seconds, cpuSeconds] = [(performance.now() - start) / 1000, cpu() - before];
    const sizes = await Promise.all(
      (await redis.client.keys("*")).map((key) => redis.client.memory("USAGE", key, "SAMPLES", 0)),
    );
    const redisBytes = sizes.reduce((total, size) => total + size, 0);
    return { fits, seconds, cpuSeconds, redisBytes, megabytes: peakMegabytesOf(parts[1].pid) };
  } finally {
    await Promise.all(parts.map((part) => part.stop()));
    await redis.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function responses() {
  const [count, half] = [sizeOf("RESPONSES", 1000), Math.ceil(sizeOf("SUSIE_RESPONSES", 60) / 2)];
  const { x, y } = generated(WIDE, 2 * half);
  const susie = (some) => (hasPackage("susieR") ? runR("../serving/susie.R", { x, y: some }) : Number.NaN);
  const before = susie(y.slice(0, half));
  const { fits, cpuSeconds, megabytes, redisBytes } = await measure(WIDE, count);
  const [each, peers] = [cpuSeconds / count, (before + susie(y.slice(half))) / 2];
  const head = [
    "Responses",
    "Converged",
    "CPU seconds each",
    "susieR's",
    "Ratio",
    "Worker's peak, MB",
    "Bytes in Redis each",
  ];
  const figures = [each, peers, each / peers].map((figure) => figure.toFixed(3));
  return markdown(head, [
    [
      count,
      fits.filter(({ converged }) => converged).length,
      ...figures,
      ...[megabytes, redisBytes / count].map(Math.round),
    ],
  ]);
}

export async function growth() {
  const rows = [];
  for (const count of (process.env.GROWTH_RESPONSES ?? "1000,10000").split(",").map(Number)) {
    const { fits, cpuSeconds, redisBytes, megabytes } = await measure(SMALL, count);
    assert.equal(fits.filter(({ status }) => status === "succeeded").length, count);
    rows.push([count, cpuSeconds.toFixed(1), Math.round(megabytes), Math.round(redisBytes / count)]);
  }
  return markdown(["Responses", "CPU seconds", "Worker's peak, MB", "Bytes in Redis each"], rows);
}

export async function workers() {
  const count = sizeOf("WORKER_RESPONSES", 300);
  const one = await measure(WIDE, count, { workerCount: 1, isWarmed: true });
  const two = await measure(WIDE, count, { workerCount: 2, isWarmed: true });
  assert.deepEqual(two.fits, one.fits);
  const row = [count, one.seconds.toFixed(1), two.seconds.toFixed(1), (one.seconds / two.seconds).toFixed(2)];
  return `${markdown(["Responses", "One worker, s", "Two, s", "Ratio"], [row])}\n\nThe results have the same bits.`;
}
