/** Blobs as files in a folder, which several machines may have mounted. */
import { constants } from "node:fs";
import { type FileHandle, mkdir, open, readdir, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { MEGABYTE } from "../../spec/limits.js";
import { Misconfiguration, Outage } from "../outage.js";
import type { BlobStore } from "./blob-store.js";

/** Redis waits for the same disk, so a large file is flushed in pieces, between which its writes can pass. */
const FLUSH_BYTES = 2 * MEGABYTE;
const WRITE_THROUGH = constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC | (constants.O_DSYNC ?? 0);
/** A network volume whose server has gone may never answer. */
const PATIENCE = { milliseconds: 20_000, bytesPerMillisecond: 1000 };

export class FolderStore implements BlobStore {
  constructor(readonly folder: string) {}

  makeHome(home: string): Promise<void> {
    const path = join(this.folder, home);
    return onVolume(0, async (): Promise<void> => {
      const first = await mkdir(path, { recursive: true, mode: 0o700 });
      for (let made = path; first && made.startsWith(first); made = dirname(made)) await flushFolder(dirname(made));
    });
  }

  write(key: string, bytes: Uint8Array): Promise<void> {
    const path = join(this.folder, key);
    const create = (): Promise<FileHandle> => open(path, WRITE_THROUGH, 0o600);
    return onVolume(bytes.length, async (): Promise<void> => {
      const file = await create().catch((error) => unlessMissing(error) ?? this.makeFoldersFor(key).then(create));
      try {
        await Promise.all([fill(file, bytes).finally(() => file.close()), flushFolder(dirname(path))]);
      } catch (error) {
        // On a disk that is nearly full, the part that was written would take the last of the room.
        await rm(path, { force: true }).catch(() => {});
        throw error;
      }
    });
  }

  read(key: string, into: Uint8Array): Promise<boolean> {
    return onVolume(into.length, async (): Promise<boolean> => {
      const file = await open(join(this.folder, key)).catch(unlessMissing);
      return file !== undefined && readWhole(file, into).finally(() => file.close());
    });
  }

  sizeOf(key: string): Promise<number | undefined> {
    return onVolume(0, async () => (await stat(join(this.folder, key)).catch(unlessMissing))?.size);
  }

  remove(key: string): Promise<void> {
    return onVolume(0, () => rm(join(this.folder, key), { force: true }));
  }

  async *list(prefix: string): AsyncIterable<string[]> {
    const path = join(this.folder, prefix);
    const entries = (await onVolume(0, () => readdir(path, { withFileTypes: true }).catch(unlessMissing))) ?? [];
    yield entries.filter((entry) => entry.isFile()).map(({ name }) => prefix + name);
    for (const entry of entries) if (entry.isDirectory()) yield* this.list(`${prefix}${entry.name}/`);
  }

  /** One at a time and only within the home, so that nothing is made under the mount point of a volume that is away. */
  private async makeFoldersFor(key: string): Promise<void> {
    const [home, ...names] = key.split("/").slice(0, -1);
    let parent = join(this.folder, home);
    for (const name of names) {
      await mkdir(join(parent, name), 0o700).catch((error: NodeJS.ErrnoException): void => {
        if (error.code !== "EEXIST") throw error;
      });
      await flushFolder(parent);
      parent = join(parent, name);
    }
  }
}

/** Bounds the wait for work on so many bytes, and turns its faults into outages. */
function onVolume<T>(bytes: number, work: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new Outage("The blob store's folder does not answer."));
    const timer = setTimeout(giveUp, PATIENCE.milliseconds + bytes / PATIENCE.bytesPerMillisecond);
    work()
      .then(resolve, (error) => reject(faultOf(error)))
      .finally(() => clearTimeout(timer));
  });
}

async function fill(file: FileHandle, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length; ) {
    at += (await file.write(bytes, at, Math.min(FLUSH_BYTES, bytes.length - at))).bytesWritten;
    if (constants.O_DSYNC === undefined) await file.datasync();
  }
}

async function readWhole(file: FileHandle, into: Uint8Array): Promise<boolean> {
  if ((await file.stat()).size !== into.length) return false;
  for (let at = 0; at < into.length; ) {
    const { bytesRead } = await file.read(into, at, into.length - at);
    if (bytesRead === 0) return false;
    at += bytesRead;
  }
  return true;
}

/** A new name lasts only once its folder is flushed. Windows cannot open a folder, and has no need to. */
async function flushFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
}

function faultOf(cause: unknown): Outage {
  const { code = "" } = cause as NodeJS.ErrnoException;
  if (["ENOSPC", "EDQUOT"].includes(code)) return new Outage("The blob store is full.", { cause });
  if (["EACCES", "EPERM", "EROFS", "ENOTDIR"].includes(code))
    return new Misconfiguration(`The blob store's folder cannot be used (${code}). Check BLOB_URL.`, { cause });
  return new Outage("The blob store is not available.", { cause });
}
