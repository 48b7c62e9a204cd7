// Puts jobs, batches and models through 2 APIs and 3 workers under random faults, and checks that none is lost, stuck,
// doubled or different from its calm run.
// Redis has a replica, and blobs go to a fake S3, to a folder on a volume, or stay in Redis.
// Usage: npm run chaos -- [--short] [--faults N] [--blobs s3|folder|none] [--seed N]. The seed fixes jobs and faults.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { hashOf, keys } from "#src/jobs/redis/keys.js";
import { bitsOf, clientOf } from "../http/client.js";
import { jobsOfEveryKind, MODEL, sampleCsv, sampleJob, uniforms } from "../http/samples.js";
import { S3_FAULTS, startFakeS3 } from "../support/fake-s3.js";
import {
  forcedFactorJob,
  jobWithDraws,
  posts,
  rowsToPredict,
  stalledUploads,
  unreadDownloads,
} from "../support/floods.js";
import { startManagedRedis } from "../support/replicas.js";
import { keysLeft, launchPart, until } from "../support/service.js";
import { makeVolume } from "../support/volume.js";

const [flag, text] = [{ type: "boolean" }, { type: "string" }];
const { values } = parseArgs({
  options: { short: flag, blobs: { ...text, default: "s3" }, faults: text, seed: { ...text, default: "1" } },
});
const BETWEEN_FAULTS = 1500;
const MOST_UNACCEPTED = 5;
const STUCK_SECONDS = 180;
const OWNER = "tenant-careful";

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
    Object.assign(this, { role, settings, outputs: [] });
    this.launch();
  }

  /** A process refuses to start while its volume is away. */
  launch() {
    const part = launchPart(this.role, this.settings);
    this.part = part;
    part.exited.then(
      (code) => code === 1 && this.part === part && part.output.includes("not the one") && this.launch(),
    );
  }

  async restart(signal) {
    const { part } = this;
    await part.stop(signal);
    if (this.part !== part) return;
    this.outputs.push(part.output);
    this.launch();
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
assert(["s3", "folder", "none"].includes(values.blobs), "--blobs is s3, folder or none.");
const s3 = values.blobs === "s3" ? await startFakeS3() : undefined;
const volume = values.blobs === "folder" ? makeVolume() : undefined;
const filesIn = (folder) => readdirSync(folder, { recursive: true });
const blobsLeft = () =>
  s3?.blobs() ?? (volume ? filesIn(volume.disk).filter((name) => /\/(job|part|table)\./.test(name)) : []);
// A short grace has the collector and the census at work among the faults.
const settings = {
  REDIS_URL: managed.url,
  REDIS_REPLICAS: "1",
  BLOB_GRACE_SECONDS: "0.25",
  TENANTS: "careful:careful,loud:loud",
  ...(s3 ?? volume)?.settings,
};
const apis = [1, 2].map(() => new Supervised("api", settings));
const workers = [1, 2, 3].map(() => new Supervised("worker", settings));
const everyone = [...apis, ...workers];
const allReady = () => until(() => Promise.all(everyone.map(({ part }) => part.ready)).catch(() => false));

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

async function unmountVolume() {
  volume.unmount();
  await sleep(3000);
  volume.mount();
}

/** The paths of a large job of the loud tenant's and a small one of the careful tenant's. */
const predictable = {};

/** The flood lasts until the careful tenant has had a prediction in the midst of it, and a little longer. */
async function floodApis() {
  const urls = await Promise.all(apis.map(({ part }) => part.ready.catch(() => [])));
  const floods = urls
    .flat()
    .flatMap((url) => [
      posts(url, "loud", 20, `${predictable.loud}/predict`, rowsToPredict(5000)),
      posts(url, "loud", 3, "/v1/advice", forcedFactorJob()),
      unreadDownloads(url, "loud", 65, `${predictable.loud}/draws`),
      stalledUploads(url, "loud", 4, 8),
    ]);
  await sleep(1500);
  await persist((api) => api.post(`${predictable.careful}/predict`, { data: { csv: sampleCsv({ rows: 1 }) } }));
  await sleep(1500);
  await Promise.all(floods.map((flood) => flood.leave()));
}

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
  ...(volume && { "the volume goes away": unmountVolume }),
  "a tenant floods the APIs": floodApis,
};

/** The short run has each kind of fault once. */
const FAULTS = Number(values.faults ?? (values.short ? Object.keys(FAULT_KINDS).length : 64));
const JOBS = values.short ? 39 : Math.max(200, FAULTS);
/** Beyond so many, the same jobs are sent again. */
const DIFFERENT_JOBS = Math.min(JOBS, 100);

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
function persist(send, key = "careful") {
  return until(async () => {
    const url = await apis[calls++ % 2].part.ready.catch(() => undefined);
    const answer =
      url &&
      (await send(clientOf(url, key)).catch((error) =>
        error instanceof TypeError ? undefined : Promise.reject(error),
      ));
    if (!answer || answer.status === 503) return sleep(200);
    assert(answer.status < 300, JSON.stringify(answer.body));
    return answer;
  }, 120);
}

const submit = async (request, key) =>
  (await persist((api) => api.post("/v1/jobs", request, { "idempotency-key": key }))).body.id;

/** Its last fit is long enough to be paused. */
const BATCH = {
  ...sampleJob(),
  variants: [
    ...Array.from({ length: 18 }, (_, seed) => ({ run: { seed, iterations: 100 } })),
    { model: { predictors: ["absent"] } },
    { sampler: { type: "adaptive-ims" }, run: { iterations: 30_000 } },
  ],
};
const FAULTS_PER_BATCH = 4;
const ONE_ROW = { data: { csv: sampleCsv({ rows: 1 }) } };

const submitBatch = async (key) =>
  (await persist((api) => api.post("/v1/batches", BATCH, { "idempotency-key": key }))).body.id;

async function bitsOfBatch(id) {
  const read = async (path) => (await persist((api) => api.get(`/v1/batches/${id}${path}`))).body;
  assert.equal((await read("")).status, "succeeded");
  return { ...(await read("/result")), last: bitsOf(await read(`/fits/${BATCH.variants.length - 1}/result`)) };
}

/** Answers the version that a job became. */
const publish = async (job, key) =>
  (await persist((api) => api.post("/v1/models/kept/versions", { job }, { "idempotency-key": key }))).body.version;

/** Each version predicts as its job does, and there is no other. Then the model is deleted. */
async function checkVersions(jobOf) {
  const predicted = async (path) => (await persist((api) => api.post(path, ONE_ROW))).body.predictions;
  const { versions } = (await persist((api) => api.get("/v1/models/kept"))).body;
  assert.deepEqual(new Map(versions.map(({ version, job }) => [version, job])), new Map(jobOf));
  assert.equal(versions.length, jobOf.length);
  for (const [version, job] of jobOf)
    assert.deepEqual(
      await predicted(`/v1/models/kept/predict?version=${version}`),
      await predicted(`/v1/jobs/${job}/predict`),
    );
  await persist((api) => api.delete("/v1/models/kept"));
}

/** Jobs take turns, so one may wait long. They count as stuck when none at all has ended for minutes. */
async function allEnded() {
  const unfinished = () => pair.primary.client.zcard(keys.jobsOf(OWNER, "active"));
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
  const asLoud = async (send) => (await persist(send, "loud")).body;
  const loudJob = await asLoud((api) => api.post("/v1/jobs", jobWithDraws(8), { "idempotency-key": "large" }));
  await until(async () => (await asLoud((api) => api.get(`/v1/jobs/${loudJob.id}`, { prefer: "wait=5" }))).result, 600);
  const smallId = await submit(sampleJob(), "small");
  Object.assign(predictable, { loud: `/v1/jobs/${loudJob.id}`, careful: `/v1/jobs/${smallId}` });
  const calmIds = await inTurn(requests, (request, index) => submit(request, `calm ${index}`));
  const calmBatch = await submitBatch("calm batch");
  const sourceIds = await inTurn([1, 2, 3], (seed) => submit(sampleJob({ seed }), `source ${seed}`));
  await allEnded();
  const calm = await inTurn(calmIds, bitsAtEnd);
  console.log(`${DIFFERENT_JOBS} jobs have had their calm run.`);

  // Each fault strikes a little after its share of the jobs was sent, so that it finds them being stored or run.
  const [submissions, batches, versions, disturbances] = [[], [], [], []];
  for (const [turn, kind] of schedule.entries()) {
    for (let index = submissions.length; index < ((turn + 1) * JOBS) / FAULTS; index++)
      submissions.push(submit(requests[index % DIFFERENT_JOBS], `rough ${index}`));
    if (turn % FAULTS_PER_BATCH === 0) batches.push(submitBatch(`batch ${turn}`));
    const source = sourceIds[turn % sourceIds.length];
    versions.push(publish(source, `version ${turn}`).then((version) => [version, source]));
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
  const ended =
    (await pair.primary.client.zcard(keys.jobsOf(OWNER, "succeeded"))) - DIFFERENT_JOBS - 1 - sourceIds.length;
  console.log(`${ended} jobs have ended among the faults.`);
  const [ids, batchIds] = [await Promise.all(submissions), await Promise.all(batches)];
  await allEnded();
  await checkVersions(await Promise.all(versions));
  const ofCalmBatch = await bitsOfBatch(calmBatch);
  await inTurn(batchIds, async (id, index) =>
    assert.deepEqual(await bitsOfBatch(id), ofCalmBatch, `Batch ${index} differs.`),
  );
  await inTurn([calmBatch, ...batchIds], (id) => persist((api) => api.delete(`/v1/batches/${id}`)));
  await inTurn(ids, async (id, index) =>
    assert.deepEqual(await bitsAtEnd(id), calm[index % DIFFERENT_JOBS], `Job ${index} differs.`),
  );

  const listed = await listedIds();
  assert.deepEqual(listed.toSorted(), [smallId, ...sourceIds, ...calmIds, ...ids].sort());
  await inTurn(listed, (id) => persist((api) => api.delete(`/v1/jobs/${id}`)));
  await persist((api) => api.delete(predictable.loud), "loud");
  // An upload whose API was killed is left to expire. A census is called early, since each would be long in coming.
  const lasting = async () => {
    if (s3 || volume) await pair.primary.client.hset(keys.blobs, "census", 0);
    return [...(await keysLeft(pair.primary.client)).filter((key) => !key.includes(":upload:")), ...blobsLeft()];
  };
  await until(async () => (await lasting()).length === 0, 60).catch(async () => assert.deepEqual(await lasting(), []));
  if (volume) assert.deepEqual(filesIn(volume.mountPoint), [], "Something was written under the mount point.");
  await allReady();
  for (const { part } of apis) {
    const { body } = await clientOf(await part.ready).get("/metrics");
    assert.equal(body.match(/^tempera_share_.* [^0].*/gm), null, "An API has not given a share back.");
  }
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
  console.log(
    `After ${FAULTS} faults, all ${JOBS} jobs and ${batchIds.length} batches ended with the bits of their calm run, and nothing is left.`,
  );
}

try {
  await main();
} catch (error) {
  for (const { role, part } of everyone) console.error(`The ${role}'s last words: ${part.output.slice(-1000)}`);
  throw error;
} finally {
  await Promise.all(everyone.map(({ part }) => part.stop("SIGKILL")));
  (s3 ?? volume)?.stop();
  await managed.stop();
}
