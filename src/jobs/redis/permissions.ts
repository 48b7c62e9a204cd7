/** Finds what the Redis user may not do, by trying each command that the service and its queue send. */
import { once } from "node:events";
import type { Redis } from "ioredis";
import { isOutage, isRefused, Misconfiguration } from "../outage.js";
import { connect } from "./connections.js";
import { keys, PREFIX } from "./keys.js";
import { type Command, commit } from "./transaction.js";

/** K stands for a key of the trial's own. */
const IN_SCRIPTS = commandsIn(`
  set K 1, get K, incr K, incrby K 1, exists K, type K, expire K 9, pexpire K 9, pttl K, persist K, renamenx K K,
  hset K f 1, hmset K f 1, hsetnx K f 1, hget K f, hmget K f, hgetall K, hkeys K, hexists K f, hincrby K f 1, hlen K,
  hstrlen K f, hdel K f, sadd K m, scard K, smembers K, sismember K m, srem K m, lpush K m, rpush K m, llen K,
  lindex K 0, lrange K 0 0, lrem K 0 m, rpoplpush K K, rpop K, zadd K 0 m, zcard K, zcount K 0 0, zscore K m,
  zrange K 0 0, zrangebyscore K 0 0, zrevrangebyscore K 0 0, zpopmin K, zrem K m, zremrangebyscore K 0 0,
  xadd K * f 1, xrange K - +, xtrim K maxlen 0, time, unlink K, del K, publish ${keys.news} nobody`);
const OUTSIDE_SCRIPTS = commandsIn(`scan 0 count 1, eval return 0, evalsha ${"0".repeat(40)} 0`);

function commandsIn(text: string): Command[] {
  return text.split(",").map((line) => {
    const [name, ...words] = line.trim().split(" ");
    return [name, ...words.map((word) => (word === "K" ? keys.trial(name) : word))];
  });
}

/** Throws with all that is missing. `address` gives a further connection, for the commands that occupy one. */
export async function checkPermissions(redis: Redis, address: string, replicas: number): Promise<void> {
  const spare = connect(address, "impatient");
  try {
    await once(spare, "ready", { signal: AbortSignal.timeout(5000) });
    const trials = [
      ...[...IN_SCRIPTS, ...OUTSIDE_SCRIPTS].map((command) => refusalOf(redis, command)),
      refusalOf(spare, ["multi"]),
      refusalOf(spare, ["exec"]),
      refusalOf(spare, ["bzpopmin", keys.nothing, 0.01]),
      refusalOf(spare, ["subscribe", keys.news]),
    ];
    const refused = [...new Set((await Promise.all(trials)).flat())];
    await refusalOf(redis, ["del", ...IN_SCRIPTS.map(([name]) => keys.trial(name))]);
    if (refused.length > 0) throw lacking(refused);
    if (replicas > 0 && (await refusalOf(redis, ["wait", 0, 1])).length > 0) {
      const wayOut = "Allow it, or set REDIS_REPLICAS to 0.";
      throw new Misconfiguration(`Redis does not take WAIT, by which replicas confirm a change. ${wayOut}`);
    }
  } finally {
    spare.disconnect();
  }
}

/** A quicker check, which writes nothing. It sees a missing permission from Redis 7 on, and only one used in scripts. */
export async function recheckPermissions(redis: Redis): Promise<void> {
  await commit(redis, { guards: [{ read: ["EXISTS", keys.nothing], gives: 1 }], commands: IN_SCRIPTS });
}

/** The command's name if it is forbidden or has been taken out of the server. */
async function refusalOf(redis: Redis, [name, ...words]: Command): Promise<string[]> {
  try {
    await redis.call(name, ...words.map(String));
  } catch (error) {
    if (isRefused(error)) return [name];
    if (isOutage(error) && (error as Error).name !== "ReplyError") throw error;
  }
  return [];
}

function lacking(commands: string[]): Misconfiguration {
  const some = commands.slice(0, 8).join(", ") + (commands.length > 8 ? ` and ${commands.length - 8} more` : "");
  const rule = `ACL SETUSER name ~${PREFIX}:* &${PREFIX}:* +@all -@dangerous +info`;
  const wayOut = `Its server must offer them, and it needs what this gives: ${rule}`;
  return new Misconfiguration(`The Redis user in REDIS_URL may not run ${some}. ${wayOut}`);
}
