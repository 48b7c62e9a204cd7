/** The folder of the service's own Redis: where its socket is, and who may start a server in it. */
import { lstat, mkdir, realpath, rmdir, stat } from "node:fs/promises";
import { createConnection } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { hashOf } from "../redis/keys.js";

/** The kernel's limit is 104 bytes on macOS and 108 on Linux. */
const LONGEST_SOCKET_PATH = 100;
export const LOCK_MILLISECONDS = 10_000;

export interface Folder {
  path: string;
  socket: string;
}

export async function openFolder(dataDir: string): Promise<Folder> {
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const path = await realpath(dataDir);
  const socket = join(path, "redis.sock");
  if (Buffer.byteLength(socket) <= LONGEST_SOCKET_PATH) return { path, socket };

  // Not TMPDIR, which may be long too, and may differ between two processes that share the folder.
  const elsewhere = `/tmp/tempera-${process.getuid?.()}`;
  await mkdir(elsewhere, { recursive: true, mode: 0o700 });
  const { uid, mode } = await lstat(elsewhere);
  if (uid !== process.getuid?.() || mode & 0o077)
    throw new Error(`${elsewhere} is not private. Use a shorter DATA_DIR.`);
  return { path, socket: join(elsewhere, `${hashOf(`${(await stat(path)).ino} ${path}`).slice(0, 32)}.sock`) };
}

/** True also of a server that is frozen or still loading, beside which a second one must not be started. */
export function isListening(socket: string): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createConnection(socket, (): void => {
      probe.destroy();
      resolve(true);
    });
    probe.on("error", ({ code }: NodeJS.ErrnoException) => resolve(code !== "ENOENT" && code !== "ECONNREFUSED"));
  });
}

/** Waits while the server reads its files. False if it exits meanwhile. One that is frozen is taken to have read them. */
export function isLoaded(socket: string): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createConnection(socket);
    const ask = (): boolean => probe.write("PING\r\n");
    const answer = (): void => {
      resolve(true);
      probe.destroy();
    };
    probe.on("data", (reply: Buffer) => (reply.includes("LOADING") ? setTimeout(ask, 50) : answer()));
    probe.setTimeout(LOCK_MILLISECONDS, answer);
    probe.on("error", () => {}).on("close", () => resolve(false));
    ask();
  });
}

/** Two servers would spoil each other's files, so starting one takes a lock. A dead holder's lock lapses. */
export async function whileLocked(folder: Folder, act: () => Promise<void>): Promise<void> {
  const lock = join(folder.path, "starting.lock");
  const release = (): Promise<void> => rmdir(lock).catch(() => {});
  for (;;) {
    try {
      await mkdir(lock);
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
      const held = await stat(lock).catch(() => undefined);
      if (held && Math.abs(Date.now() - held.mtimeMs) > LOCK_MILLISECONDS) await release();
      await sleep(20);
    }
  }
  await act().finally(release);
}
