// Starts a service of its own, posts the pump data to it over HTTP, shows the progress and the result, and stops it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { TemperaClient } from "tempera";
import { progressLine } from "#src/cli/progress-bar.js";
import { resultAsText } from "#src/cli/text.js";

const COMMAND = fileURLToPath(import.meta.resolve("#src/cli/main.js"));
const REPORT = resolve("demo-report.html");

/** Passes the service's log on until it says where it listens. */
async function addressOf(service) {
  for await (const line of createInterface(service.stdout)) {
    const { msg } = JSON.parse(line);
    console.log(msg);
    const url = /listening on (http\S+)/.exec(msg)?.[1];
    if (url) return url;
  }
  throw new Error("The service did not start.");
}

async function fitPumps(client, signal) {
  console.log("\nWhich of ten columns tell whether a pump fails? Posting examples/pumps.csv, which is simulated:");
  console.log("age, vibration, maker and, weakly, temperature truly matter.\n");
  const data = await readFile(new URL("pumps.csv", import.meta.url));
  const job = await client.submit(data, { model: { type: "regression", response: "failed" }, run: { seed: 1 } });
  const result = await client.wait(job.id, { signal, onProgress: (progress) => console.log(progressLine(progress)) });
  console.log(`\n${resultAsText(job.spec, result)}\n`);
  await writeFile(REPORT, await client.report(job.id));
  console.log(`The report, with plots, is in ${REPORT}`);
  console.log("For your own table, run npm start and open http://127.0.0.1:8080");
  await client.delete(job.id);
}

const interruption = new AbortController();
for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => interruption.abort(new Error("Interrupted.")));

const folder = await mkdtemp(join(tmpdir(), "tempera-demo-"));
const settings = { HOST: "127.0.0.1", PORT: "0", DATA_DIR: folder, API_KEYS: "", LOG_LEVEL: "info" };
const service = spawn(process.execPath, [COMMAND, "serve"], {
  env: { ...process.env, ...settings },
  stdio: ["ignore", "pipe", "inherit"],
});
const stopped = once(service, "exit");
try {
  const url = await addressOf(service);
  service.stdout.resume();
  await fitPumps(new TemperaClient(url), interruption.signal);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  service.kill();
  await stopped;
  await rm(folder, { recursive: true, force: true, maxRetries: 5 });
}
