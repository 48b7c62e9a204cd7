/** What Redis says of itself, and what follows from that for the service. */
import type { Redis } from "ioredis";
import { MEGABYTE } from "../../spec/limits.js";
import { isRefused, Misconfiguration } from "../outage.js";

export type ServerInfo = Partial<Record<string, string>>;

const OLDEST_VERSION = 5;
/** Kept free of jobs: for the queue, for events, and for the copies that Redis makes of what it is sent. */
const HEADROOM = { share: 0.1, bytes: 2 * MEGABYTE };

/** Empty if the server does not tell, as some hosted ones do not. */
export async function readInfo(redis: Redis, ...sections: string[]): Promise<ServerInfo> {
  const unlessRefused = (error: unknown): Promise<never> | "" => (isRefused(error) ? "" : Promise.reject(error));
  const texts = await Promise.all(sections.map((section) => redis.info(section).catch(unlessRefused)));
  return Object.fromEntries([...texts.join("\n").matchAll(/^(\w+):(.*?)\r?$/gm)].map((line) => line.slice(1)));
}

export function checkServer({ redis_version: version, redis_mode: mode, server_mode: valkeyMode }: ServerInfo): void {
  if (Number.parseInt(version ?? "", 10) < OLDEST_VERSION)
    throw new Misconfiguration(`Redis ${version} is too old. Tempera needs version ${OLDEST_VERSION} or later.`);
  if ([mode, valkeyMode].includes("cluster"))
    throw new Misconfiguration("REDIS_URL leads to a Redis Cluster. Tempera needs a Redis with one primary.");
  if ([mode, valkeyMode].includes("sentinel"))
    throw new Misconfiguration("REDIS_URL leads to a Sentinel. Write it as redis+sentinel://host:port/name.");
}

/** The settings under which an accepted job may be lost. */
export function risksOf(info: ServerInfo, confirmingReplicas: number): string[] {
  const risks = {
    "Redis does not answer INFO, so its memory, eviction policy and persistence are not checked. See to them yourself.":
      Object.keys(info).length === 0,
    "Redis may evict keys, and jobs with them. Set its maxmemory-policy to noeviction.":
      (info.maxmemory_policy ?? "noeviction") !== "noeviction",
    "Redis keeps no append-only file, so its restart may lose jobs. Set its appendonly to yes.":
      info.aof_enabled === "0",
    "Redis has a replica, and a failover to it may lose the newest jobs. Set REDIS_REPLICAS to 1.":
      replicasOf(info) > 0 && confirmingReplicas === 0,
  };
  return Object.entries(risks).flatMap(([risk, isThere]) => (isThere ? risk : []));
}

export function replicasOf(info: ServerInfo): number {
  return Object.entries(info).filter(([name, text]) => /^slave\d+$/.test(name) && text?.includes("state=online"))
    .length;
}

/** The bytes that count against `maxmemory`, and that limit, which is 0 where there is none. */
export function memoryOf(info: ServerInfo): { used: number; limit: number } {
  const used = Number(info.used_memory ?? 0) - Number(info.mem_not_counted_for_evict ?? 0);
  return { used, limit: Number(info.maxmemory ?? 0) };
}

/** The bytes that jobs may still take. */
export function roomOf(info: ServerInfo): number {
  const { used, limit } = memoryOf(info);
  return limit === 0 ? Infinity : Math.floor((1 - HEADROOM.share) * limit) - HEADROOM.bytes - used;
}
