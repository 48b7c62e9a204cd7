// Gaussian responses against 500 rows of WIDTH columns, each of which correlates 0.8 with the next.
// `responses` fits RESPONSES of them and then GROWTH times as many, and susieR fits the first SUSIE_RESPONSES.
// `workers` fits WORKER_RESPONSES on one worker process and then on two.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { TemperaClient } from "tempera";
import { Random } from "#src/math/random.js";
import { startPart, startRedis, temporaryFolder } from "../../test/support/service.js";
import { hasPackage, runR } from "../selection/peers.js";
import { cpuSecondsOf, csvOf, markdown, peakMegabytesOf, sizeOf } from "./measures.js";

const [ROWS, WIDTH, SIGNALS] = [500, sizeOf("WIDTH", 2000), 3];

function generated(count) {
  const random = new Random("responses");
  const x = [Array.from({ length: ROWS }, () => random.normal())];
  while (x.length < WIDTH) x.push(x.at(-1).map((value) => 0.8 * value + 0.6 * random.normal()));
  const y = Array.from({ length: count }, () => {
    const causes = Array.from({ length: SIGNALS }, () => x[Math.floor(WIDTH * random.uniform())]);
    return x[0].map((_, row) => causes.reduce((total, cause) => total + 0.3 * cause[row], random.normal()));
  });
  return { x, y };
}

/** Runs one batch on new processes. */
async function measure(count, workerCount) {
  const { x, y } = generated(count);
  const columns = Object.fromEntries([...x.map((each, j) => [`x${j}`, each]), ...y.map((each, j) => [`y${j}`, each])]);
  const [redis, folder] = [await startRedis(), temporaryFolder()];
  const settings = { REDIS_URL: redis.socket, BLOB_URL: `file:${folder}` };
  const parts = await Promise.all(
    ["api", ...Array(workerCount).fill("worker")].map((role) => startPart(role, settings)),
  );
  try {
    const { batches } = new TemperaClient(parts[0].url);
    const cpu = () => parts.reduce((total, { pid }) => total + cpuSecondsOf(pid), cpuSecondsOf(redis.pid()));
    const before = cpu();
    const { id } = await batches.submit(Buffer.from(csvOf(columns)), {
      responses: y.map((_, j) => `y${j}`),
      run: { seed: 1 },
    });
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
  const count = sizeOf("RESPONSES", 1000);
  const susie = hasPackage("susieR")
    ? runR("../serving/susie.R", generated(sizeOf("SUSIE_RESPONSES", count)))
    : undefined;
  const rows = [];
  for (const size of new Set([count, count * sizeOf("GROWTH", 10)])) {
    const { fits, seconds, cpuSeconds, redisBytes, megabytes } = await measure(size, 1);
    const [each, converged] = [cpuSeconds / size, fits.filter(({ converged }) => converged).length];
    const ratio = susie ? (each / susie).toFixed(2) : "";
    rows.push([
      size,
      converged,
      seconds.toFixed(1),
      each.toFixed(3),
      ratio,
      Math.round(megabytes),
      Math.round(redisBytes / size),
    ]);
  }
  const head = [
    "Responses",
    "Converged",
    "Seconds",
    "CPU seconds each",
    "Over susieR's",
    "Worker's peak, MB",
    "Bytes in Redis each",
  ];
  return `${markdown(head, rows)}\n\n${susie ? `susieR takes ${susie.toFixed(3)} CPU seconds each.` : "susieR is not installed."}`;
}

export async function workers() {
  const count = sizeOf("WORKER_RESPONSES", 400);
  const [one, two] = [await measure(count, 1), await measure(count, 2)];
  assert.deepEqual(two.fits, one.fits);
  const row = [count, one.seconds.toFixed(1), two.seconds.toFixed(1), (one.seconds / two.seconds).toFixed(2)];
  return `${markdown(["Responses", "One worker, s", "Two, s", "Ratio"], [row])}\n\nThe results have the same bits.`;
}
