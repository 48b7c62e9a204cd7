import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { isListening } from "#src/jobs/local/folder.js";
import { keepLocalRedis } from "#src/jobs/local/server.js";
import { connect } from "#src/jobs/redis.js";
import { killRedisIn, launchPart, quiet, redisIn, temporaryFolder, until } from "../support/service.js";

let folder;
beforeEach(() => {
  folder = temporaryFolder();
});
afterEach(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

const stopped = (socket) => until(async () => !(await isListening(socket)));

test("those who start at once share one server, and the last to leave stops it", async () => {
  const said = [];
  const log = Object.assign(Object.create(quiet), { info: (line) => said.push(line) });
  const [first, ...others] = await Promise.all([1, 2, 3].map(() => keepLocalRedis(folder, log)));
  expect(said.filter((line) => line.startsWith("Started Redis"))).toHaveLength(1);
  await first.leave();
  expect(await isListening(first.socket)).toBe(true);
  await Promise.all(others.map((local) => local.leave()));
  await stopped(first.socket);
});

test("a killed server is started again with all that it had acknowledged, even in a folder with a long path", async () => {
  const deep = join(folder, "a long name ".repeat(12));
  const local = await keepLocalRedis(deep, quiet);
  const redis = connect(local.socket, "patient", quiet);
  expect(await redis.config("GET", "port")).toEqual(["port", "0"]);
  for (let i = 0; i < 100; i++) await redis.incr("count");
  const killed = redisIn(deep);
  killRedisIn(deep);
  expect(await until(() => redisIn(deep))).not.toBe(killed);
  expect(await redis.get("count")).toBe("100");
  redis.disconnect();
  await local.leave();
  await stopped(local.socket);
});

test("where no Redis can be found or unpacked, the message says how to get one", async () => {
  const part = launchPart("serve", { DATA_DIR: folder, PATH: folder, XDG_CACHE_HOME: folder });
  expect(await part.exited).toBe(1);
  expect(part.output).toMatch(/Run ".*(redis|valkey).*", or set REDIS_URL/);
});
