import { expect, test } from "vitest";
import { checkServer, risksOf, roomOf } from "#src/jobs/redis/server-info.js";

test.each([
  [{ redis_version: "4.0.14" }, "too old"],
  [{ redis_version: "7.0.15", redis_mode: "cluster" }, "Cluster"],
  [{ redis_version: "7.2.4", server_mode: "sentinel" }, "redis+sentinel://"],
])("a server that says %o is refused", (info, words) => {
  expect(() => checkServer(info)).toThrow(words);
});

test("a server that withholds facts is given the benefit of the doubt", () => {
  for (const info of [{ role: "master" }, { redis_version: "10.0.0" }]) {
    expect([checkServer(info), risksOf(info, 0), roomOf(info)]).toEqual([undefined, [], Infinity]);
  }
});

test("each setting that can lose a job is warned of", () => {
  const info = { maxmemory_policy: "volatile-lru", aof_enabled: "0", slave0: "ip=::1,state=online" };
  expect(risksOf(info, 0).join()).toMatch(/noeviction.*appendonly.*REDIS_REPLICAS/);
  expect(risksOf(info, 1)).toHaveLength(2);
});
