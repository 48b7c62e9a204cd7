// Puts jobs through 2 APIs and 3 workers under random faults, and checks that none is lost, stuck, doubled or different
// from its calm run. Redis has a replica, and blobs go to a fake S3 or, with --no-blobs, stay in Redis.
// Usage: npm run chaos -- [--short] [--faults N] [--no-blobs] [--seed N]. The seed fixes the jobs and the faults.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { hashOf, keys } from "#src/jobs/redis/keys.js";
import { bitsOf, clientOf } from "../http/client.js";
import { jobsOfEveryKind, MODEL, sampleCsv, uniforms } from "../http/samples.js";
import { S3_FAULTS, startFakeS3 } from "../support/fake-s3.js";
import { startManagedRedis } from "../support/replicas.js";
import { keysLeft, launchPart, until } from "../support/service.js";

const [flag, text] = [{ type: "boolean" }, { type: "string" }];
const { values } = parseArgs({
  options: { short: flag, "no-blobs": flag, faults: text, seed: { ...text, default: "1" } },
});
/** The short run has each kind of fault once. */
const FAULTS = Number(values.faults ?? (values.short ? 16 : 64));
const JOBS = values.short ? 39 : Math.max(200, FAULTS);
/** Beyond so many, the same jobs are sent again. */
const DIFFERENT_JOBS = Math.min(JOBS, 100);
const BETWEEN_FAULTS = 1500;
const MOST_UNACCEPTED = 5;
const STUCK_SECONDS = 180;

const uniform = uniforms(Number(values.seed));
const pick = (choices) => choices[Math.floor(uniform() * choices.length)];

const KINDS = jobsOfEveryKind();

/** Two jobs in three go through the kinds in turn, and the third is a regression that may take several slices. */
function randomJob(index) {
  if (index % 3 > 0) {
    const kind = KINDS[(index - Math.ceil(index / 3)) % KINDS.length];
    const run = kind.sampler.type === "auto" ? pick([{}, { iterations: 3000 }]) : { iterations: 2000, warmup: 1000 };
    return { ...kind, run: { seed: index, ...run } };
  }
  const csv = sampleCsv({ seed: pick([1, 2, 3]), columns: pick([5, 12]), binary: pick([true, false]) });
  const run = pick([{}, { targetEss: 4000 }, { iterations: 2000, chains: 2 }, { iterations: 15_000 }]);
  return {
    name: "plain",
    data: { csv },
    model: MODEL,
    sampler: { type: pick(["auto", "adaptive-ims"]) },
    run: { seed: index, ...run },
  };
}

/** A process that is started again whenever it is stopped, as a supervisor would do. */
class Supervised {
  constructor(role, settings) {
    this.launch = () => launchPart(role, settings);
    this.part = this.launch();
    this.outputs = [];
  }

  async restart(signal) {
    const { part } = this;
    await part.stop(signal);
    if (this.part !== part) return;
    this.outputs.push(part.output);
    this.part = this.launch();
  }

  async freeze(milliseconds) {
    const { part } = this;
    part.signal("SIGSTOP");
    await sleep(milliseconds);
    part.signal("SIGCONT");
  }
}

const managed = await startManagedRedis();
const { pair } = managed;
const s3 = values["no-blobs"] ? undefined : await startFakeS3();
// A short grace has the collector and the census at work among the faults.
const settings = { REDIS_URL: managed.url, REDIS_REPLICAS: "1", BLOB_GRACE_SECONDS: "0.25", ...s3?.settings };
const apis = [1, 2].map(() => new Supervised("api", settings));
const workers = [1, 2, 3].map(() => new Supervised("worker", settings));
const everyone = [...apis, ...workers];
const allReady = () => Promise.all(everyone.map(({ part }) => part.ready));

let redisTurn = Promise.resolve();
function disturbRedis(act) {
  redisTurn = redisTurn.then(act);
  return redisTurn;
}
const restartRedis = () =>
  disturbRedis(async () => {
    await pair.primary.kill();
    await sleep(500);
    await pair.primary.start();
    await pair.inStep();
  });

/** The replica has been cut off for a moment, so that the failover undoes what was written meanwhile. */
const failOver = (how) => () =>
  disturbRedis(async () => {
    await pair.replica.client.replicaof("NO", "ONE");
    await sleep(300);
    await how();
  });

const failBlobs = (fault) => async () => {
  s3.fault = fault;
  await sleep(2000);
  if (s3.fault === fault) s3.fault = undefined;
};

const named = (start, table, make) =>
  Object.fromEntries(Object.entries(table).map(([name, entry]) => [`${start} ${name}`, make(entry)]));

const FAULT_KINDS = {
  "kill a worker": () => pick(workers).restart("SIGKILL"),
  "kill every worker": () => Promise.all(workers.map((worker) => worker.restart("SIGKILL"))),
  "stop a worker": () => pick(workers).restart("SIGTERM"),
  "freeze a worker past its lock": () => pick(workers).freeze(7000),
  "kill an API": () => pick(apis).restart("SIGKILL"),
  "stop an API": () => pick(apis).restart("SIGTERM"),
  "kill Redis": restartRedis,
  "fill Redis": () =>
    disturbRedis(async () => {
      await pair.primary.client.config("SET", "maxmemory", "1");
      await sleep(1500);
      await pair.primary.client.config("SET", "maxmemory", "0");
    }),
  "cut every connection": () => disturbRedis(() => pair.primary.client.client("KILL", "TYPE", "normal")),
  "kill everything": () => Promise.all([restartRedis(), ...everyone.map((one) => one.restart("SIGKILL"))]),
  ...named("fail over:", managed.failovers, failOver),
  ...(s3 && named("the blob store", S3_FAULTS, failBlobs)),
};

/** Every kind once, in a random order, and so on. */
function faultSchedule() {
  const shuffled = () =>
    Object.keys(FAULT_KINDS)
      .map((kind) => [uniform(), kind])
      .sort(([a], [b]) => a - b)
      .map(([, kind]) => kind);
  return Array.from({ length: Math.ceil(FAULTS / 10) }, shuffled)
    .flat()
    .slice(0, FAULTS);
}

let calls = 0;
/** As a careful client does: it tries the APIs in turn until one answers with something other than 503. */
function persist(send) {
  return until(async () => {
    const url = await apis[calls++ % 2].part.ready.catch(() => undefined);
    const answer =
      url &&
      (await send(clientOf(url)).catch((error) => (error instanceof TypeError ? undefined : Promise.reject(error))));
    if (!answer || answer.status === 503) return sleep(200);
    assert(answer.status < 300, JSON.stringify(answer.body));
    return answer;
  }, 120);
}

const submit = async (request, key) =>
  (await persist((api) => api.post("/v1/jobs", request, { "idempotency-key": key }))).body.id;

/** Jobs take turns, so one may wait long. They count as stuck when none at all has ended for minutes. */
async function allEnded() {
  const unfinished = () => pair.primary.client.zcard(keys.jobsOf("anonymous", "active"));
  for (let left = await unfinished(); left > 0; left = await unfinished()) {
    await until(async () => (await unfinished()) < left, STUCK_SECONDS);
  }
}

/** The result, and the draws, which come from the checkpoints. */
async function bitsAtEnd(id) {
  const { body: job } = await persist((api) => api.get(`/v1/jobs/${id}`, { prefer: "wait=1" }));
  assert.equal(job.status, "succeeded", `${job.name}: ${JSON.stringify(job.error)}`);
  const { body: draws } = await persist((api) => api.get(`/v1/jobs/${id}/draws`));
  return { ...bitsOf(job.result), draws: hashOf(draws) };
}

async function listedIds(cursor) {
  const { jobs, next } = (await persist((api) => api.get(`/v1/jobs?limit=500${cursor ? `&cursor=${cursor}` : ""}`)))
    .body;
  return [...jobs.map(({ id }) => id), ...(next ? await listedIds(next) : [])];
}

async function inTurn(items, act) {
  const answers = [];
  for (const [index, item] of items.entries()) answers.push(await act(item, index));
  return answers;
}

async function main() {
  const requests = Array.from({ length: DIFFERENT_JOBS }, (_, index) => randomJob(index));
  const schedule = faultSchedule();
  await allReady();
  const calmIds = await inTurn(requests, (request, index) => submit(request, `calm ${index}`));
  await allEnded();
  const calm = await inTurn(calmIds, bitsAtEnd);
  console.log(`${DIFFERENT_JOBS} jobs have had their calm run.`);

  // Each fault strikes a little after its share of the jobs was sent, so that it finds them being stored or run.
  const [submissions, disturbances] = [[], []];
  for (const [turn, kind] of schedule.entries()) {
    for (let index = submissions.length; index < ((turn + 1) * JOBS) / FAULTS; index++)
      submissions.push(submit(requests[index % DIFFERENT_JOBS], `rough ${index}`));
    await sleep(400 * uniform());
    console.log(`Fault ${turn + 1} of ${FAULTS}: ${kind}`);
    disturbances.push(FAULT_KINDS[kind]());
    await Promise.all([sleep(BETWEEN_FAULTS), redisTurn]);
    // Work must get done between faults, or all of it would be done after the last.
    await Promise.all(submissions.slice(0, -MOST_UNACCEPTED));
    await until(async () =>
      (
        await Promise.all(
          [apis, workers].map((group) => Promise.any(group.map(({ part }) => part.ready)).catch(() => false)),
        )
      ).every(Boolean),
    );
  }
  await Promise.all(disturbances);
  const ended = (await pair.primary.client.zcard(keys.jobsOf("anonymous", "succeeded"))) - DIFFERENT_JOBS;
  console.log(`${ended} jobs have ended among the faults.`);
  const ids = await Promise.all(submissions);
  await allEnded();
  await inTurn(ids, async (id, index) =>
    assert.deepEqual(await bitsAtEnd(id), calm[index % DIFFERENT_JOBS], `Job ${index} differs.`),
  );

  const listed = await listedIds();
  assert.deepEqual(listed.toSorted(), [...calmIds, ...ids].sort());
  await inTurn(listed, (id) => persist((api) => api.delete(`/v1/jobs/${id}`)));
  // An upload whose API was killed is left to expire. A census is called early, since each would be long in coming.
  const lasting = async () => {
    if (s3) await pair.primary.client.hset(keys.blobs, "census", 0);
    return [
      ...(await keysLeft(pair.primary.client)).filter((key) => !key.includes(":upload:")),
      ...(s3?.blobs() ?? []),
    ];
  };
  await until(async () => (await lasting()).length === 0, 60).catch(async () => assert.deepEqual(await lasting(), []));
  await allReady();
  assert(
    everyone.every(({ part }) => part.isAlive()),
    "A process died by itself.",
  );
  const lines = everyone
    .flatMap(({ part, outputs }) => [...outputs, part.output])
    .join("\n")
    .split("\n");
  assert.deepEqual(
    lines.filter((line) => line && !/^{"level":"(info|warn)"/.test(line)),
    [],
    "Errors were logged.",
  );
  const count = (words) => lines.filter((line) => line.includes(words)).length;
  console.log(`Jobs began again ${count("begins again")} times, and ${count("Found blobs")} censuses found orphans.`);
  console.log(`After ${FAULTS} faults, all ${JOBS} jobs ended with the bits of their calm run, and nothing is left.`);
}

try {
  await main();
} finally {
  await Promise.all(everyone.map(({ part }) => part.stop("SIGKILL")));
  s3?.stop();
  await managed.stop();
}
