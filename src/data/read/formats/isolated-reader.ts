/** The process that `readInIsolation` starts. It reads one file, while a second thread holds it to its allowance. */
import { writeSync } from "node:fs";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import type { Allowance, Outcome, ReadRequest } from "./isolation.js";

const CHECK_MILLISECONDS = 20;

async function outcomeOf({ kind, bytes, ...instructions }: ReadRequest): Promise<Outcome> {
  const { messageOf, TemperaError } = await import("../../../spec/errors.js");
  const { tableOf } = await import("../build.js");
  const { damagedFile } = await import("./foreign.js");
  const { format, limits } = instructions;
  try {
    const grid =
      kind === "Parquet"
        ? await (await import("./parquet.js")).parquetFrame(bytes, limits)
        : (await import("./workbook.js")).workbookGrid(kind, bytes, format, limits);
    return { table: tableOf(grid, instructions) };
  } catch (error) {
    const { code, message, errors } = error instanceof TemperaError ? error : damagedFile(kind, messageOf(error));
    return { fault: { code, message, errors } };
  }
}

/** Says on standard output what ran out, or else writes a dot, which fails once the thread that asked has ended. */
function enforce(allowance: Allowance): void {
  const { user, system } = process.cpuUsage();
  const used: Allowance = { megabytes: process.memoryUsage.rss() / 2 ** 20, cpuSeconds: (user + system) / 1e6 };
  const spent = (["megabytes", "cpuSeconds"] as const).find((name) => used[name] > allowance[name]);
  let isHeard = true;
  try {
    writeSync(1, spent ?? ".");
  } catch (error) {
    isHeard = (error as NodeJS.ErrnoException).code === "EAGAIN";
  }
  if (spent || !isHeard) process.kill(process.pid, "SIGKILL");
}

if (isMainThread) {
  new Worker(new URL(import.meta.url), { workerData: JSON.parse(process.argv[2]) }).unref();
  process.on("message", async (request: ReadRequest) => process.send?.(await outcomeOf(request)));
} else {
  setInterval(enforce, CHECK_MILLISECONDS, workerData);
}
