/**
 * Named models. A version is a model file, which never changes and never expires. The file is kept as a table is: once
 * under its hash, for as long as a version uses it, and charged to its owner.
 */
import { setImmediate as nextTurn } from "node:timers/promises";
import { quote, TemperaError } from "../../spec/errors.js";
import type { PageQuery } from "../../spec/job.js";
import type { ModelVersion } from "../../spec/named-model.js";
import { FORMAT_VERSION } from "../../storage/bytes.js";
import { hashOf, keys, newId } from "../redis/keys.js";
import { type Command, EVEN_IF_FULL, type Guard, joined, type Transaction } from "../redis/transaction.js";
import { type Allowance, roomInQuota, roomInRedis } from "../tenants/admission.js";
import { type Holding, priceOf, rebook } from "../tenants/ledger.js";
import type { Database } from "./database.js";
import { pageOf } from "./indexes.js";
import { parseRecord } from "./job-record.js";
import { holdTable, releaseTable, type StoredTable, withTable } from "./tables.js";

export interface VersionRecord extends ModelVersion {
  format: number;
  id: string;
  /** The hash of its file. */
  file: string;
  /** That to which it was fitted, if it came from a job. */
  table?: { hash: string; bytes: number };
  /** The hash of the idempotency key that it came with. */
  key?: string;
}

export type About = Omit<VersionRecord, "format" | "id" | "file" | "version" | "bytes" | "createdAt">;

/** Where a model is: its name stands in keys as a hash. */
interface Place {
  owner: string;
  hash: string;
}

const MOST_VERSIONS = 1000;
/** What a version's record is charged as. */
const RECORD_BYTES = 500;

function placeOf(owner: string, name: string): Place {
  return { owner, hash: hashOf(name) };
}

function holdingOf(owner: string, { file, bytes }: Pick<VersionRecord, "file" | "bytes">): Holding {
  return { owner, table: file, tableBytes: bytes, bytes: RECORD_BYTES, reservedBytes: 0 };
}

/** The part of a transaction that enters a version's file and table in its owner's sum, or takes them out. */
async function booking(
  { redis }: Database,
  owner: string,
  record: VersionRecord,
  way: "in" | "out",
): Promise<Transaction> {
  const { table } = record;
  const ofTable = table ? [{ owner, table: table.hash, tableBytes: table.bytes, bytes: 0, reservedBytes: 0 }] : [];
  const parts = [holdingOf(owner, record), ...ofTable].map((holding) =>
    way === "in" ? rebook(redis, undefined, holding) : rebook(redis, holding, undefined),
  );
  return joined(...(await Promise.all(parts)));
}

export class ModelStore {
  private readonly unsent: Map<string, Promise<VersionRecord | undefined>> = new Map();

  constructor(private readonly database: Database) {}

  /** A request that repeats an idempotency key gets the version that the key made. */
  async add(
    owner: string,
    name: string,
    file: StoredTable,
    about: About,
    allowance: Allowance,
  ): Promise<VersionRecord> {
    const { database } = this;
    const { redis } = database;
    const place = placeOf(owner, name);
    const given = { ...about, format: FORMAT_VERSION, id: newId(), file: file.hash, bytes: file.bytes.length };
    for (;;) {
      const { version, unchanged } = await this.nextNumberAt(place);
      const versions = await this.versionsAt(place);
      const earlier = about.key && versions.find(({ key }) => key === about.key);
      if (earlier) return this.repeated(earlier, file);
      if (versions.length >= MOST_VERSIONS) {
        const detail = `The model ${quote(name)} has ${MOST_VERSIONS} versions. Delete some that are no longer used.`;
        throw new TemperaError("limit_exceeded", detail);
      }
      const bytes = await priceOf(redis, holdingOf(owner, given));
      const room = await Promise.all([roomInQuota(redis, owner, bytes, allowance), roomInRedis(database, bytes)]);
      const record: VersionRecord = { ...given, version, createdAt: new Date().toISOString() };
      const guards = [unchanged, ...room.flat()];
      const hold = about.table ? await holdTable(redis, about.table.hash, record.id) : {};
      if (!hold) throw new TemperaError("not_found", "The job was deleted before it became a version.");
      const insert = async (link: Transaction): Promise<boolean> =>
        database.commit({ guards }, await this.entering(place, name, record), hold, link);
      if (await withTable(database, file, record.id, insert)) return record;
    }
  }

  /** The latest, unless a number is given. */
  async version(owner: string, name: string, number?: number): Promise<VersionRecord | undefined> {
    const key = keys.versions(owner, hashOf(name));
    const asked = `${key} ${number}`;
    const reading = this.unsent.get(asked) ?? this.readSoon(asked, key, number);
    this.unsent.set(asked, reading);
    return reading;
  }

  /** Requests that came in one turn of the event loop share a read. It is sent after them all, so none gets an old answer. */
  private async readSoon(asked: string, key: string, number?: number): Promise<VersionRecord | undefined> {
    await nextTurn();
    this.unsent.delete(asked);
    const [text] = await this.database.redis.zrevrangebyscore(key, number ?? "+inf", number ?? "-inf", "LIMIT", 0, 1);
    return text ? parseRecord(text) : undefined;
  }

  /** Oldest first. */
  versions(owner: string, name: string): Promise<VersionRecord[]> {
    return this.versionsAt(placeOf(owner, name));
  }

  async list(
    owner: string,
    query: PageQuery,
  ): Promise<{ models: { name: string; latest: VersionRecord }[]; next: string | null }> {
    const { redis } = this.database;
    const { ids, next } = await pageOf(redis, keys.modelsOf(owner), query);
    const read = async (hash: string): Promise<{ name: string; latest: VersionRecord }[]> => {
      const name = await redis.hget(keys.model(owner, hash), "name");
      const latest = name !== null && (await this.version(owner, name));
      return latest ? [{ name, latest }] : [];
    };
    return { models: (await Promise.all(ids.map(read))).flat(), next };
  }

  /** Its number is never given again. Answers whether there was such a version. */
  async removeVersion(owner: string, name: string, number: number): Promise<boolean> {
    const place = placeOf(owner, name);
    for (
      let record = await this.version(owner, name, number);
      record;
      record = await this.version(owner, name, number)
    ) {
      const { id, file, table } = record;
      const held = [file, ...(table ? [table.hash] : [])].map((hash) => releaseTable(this.database, hash, id));
      if (await this.database.commit(EVEN_IF_FULL, await this.leaving(place, record), ...(await Promise.all(held))))
        return true;
    }
    return false;
  }

  /** The name is then free to begin again at version 1. Answers whether there was such a model. */
  async remove(owner: string, name: string): Promise<boolean> {
    const place = placeOf(owner, name);
    if (!(await this.database.redis.exists(keys.model(owner, place.hash)))) return false;
    do for (const { version } of await this.versionsAt(place)) await this.removeVersion(owner, name, version);
    while (!(await this.forget(place)));
    return true;
  }

  /** Passes an owner's models on, and answers how many. One whose name the heir has used gets its owner's beside it. */
  async bequeath(from: string, heir: string): Promise<number> {
    const { redis } = this.database;
    const hashes = await redis.zrange(keys.modelsOf(from), "0", "-1");
    for (const hash of hashes) {
      const [name, last] = await redis.hmget(keys.model(from, hash), "name", "last");
      if (name === null) continue;
      const [source, [taken, origin]] = [
        { owner: from, hash },
        await redis.hmget(keys.model(heir, hash), "name", "from"),
      ];
      const newName =
        taken !== null && origin !== from ? `${name.slice(0, 90)}-${hashOf(from + name).slice(0, 8)}` : name;
      const target = placeOf(heir, newName);
      const mark: Command = ["HSET", keys.model(heir, target.hash), "last", Number(last), "from", from];
      for (const record of await this.versionsAt(source)) {
        const parts = [await this.leaving(source, record), await this.entering(target, newName, record)];
        await this.database.commit(EVEN_IF_FULL, ...parts, { commands: [mark] });
      }
      await this.forget(source);
    }
    return hashes.length;
  }

  private async repeated(earlier: VersionRecord, file: StoredTable): Promise<VersionRecord> {
    if (earlier.file !== file.hash) {
      const detail = "This Idempotency-Key was used with another model. Use a new key for a new version.";
      throw new TemperaError("idempotency_conflict", detail);
    }
    // The request that made it may have failed for want of replicas, so they are asked again.
    if (this.database.replicas > 0) await this.database.commit({ commands: [["INCR", keys.sequence]] });
    return earlier;
  }

  private async versionsAt({ owner, hash }: Place): Promise<VersionRecord[]> {
    const texts = await this.database.redis.zrange(keys.versions(owner, hash), "0", "-1");
    return texts.map((text) => parseRecord<VersionRecord>(text));
  }

  private async nextNumberAt({ owner, hash }: Place): Promise<{ version: number; unchanged: Guard }> {
    const last = Number(await this.database.redis.hget(keys.model(owner, hash), "last"));
    return { version: last + 1, unchanged: { read: ["HGET", keys.model(owner, hash), "last"], gives: last } };
  }

  private async entering({ owner, hash }: Place, name: string, record: VersionRecord): Promise<Transaction> {
    const { redis } = this.database;
    const { guards, commands } = await booking(this.database, owner, record, "in");
    commands.push(
      ["HSET", keys.model(owner, hash), "name", name, "last", record.version],
      ["ZADD", keys.versions(owner, hash), record.version, JSON.stringify(record)],
      ["ZADD", keys.modelsOf(owner), "NX", await redis.incr(keys.sequence), hash],
    );
    return { guards, commands };
  }

  private async leaving({ owner, hash }: Place, record: VersionRecord): Promise<Transaction> {
    const [key, text] = [keys.versions(owner, hash), JSON.stringify(record)];
    const { guards, commands } = await booking(this.database, owner, record, "out");
    return {
      guards: [...guards, { read: ["ZSCORE", key, text], gives: record.version }],
      commands: [...commands, ["ZREM", key, text]],
    };
  }

  /** Fails if the model has a version. */
  private forget({ owner, hash }: Place): Promise<boolean> {
    return this.database.commit({
      guards: [{ read: ["ZCARD", keys.versions(owner, hash)], gives: 0 }],
      commands: [
        ["UNLINK", keys.model(owner, hash)],
        ["ZREM", keys.modelsOf(owner), hash],
      ],
    });
  }
}
