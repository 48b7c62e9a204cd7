// Large tables as users bring them. Every time is that of a new process, with all its threads.
// TABLES sets how many tables of genotypes are fitted, FIRST_TABLE the seed of the first, and ONLY keeps the rows whose label it matches.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { TemperaClient } from "tempera";
import { range } from "#src/math/statistics.js";
import { startPart, startRedis, temporaryFolder } from "../../test/support/service.js";
import { hasPackage, runR } from "../selection/peers.js";
import { cpuSecondsOf, markdown, peakMegabytesOf, sizeOf } from "../serving/measures.js";
import { slowness } from "../slowness.js";
import { genotypes, measurements, writeText } from "./tables.js";

/** As `npm start` and the image set it. MALLOC=default leaves it to the C library. */
const MALLOC_MMAP_THRESHOLD_ = process.env.MALLOC === "default" ? undefined : "1048576";
const WORKER_THREADS = process.env.WORKER_THREADS ?? "2";
const COLD = fileURLToPath(new URL("cold.js", import.meta.url));
const cold = (work, path) => JSON.parse(execFileSync(process.execPath, ["--expose-gc", COLD, work, path]));
const chosen = (rows) => Object.entries(rows).filter(([label]) => new RegExp(process.env.ONLY ?? "").test(label));
const megabytesOf = (path) => Math.round(statSync(path).size / 2 ** 20);

async function inFolder(work) {
  const folder = temporaryFolder();
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function susieSeconds({ y, ...x }, path) {
  writeFileSync(path, Buffer.concat(Object.values(x).map((column) => Buffer.from(Float64Array.from(column).buffer))));
  return runR("peers.R", { method: "susieR", x: path, y: [...y] });
}

/** 1,000 × 20,000, beside susieR on a matrix that is already in memory. */
export function genotypeFits() {
  const head = ["Table", "Converged", "susieR, s", "From CSV", "The same, less reading", "From arrays", "A second fit"];
  return inFolder((folder) => {
    const rows = range(sizeOf("TABLES", 3)).map((table) => {
      const seed = sizeOf("FIRST_TABLE", 1) + table;
      const columns = genotypes(1000, 20_000, seed);
      const path = writeText(join(folder, "table.csv"), columns);
      const [whole, reading] = [cold("fit", path), cold("read", path)];
      const susie = hasPackage("susieR") ? susieSeconds(columns, join(folder, "x")) : Number.NaN;
      const times = [
        whole.seconds,
        whole.seconds - reading.seconds,
        ...["arrays", "again"].map((work) => cold(work, path).seconds),
      ];
      const shown = times.map((seconds) => `${seconds.toFixed(2)} s (${(seconds / susie).toFixed(2)})`);
      return [seed, whole.converged, susie.toFixed(2), ...shown];
    });
    return `${markdown(head, rows)}\n\nIn brackets: over susieR's CPU time.`;
  });
}

/** Logistic, 500,000 × 30. */
export function tallFit() {
  return inFolder((folder) => {
    const path = writeText(join(folder, "table.csv"), measurements(500_000, 30, 1, "logistic"));
    const rows = chosen({ "From CSV": "fit", "Reading alone": "read", "From arrays": "arrays" }).map(
      ([label, work]) => {
        const before = slowness();
        const { seconds, converged = "" } = cold(work, path);
        return [label, converged, (seconds / ((before + slowness()) / 2)).toFixed(2)];
      },
    );
    return markdown(["Work", "Converged", "Standard seconds"], rows);
  });
}

/** Reading 1,000 × 20,000 genotypes from each kind of file. */
export function kindsOfFile() {
  const columns = genotypes(1000, 20_000, 1);
  const withId = { id: Array.from(columns.y, (_, row) => `sample ${row}`), ...columns };
  const lists = () => Object.entries(columns).map(([name, cells]) => [name, [...cells]]);
  const isGap = (row, at) => at > 1 && (31 * row + 17 * at) % 50 === 0;
  const asInR = (cell, row, at) => (at === 0 ? `"${cell}"` : isGap(row, at) ? "NA" : cell);
  const asInPandas = (cell, row, at) => (at < 2 ? cell : isGap(row, at) ? "" : `${cell}.0`);
  const columnData = () => lists().map(([name, data]) => ({ name, data, type: name === "y" ? "DOUBLE" : "INT32" }));
  const WRITERS = {
    CSV: (path) => writeText(path, columns),
    "CSV from R, with ids, 2% NA and CRLF": (path) =>
      writeText(path, withId, { quote: '"', lineEnd: "\r\n", spell: asInR }),
    "TSV from pandas, with ids, 2% gaps and 1.0": (path) =>
      writeText(path, withId, { delimiter: "\t", spell: asInPandas }),
    Spaces: (path) => writeText(path, columns, { delimiter: " " }),
    gzip: (path) => writeFileSync(path, gzipSync(readFileSync(writeText(path, columns)), { level: 1 })),
    "JSON columns": (path) => writeFileSync(path, JSON.stringify(Object.fromEntries(lists()))),
    Parquet: (path) => writeFileSync(path, new Uint8Array(parquetWriteBuffer({ columnData: columnData() }))),
  };
  return inFolder((folder) => {
    const path = join(folder, "table");
    const rows = chosen(WRITERS).map(([label, write]) => {
      write(path);
      return [label, megabytesOf(path), cold("read", path).seconds.toFixed(2)];
    });
    return markdown(["File", "MB", "CPU seconds"], rows);
  });
}

async function onService(folder, path) {
  const redis = await startRedis();
  const settings = {
    REDIS_URL: redis.socket,
    BLOB_URL: `file:${join(folder, "blobs")}`,
    MALLOC_MMAP_THRESHOLD_,
    WORKER_THREADS,
  };
  const parts = await Promise.all(["api", "worker"].map((role) => startPart(role, settings)));
  try {
    const each = (measure) => parts.map(({ pid }) => measure(pid));
    const [client, idle, before] = [new TemperaClient(parts[0].url), each(peakMegabytesOf), each(cpuSecondsOf)];
    const spec = { model: { type: "regression", response: "y" }, run: { seed: 1, maxSeconds: 60 } };
    const { diagnostics } = await client.wait((await client.submit(readFileSync(path), spec)).id);
    const peaks = each(peakMegabytesOf).map((peak, at) => `${Math.round(peak)} (${Math.round(idle[at])})`);
    return [diagnostics.converged, ...peaks, ...each(cpuSecondsOf).map((cpu, at) => (cpu - before[at]).toFixed(1))];
  } finally {
    await Promise.all(parts.map((part) => part.stop()));
    await redis.stop();
  }
}

/** The peak memory of new processes over one job of 400 × 50,000. */
export async function peakMemory() {
  const rows = [];
  for (const [label, generate] of chosen({ Genotypes: genotypes, Measurements: measurements })) {
    await inFolder(async (folder) => {
      const path = writeText(join(folder, "table.csv"), generate(400, 50_000, 1));
      rows.push([label, megabytesOf(path), ...(await onService(folder, path))]);
    });
  }
  const peaks = ["API's peak (idle), MB", "Worker's peak (idle), MB"];
  return markdown(["Table", "File, MB", "Converged", ...peaks, "API's CPU, s", "Worker's CPU, s"], rows);
}
