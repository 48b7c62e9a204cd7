/** The service's own Redis: adopted if it is running, started if it is not, and stopped by the last process to leave. */
import { spawn } from "node:child_process";
import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import type { Logger } from "pino";
import { messageOf } from "../../spec/errors.js";
import { connect } from "../redis.js";
import { findRedis } from "./binary.js";
import { type Folder, isListening, LOCK_MILLISECONDS, openFolder, whileLocked } from "./folder.js";

/** The name of the one connection by which each process shows that it needs the server. */
const KEEPER = "tempera-keeper";

export interface LocalRedis {
  socket: string;
  leave(): Promise<void>;
}

export async function keepLocalRedis(dataDir: string, log: Logger): Promise<LocalRedis> {
  const folder = await openFolder(dataDir);
  await ensureRunning(folder, log);

  const keeper = connect(folder.socket, "patient", log.child({}, { level: "silent" }));
  keeper.options.connectionName = KEEPER;
  let revival: Promise<void> | undefined;
  keeper.on("reconnecting", (): void => {
    revival ??= ensureRunning(folder, log)
      .catch((error) => {
        log.error(messageOf(error));
        return sleep(2000);
      })
      .finally(() => {
        revival = undefined;
      });
  });
  return {
    socket: folder.socket,
    async leave(): Promise<void> {
      keeper.removeAllListeners("reconnecting");
      await revival;
      await stopIfUnused(keeper, folder).finally(() => keeper.disconnect());
    },
  };
}

async function ensureRunning(folder: Folder, log: Logger): Promise<void> {
  if (await isListening(folder.socket)) return;
  const { command, env } = await findRedis(log);
  await whileLocked(folder, async (): Promise<void> => {
    if (await isListening(folder.socket)) return;
    const logFile = join(folder.path, "redis.log");
    await rm(logFile, { force: true });
    const settings = {
      port: "0",
      unixsocket: folder.socket,
      unixsocketperm: "600",
      dir: folder.path,
      logfile: logFile,
      pidfile: join(folder.path, "redis.pid"),
      save: "",
      appendonly: "yes",
      appendfsync: "always",
      "maxmemory-policy": "noeviction",
    };
    const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]);
    // Detached, so that Ctrl-C does not stop it before the workers have saved their checkpoints.
    const server = spawn(command, args, { env, detached: true, stdio: "ignore" });
    server.on("error", (error) => log.error({ err: error }, "Redis could not be run.")).unref();
    for (const deadline = Date.now() + LOCK_MILLISECONDS / 2; !(await isListening(folder.socket)); await sleep(10)) {
      if (server.exitCode === null && Date.now() < deadline) continue;
      server.kill("SIGKILL");
      const said = await readFile(logFile, "utf8").catch(() => "");
      throw new Error(`Redis did not start in ${folder.path}. ${said.trim().split("\n").slice(-3).join(" ")}`);
    }
    log.info(`Started Redis, with its files in ${folder.path}.`);
  });
}

/** Each process gives up its name before it looks for others, so of several that leave at once, one finds none. */
async function stopIfUnused(keeper: Redis, { socket }: Folder): Promise<void> {
  if (!(await isListening(socket))) return;
  keeper.options.retryStrategy = null;
  try {
    await keeper.client("SETNAME", "");
    if (String(await keeper.client("LIST")).includes(` name=${KEEPER} `)) return;
    await keeper.shutdown();
  } catch {
    // A server that stops closes the connection without an answer.
  }
}
