/** What REDIS_URL may be: a server's URL, a socket's path, or the Sentinels that know a server by name. */
import { isIP } from "node:net";
import type { RedisOptions } from "ioredis";

const SENTINEL_URL = /^redis(s?)\+sentinel:\/\/(?:([^/]*)@)?([^/@]+)(\/[^/?].*)$/;
const SENTINEL_PORT = 26_379;

export const REDIS_ADDRESS_FORMS =
  "give redis://host:port/database, rediss://..., redis+sentinel://host:port,host:port/name/database or a socket's path";

/** Throws if the address has none of the forms. */
export function redisAddressOf(address: string): { url?: string; options: RedisOptions } {
  if (/^\.{0,2}\//.test(address)) return { options: { path: address } };
  const sentinel = SENTINEL_URL.exec(address);
  if (sentinel) return { options: sentinelOptions(sentinel) };
  const { protocol, hostname, pathname, username, password } = new URL(address);
  if (!/^rediss?:$/.test(protocol)) throw new Error(REDIS_ADDRESS_FORMS);
  databaseOf(pathname.slice(1));
  decodeURIComponent(username + password);
  return { url: address, options: protocol === "rediss:" ? { tls: serverNameOf(hostname) } : {} };
}

/** Node names no server in its TLS greeting (SNI) unless it is told to, and an address may not be named there. */
function serverNameOf(host: string): { servername?: string } {
  return isIP(unbracketed(host)) ? {} : { servername: host };
}

function unbracketed(host: string): string {
  return host.replace(/^\[|\]$/g, "");
}

/** The primary's name is known only once a Sentinel gives it. ioredis has one set of options for all the Sentinels. */
function sentinelTls(hosts: string[]): RedisOptions {
  return {
    enableTLSForSentinelMode: true,
    tls: {},
    sentinelTLS: new Set(hosts).size === 1 ? serverNameOf(hosts[0]) : {},
    natMap(address: string): { host: string; port: number } {
      const colon = address.lastIndexOf(":");
      const host = address.slice(0, colon);
      return { host, port: Number(address.slice(colon + 1)), ...serverNameOf(host) };
    },
  };
}

/** A client that is given anything but a number falls back to database 0 without a word. */
function databaseOf(text: string): number {
  if (!/^\d*\/?$/.test(text)) throw new Error(REDIS_ADDRESS_FORMS);
  return Number(text.replace("/", ""));
}

function sentinelOptions([, secure, credentials = "", hosts, path]: RegExpExecArray): RedisOptions {
  const { username, password, pathname, searchParams } = new URL(`redis://${credentials}@sentinels${path}`);
  const [name, ...database] = pathname.slice(1).split("/");
  const sentinels = hosts.split(",").map((host) => new URL(`redis://${host}`));
  return {
    sentinels: sentinels.map(({ hostname, port }) => ({
      host: unbracketed(hostname),
      port: Number(port || SENTINEL_PORT),
    })),
    name: decodeURIComponent(name),
    db: databaseOf(database.join("/")),
    username: decodeURIComponent(username),
    password: decodeURIComponent(password),
    sentinelUsername: searchParams.get("sentinelUsername") ?? undefined,
    sentinelPassword: searchParams.get("sentinelPassword") ?? undefined,
    sentinelCommandTimeout: 2000,
    sentinelReconnectStrategy: (): number => 1000,
    failoverDetector: true,
    ...(secure && sentinelTls(sentinels.map(({ hostname }) => hostname))),
  };
}
