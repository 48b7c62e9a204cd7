// The service's own figures. Usage: node bench/service.js [--small] [name ...]. --small only shows that they run.
import { execFile } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import { fit } from "#src/index.js";
import { clientOf, file, form } from "../test/http/client.js";
import { endlessJob, jobLasting, MODEL, sampleCsv, sampleJob } from "../test/http/samples.js";
import { startPart, startService, temporaryFolder } from "../test/support/service.js";

const quantile = (values, p) => values.toSorted((a, b) => a - b)[Math.floor(p * (values.length - 1))];
const logisticJob = () => sampleJob({}, { data: { csv: sampleCsv({ rows: 500, columns: 40, binary: true }) } });

async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

async function withService(threads, measure) {
  const service = await startService({ WORKER_THREADS: String(threads) });
  try {
    return await measure(clientOf(service.url), service);
  } finally {
    await service.stop();
  }
}

/** VmRSS is a process's memory now, and VmHWM its peak. This needs Linux. */
function megabytesOf({ pid }, field) {
  return Math.round(
    Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024,
  );
}

/** Status requests, one after another, while both threads sample and a 100 MB upload is read and stored. */
export function statusLatency({ small } = {}) {
  const folder = temporaryFolder();
  const path = join(folder, "large.csv");
  const csv = sampleCsv({ rows: small ? 20_000 : 225_000, columns: 49, digits: 6 });
  writeFileSync(path, csv);
  return withService(2, async (api, { url }) => {
    const { id } = await api.submit(endlessJob());
    await api.underWay(id);
    // The upload comes from another process, so that sending it does not delay the requests that are timed.
    let isUploading = true;
    const upload = promisify(execFile)("curl", [
      "-sSf",
      "-F",
      `data=@${path}`,
      "-F",
      "response=y",
      `${url}/v1/jobs`,
    ]).finally(() => {
      isUploading = false;
    });
    const times = [];
    while (isUploading) {
      times.push(1000 * (await secondsOf(async () => (await fetch(`${url}/v1/jobs/${id}`)).json())));
      await sleep(5);
    }
    await upload;
    const [median, p99, most] = [0.5, 0.99, 1].map((p) => quantile(times, p).toFixed(1));
    const size = (csv.length / 2 ** 20).toFixed(0);
    console.log(
      `Status during a ${size} MB upload: median ${median} ms, p99 ${p99} ms, worst ${most} ms of ${times.length}`,
    );
  }).finally(() => rmSync(folder, { recursive: true }));
}

/** The memory of the API and the worker, in one process, over 2,000 jobs that each bring their own table. */
export function memoryOverJobs({ small } = {}) {
  const batch = small ? 20 : 250;
  return withService(2, async (api, service) => {
    const readings = [];
    let seed = 0;
    const client = async (until) => {
      while (seed < until) await api.run(sampleJob({}, { data: { csv: sampleCsv({ seed: seed++ }) } }));
    };
    const seconds = await secondsOf(async () => {
      while (readings.length < 8) {
        await Promise.all(
          Array(4)
            .fill(seed + batch)
            .map(client),
        );
        readings.push(megabytesOf(service, "VmRSS"));
      }
    });
    console.log(
      `Memory after each ${batch} jobs: ${readings.join(", ")} MB; ${(seed / seconds).toFixed(0)} jobs a second`,
    );
  });
}

/** A logistic regression of the size of the Pima data, 200 x 7, from its upload to its result. */
export function smallJob({ small } = {}) {
  const csv = sampleCsv({ rows: 200, columns: 7, binary: true });
  return withService(2, async (_, { url }) => {
    const [served, fitted] = [[], []];
    for (let seed = 0; seed < (small ? 5 : 41); seed++) {
      const request = {
        method: "POST",
        headers: { prefer: "wait=60" },
        body: form({ data: file(csv), response: "y", seed }),
      };
      served.push(
        await secondsOf(async () => (await (await fetch(`${url}/v1/jobs`, request)).json()).result.variables),
      );
      fitted.push(await secondsOf(() => fit({ csv }, { model: MODEL, run: { seed } })));
    }
    const [first, service, library] = [served[0], quantile(served, 0.5), quantile(fitted, 0.5)].map((time) =>
      time.toFixed(3),
    );
    console.log(`A small job: median ${service} s through the service (the first ${first} s), ${library} s by fit()`);
  });
}

export async function twoThreads({ small } = {}) {
  let request;
  const time = (threads) =>
    withService(threads, async (api) => {
      request ??= await jobLasting(api, small ? 3 : 30, logisticJob());
      return secondsOf(() => api.run(request));
    });
  const [one, two] = [await time(1), await time(2)];
  console.log(
    `One thread ${one.toFixed(1)} s, two threads ${two.toFixed(1)} s: ${(one / two).toFixed(2)} times as fast`,
  );
}

/** What queueing, checkpoints and progress add to a minute's job on one thread. */
export function longJob({ small } = {}) {
  return withService(1, async (api) => {
    const { data, ...spec } = await jobLasting(api, small ? 5 : 55, logisticJob());
    const library = await secondsOf(() => fit(data, spec));
    const service = await secondsOf(async () => {
      let { id, result } = await api.submit({ data, ...spec });
      while (!result) ({ result } = (await api.get(`/v1/jobs/${id}`, { prefer: "wait=60" })).body);
    });
    const overhead = (100 * (service / library - 1)).toFixed(1);
    console.log(
      `A long job: ${service.toFixed(1)} s through the service, ${library.toFixed(1)} s by fit(): ${overhead}% more`,
    );
  });
}

/** The peak memory of a lone worker with two threads, on 400 rows and 50,000 columns. */
export async function wideJob({ small } = {}) {
  const columns = small ? 5000 : 50_000;
  const csv = sampleCsv({ rows: 400, columns: columns - 1, digits: 2 });
  const settings = { DATA_DIR: temporaryFolder(), WORKER_THREADS: "2" };
  const [front, worker] = await Promise.all([startPart("api", settings), startPart("worker", settings)]);
  try {
    const spec = JSON.stringify({ model: MODEL, run: { seed: 1, maxSeconds: small ? 5 : 30 } });
    const { result } = await clientOf(front.url).run(form({ data: file(csv), spec }));
    const peaks = `worker ${megabytesOf(worker, "VmHWM")} MB, API ${megabytesOf(front, "VmHWM")} MB`;
    console.log(`Peak memory on 400 x ${columns}: ${peaks}; median model ${result.medianModel.join(", ")}`);
  } finally {
    await Promise.all([front.stop(), worker.stop()]);
    rmSync(settings.DATA_DIR, { recursive: true, maxRetries: 5 });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const figures = { statusLatency, memoryOverJobs, smallJob, twoThreads, longJob, wideJob };
  const { values, positionals } = parseArgs({ allowPositionals: true, options: { small: { type: "boolean" } } });
  for (const name of positionals.length > 0 ? positionals : Object.keys(figures)) {
    if (!(name in figures)) throw new Error(`The figures are ${Object.keys(figures).join(", ")}.`);
    await figures[name](values);
  }
}
