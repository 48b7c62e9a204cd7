// The service's own figures, as Markdown. Usage: node bench/service.js [--small] [--pima FILE] [figure ...]
// --small only shows that they run. --pima names MASS's Pima.tr as CSV; without it a table of that size is generated.
// The figures need two idle cores, curl, and Linux's /proc.
import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, loadavg } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs, promisify } from "node:util";
import { fit } from "#src/index.js";
import { MEGABYTE } from "#src/spec/limits.js";
import { clientOf, file, form } from "../test/http/client.js";
import { endlessJob, jobLasting, MODEL, sampleCsv, sampleJob } from "../test/http/samples.js";
import { redisIn, startService, until } from "../test/support/service.js";
import { rounded } from "./reproduce/markdown.js";

const CLOCK_TICKS = 100;

const quantile = (values, p) => values.toSorted((a, b) => a - b)[Math.round(p * (values.length - 1))];
const logisticJob = () => sampleJob({}, { data: { csv: sampleCsv({ rows: 500, columns: 40, binary: true }) } });
const percentOver = (value, base) => `${(100 * (value / base - 1)).toFixed(1)}%`;

async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** VmRSS is a process's memory now, and VmHWM its peak. */
function megabytesOf({ pid }, field) {
  const [, kilobytes] = new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, "utf8"));
  return Math.round(kilobytes / 1024);
}

function cpuSecondsOf(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1).split(" ").slice(11, 13);
  return (Number(user) + Number(system)) / CLOCK_TICKS;
}

/** The elapsed time of `work`, and the CPU time that some processes spend meanwhile. */
async function costOf(pids, work) {
  const used = () => pids.reduce((total, pid) => total + cpuSecondsOf(pid), 0);
  const before = used();
  return { seconds: await secondsOf(work), cpuSeconds: used() - before };
}

async function withService(threads, measure) {
  const service = await startService({ WORKER_THREADS: String(threads) });
  try {
    return await measure(clientOf(service.url), service);
  } finally {
    await service.stop();
  }
}

/** Status requests, one after another, while both threads sample and a 100 MB upload is read and stored. */
function statusLatency({ small }) {
  const csv = sampleCsv({ rows: small ? 20_000 : 225_000, columns: 49, digits: 6 });
  return withService(2, async (api, { url, dataDir }) => {
    const path = join(dataDir, "large.csv");
    writeFileSync(path, csv);
    const { id } = await api.submit(endlessJob());
    await api.underWay(id);
    // The upload comes from another process, so that sending it does not delay the requests that are timed.
    let isUploading = true;
    const curl = ["-sSf", "-F", `data=@${path}`, "-F", "response=y", `${url}/v1/jobs`];
    const upload = promisify(execFile)("curl", curl).finally(() => {
      isUploading = false;
    });
    const times = [];
    const poll = async () => {
      for (; isUploading; await sleep(5)) {
        times.push(1000 * (await secondsOf(async () => (await fetch(`${url}/v1/jobs/${id}`)).json())));
      }
    };
    await Promise.all([upload, poll()]);
    const [median, p99, worst] = [0.5, 0.99, 1].map((p) => rounded(quantile(times, p), 2));
    return [
      `Status requests while two threads sample and ${Math.round(csv.length / MEGABYTE)} MB are uploaded`,
      `${p99} ms at the 99th percentile`,
      `${times.length} requests; median ${median} ms, worst ${worst} ms`,
    ];
  });
}

/** The memory of the API and the worker, in one process, over jobs that each bring their own table. */
function memoryOverJobs({ small }) {
  const batch = small ? 20 : 250;
  const run = { chains: 2, iterations: 100, warmup: 100 };
  return withService(2, async (api, service) => {
    const readings = [];
    let seed = 0;
    const client = async (last) => {
      while (seed < last) await api.run(sampleJob(run, { data: { csv: sampleCsv({ seed: seed++ }) } }));
    };
    const seconds = await secondsOf(async () => {
      while (readings.length < 8) {
        await Promise.all(new Array(4).fill(seed + batch).map(client));
        readings.push(megabytesOf(service, "VmRSS"));
      }
    });
    return [
      `Memory over ${rounded(seed)} small jobs`,
      `${readings[3]} MB half-way, ${readings[7]} MB at the end`,
      `after each ${batch}: ${readings.join(", ")} MB; ${rounded(seed / seconds, 2)} jobs a second`,
    ];
  });
}

function smallJob({ small, pima }) {
  const csv = pima ? readFileSync(pima, "utf8") : sampleCsv({ rows: 200, columns: 7, binary: true });
  const response = pima ? "type" : "y";
  return withService(2, async (_, { url }) => {
    const [served, fitted] = [[], []];
    for (let seed = 0; seed < (small ? 5 : 41); seed++) {
      const request = {
        method: "POST",
        headers: { prefer: "wait=60" },
        body: form({ data: file(csv), response, seed }),
      };
      served.push(
        await secondsOf(async () => (await (await fetch(`${url}/v1/jobs`, request)).json()).result.variables),
      );
      fitted.push(await secondsOf(() => fit({ csv }, { model: { ...MODEL, response }, run: { seed } })));
    }
    const [service, library] = [served, fitted].map((times) => quantile(times, 0.5));
    return [
      `${pima ? "Pima" : "A logistic regression"}, 200 × 7, from upload to result`,
      `${rounded(service, 2)} s, ${rounded(service / library, 2)} × \`fit()\``,
      `median of ${served.length} seeds; the first took ${rounded(served[0], 2)} s; \`fit()\` ${rounded(library, 2)} s`,
    ];
  });
}

async function twoThreads({ small }) {
  let request;
  const time = (threads) =>
    withService(threads, async (api) => {
      request ??= await jobLasting(api, small ? 3 : 30, logisticJob());
      return secondsOf(() => api.run(request));
    });
  const [one, two] = [await time(1), await time(2)];
  return [
    "Two threads against one",
    `${(one / two).toFixed(2)} × as fast`,
    `logistic, 500 × 40, 4 chains: ${one.toFixed(1)} s and ${two.toFixed(1)} s`,
  ];
}

/** What queueing, checkpoints and progress add to a minute's job on one thread. */
function longJob({ small }) {
  return withService(1, async (api, { pid, dataDir }) => {
    const { data, ...spec } = await jobLasting(api, small ? 5 : 60, logisticJob());
    const library = await costOf([process.pid], () => fit(data, spec));
    const service = await costOf([pid, redisIn(dataDir)], () => api.run({ data, ...spec }));
    const cpu = percentOver(service.cpuSeconds, library.cpuSeconds);
    return [
      "Queue and checkpoints, over `fit()`",
      `${percentOver(service.seconds, library.seconds)} more time`,
      `the same model on one thread: ${service.seconds.toFixed(1)} s and ${library.seconds.toFixed(1)} s; ${cpu} more CPU time, with Redis's`,
    ];
  });
}

/** How soon one thread that is busy with a long job turns to something else. Each is the worst of five tries. */
function reactions({ small }) {
  return withService(1, async (api, service) => {
    const isIdle = async () => (await api.metric('tempera_queue_depth{state="active"}')) === 0;
    const startLong = async () => api.underWay((await api.submit(endlessJob())).id);
    const [passing, cancelling] = [[], []];
    while (passing.length < (small ? 1 : 5)) {
      const { id } = await startLong();
      passing.push(await secondsOf(() => api.run(sampleJob())));
      cancelling.push(await secondsOf(() => api.cancel(id).then(() => until(isIdle))));
    }
    const limit = small ? 2 : 20;
    const overrun = (await secondsOf(() => api.run(endlessJob({ maxSeconds: limit })))) - limit;
    await startLong();
    const stopping = await secondsOf(() => service.signal("SIGTERM") && service.exited);
    const worstOf = (times) => [`${rounded(Math.max(...times), 2)} s`, `worst of ${times.length}`];
    return [
      ["A small job behind a long one, on one thread", ...worstOf(passing)],
      ["From cancelling a job until its thread is free", ...worstOf(cancelling)],
      [`From submission to result with \`maxSeconds\` ${limit}`, `${rounded(overrun, 2)} s more`, "four chains"],
      ["From SIGTERM to exit, with a job running", `${rounded(stopping, 2)} s`, "with a checkpoint"],
    ];
  });
}

/** One tenant's job of about half a second, alone and while another has 100 such jobs waiting. */
async function fairShare({ small }) {
  const service = await startService({ WORKER_THREADS: "2", TENANTS: "busy:one,quiet:two" });
  try {
    const [busy, quiet] = ["one", "two"].map((key) => clientOf(service.url, key));
    const request = await jobLasting(quiet, 0.5);
    const median = async () => {
      const times = [];
      while (times.length < 5) times.push(await secondsOf(() => quiet.run(request)));
      return quantile(times, 0.5);
    };
    const alone = await median();
    await Promise.all(Array.from({ length: small ? 20 : 100 }, () => busy.submit(request)));
    const beside = await median();
    const { unfinishedJobs } = (await busy.get("/v1/usage")).body;
    return [
      "A small job while another tenant has 100 waiting",
      `${rounded(beside, 2)} s, against ${rounded(alone, 2)} s alone`,
      `median of 5; ${unfinishedJobs} were still waiting after the last`,
    ];
  } finally {
    await service.stop();
  }
}

const FIGURES = { fairShare, smallJob, twoThreads, longJob, statusLatency, memoryOverJobs, reactions };
const options = { small: { type: "boolean" }, pima: { type: "string" } };
const { values, positionals } = parseArgs({ allowPositionals: true, options });
if (positionals.some((name) => !(name in FIGURES)))
  throw new Error(`The figures are ${Object.keys(FIGURES).join(", ")}.`);

const machine = `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`;
console.log(
  `${machine}; load ${loadavg()[0].toFixed(1)} at the start.\n\n| Work | Measured | Details |\n|---|---|---|`,
);
for (const name of positionals.length > 0 ? positionals : Object.keys(FIGURES)) {
  const measured = await FIGURES[name](values);
  for (const row of Array.isArray(measured[0]) ? measured : [measured]) console.log(`| ${row.join(" | ")} |`);
}
