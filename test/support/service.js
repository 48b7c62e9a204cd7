// Starts real processes for tests and benchmarks: Redis, the whole service, or its parts. Each has a port and a folder
// of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { devNull, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { pino } from "pino";
import { environmentSchema, SECRETS } from "#src/cli/settings.js";
import { findRedis } from "#src/jobs/local/find-redis.js";
import { connect } from "#src/jobs/redis/connections.js";
import { LIMITS } from "#src/spec/limits.js";

const MAIN = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));
const SETTINGS = [...Object.keys(environmentSchema.shape), ...Object.values(LIMITS).map(({ setting }) => setting)];
const isSetting = (name) =>
  SETTINGS.includes(name) || SECRETS.includes(name.replace(/_FILE$/, "")) || name.startsWith("AWS_");
const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !isSetting(name)));
/** No test may find the machine's own AWS credentials, or ask its metadata service for them. */
const NO_AWS = { AWS_EC2_METADATA_DISABLED: "true", AWS_CONFIG_FILE: devNull, AWS_SHARED_CREDENTIALS_FILE: devNull };
const USUAL = { PORT: "0", WORKER_THREADS: "1", BLOB_GRACE_SECONDS: "0.2", ...NO_AWS };

export const quiet = pino({ level: "silent" });

const children = new Set();
process.on("exit", () => {
  for (const child of children) child.kill("SIGKILL");
});

export const temporaryFolder = () => mkdtempSync(join(tmpdir(), "tempera-"));

/** The first truthy answer of `probe`. */
export async function until(probe, seconds = 60) {
  for (const deadline = Date.now() + 1000 * seconds; Date.now() < deadline; await sleep(20)) {
    const answer = await probe();
    if (answer) return answer;
  }
  throw new Error(`Still not so after ${seconds} s: ${probe}`);
}

export function launch(command, args, env) {
  const child = spawn(command, args, { env, stdio: ["ignore", "pipe", "pipe"] });
  children.add(child);
  const handle = {
    pid: child.pid,
    output: "",
    isAlive: () => children.has(child),
    /** The exit code, or the signal that ended it. */
    exited: once(child, "close").then(([code, signal]) => {
      children.delete(child);
      return code ?? signal;
    }),
    signal: (name) => child.kill(name),
    stop(name = "SIGTERM") {
      child.kill(name);
      child.kill("SIGCONT");
      return handle.exited;
    },
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (text) => {
      handle.output += text;
    });
  }
  return handle;
}

/** Runs `tempera serve`, `api` or `worker`. `ready` gives its URL. `wrapper` is a command that executes its arguments. */
export function launchPart(role, settings, wrapper = []) {
  const [command, ...args] = [...wrapper, process.execPath, MAIN, role];
  const part = launch(command, args, { ...inherited, ...USUAL, ...settings });
  part.ready = until(() => {
    if (!part.isAlive()) throw new Error(`tempera ${role} exited: ${part.output}`);
    return /(?:listening on|metrics on) (http:\/\/[^/"]+)|serves no metrics/.exec(part.output);
  }).then(([, url]) => url);
  part.ready.catch(() => {});
  return part;
}

export async function startPart(role, settings) {
  const part = launchPart(role, settings);
  part.url = await part.ready;
  return part;
}

/** The whole service with a Redis of its own. `stop()` removes its files too. */
export async function startService(settings = {}) {
  const dataDir = temporaryFolder();
  const service = launchPart("serve", { DATA_DIR: dataDir, ...settings });
  const stop = async () => {
    const status = await service.stop();
    killRedisIn(dataDir);
    rmSync(dataDir, { recursive: true, force: true, maxRetries: 5 });
    return status;
  };
  const url = await service.ready.catch((error) => stop().then(() => Promise.reject(error)));
  return Object.assign(Object.create(service), { url, dataDir, socket: join(dataDir, "redis.sock"), stop });
}

/** The process id of the Redis that a service started in a folder, while that runs. */
export function redisIn(dataDir) {
  try {
    return Number(readFileSync(join(dataDir, "redis.pid"), "utf8")) || undefined;
  } catch {
    return undefined;
  }
}

export function killRedisIn(dataDir) {
  const pid = redisIn(dataDir);
  rmSync(join(dataDir, "redis.pid"), { force: true });
  if (pid) process.kill(pid, "SIGKILL");
}

/** A port that was free a moment ago. It lies below those that the system hands out, so nothing takes it by chance. */
export async function freePort() {
  for (;;) {
    const port = 20_000 + Math.floor(12_000 * Math.random());
    const server = createServer().listen(port, "127.0.0.1");
    if (await once(server, "listening").catch(() => false)) return once(server.close(), "close").then(() => port);
  }
}

/** A Redis that only the test starts and stops, with a connection to it. `more` are further arguments. */
export async function startRedis({ tcp = false, more = [] } = {}) {
  const folder = temporaryFolder();
  const socket = join(folder, "redis.sock");
  const port = tcp ? await freePort() : 0;
  const { command, env } = await findRedis(quiet);
  const place = ["--bind", "127.0.0.1", "--port", String(port), "--unixsocket", socket, "--dir", folder];
  const args = [...place, "--appendonly", "yes", "--appendfsync", "no", "--save", "", ...more];
  const client = connect(socket, "patient");
  let server;
  const redis = {
    socket,
    port,
    client,
    async start(further = []) {
      server = launch(command, [...args, ...further], env);
      await until(() => /ready to accept/i.test(server.output));
      await client.ping();
    },
    pid: () => server.pid,
    signal: (name) => server.signal(name),
    kill: () => server.stop("SIGKILL"),
    async stop() {
      client.disconnect();
      await redis.kill();
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
  await redis.start();
  return redis;
}

/** The keys in Redis, other than the few that an empty service has too. A sum counts unless it is zero. */
export async function keysLeft(client) {
  const permanent =
    /^tempera:(sequence|upgraded|blobs|workers|line|clocks|trial:\w+|steps:(meta|id|events|marker|pc|stalled-check))$/;
  const isZero = {
    "tempera:usage": (await client.hvals("tempera:usage")).every((bytes) => bytes === "0"),
    "tempera:reserved": (await client.get("tempera:reserved")) === "0",
  };
  return (await client.keys("*")).filter((key) => !permanent.test(key) && !isZero[key]);
}
