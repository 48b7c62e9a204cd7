import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { devNull } from "node:os";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { environmentSchema, readSettings, SECRETS } from "#src/cli/settings.js";
import { redisAddressOf } from "#src/jobs/redis/redis-address.js";
import { LIMITS } from "#src/spec/limits.js";
import { temporaryFolder } from "../support/service.js";

const NAMES = [...Object.keys(environmentSchema.shape), ...Object.values(LIMITS).map(({ setting }) => setting)];
const textOf = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

test("an empty setting has its default, and a lone worker's port follows PORT", () => {
  expect(readSettings({ PORT: "", API_KEYS: "", TENANTS: "" })).toMatchObject({
    port: 8080,
    workerPort: 9464,
    api: { tenants: { needKeys: false } },
  });
  expect(readSettings({ PORT: "81", ALLOW_ANONYMOUS: "0" })).toMatchObject({
    workerPort: 81,
    api: { allowAnonymous: false },
  });
});

test("blobs go to DATA_DIR with the service's own Redis, and stay in another Redis unless BLOB_URL is set", () => {
  const folderOf = (settings) => readSettings({ DATA_DIR: "/d", ...settings }).blobs.store?.folder;
  expect([{}, { REDIS_URL: "/socket" }, { BLOB_URL: "file:///a%20b/" }].map(folderOf)).toEqual([
    "/d/blobs",
    undefined,
    "/a b",
  ]);
});

test("a Sentinel's address gives its hosts, its name, the database and both passwords", () => {
  expect(redisAddressOf("rediss+sentinel://me:a%40b@one,[::1]:5/main/2?sentinelPassword=c").options).toMatchObject({
    sentinels: [
      { host: "one", port: 26_379 },
      { host: "::1", port: 5 },
    ],
    name: "main",
    db: 2,
    username: "me",
    password: "a@b",
    sentinelPassword: "c",
    enableTLSForSentinelMode: true,
  });
});

test.each([
  ["PORT", "http"],
  ["MAX_CELLS", "-1"],
  ["MAX_STORAGE_MB", "0"],
  ["API_KEYS", " , "],
  ["TENANTS", "hunter2"],
  ["TENANTS", "a b:hunter2"],
  ["TENANTS", "a:hunter2,b:hunter2"],
  ["INHERIT", "nobody:hunter2"],
  ["REDIS_URL", "localhost:6379"],
  ["REDIS_URL", "redis://:hunter2@host/main"],
  ["REDIS_URL", "redis://:hunter2%@host"],
  ["REDIS_URL", "redis://:hunter2/@host"],
  ["REDIS_URL", "redis+sentinel://:hunter2@host"],
  ["BLOB_URL", "/hunter2"],
  ["BLOB_URL", "file://hunter2/blobs"],
  ["BLOB_URL", "s3://hunter2@bucket"],
  ["BLOB_URL", "s3://hunter2?style=host"],
  ["BLOB_URL", "s3://hunter2?style=virtual&endpoint=http://127.0.0.1"],
  ["API_KEYS_FILE", "/no/hunter2"],
  ["API_KEYS_FILE", devNull],
  ["BLOB_URL", "s3://id:hunter2@bucket?endpoint=host"],
  ["BLOB_URL", "s3://id:hunter2@bucket?endpiont=http://host"],
  ["BASE_PATH", "tempera"],
  ["BASE_PATH", "/v1"],
  ["CORS_ORIGINS", "example.org"],
  ["CORS_ORIGINS", "https://example.org/page"],
  ["WEBHOOK_HOSTS", "https://example.org/"],
  ["WEBHOOK_SECRET", "hunter2"],
])("a faulty %s, such as %s, is named, and its value is not", (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(new RegExp(`^${name}: (?!.*hunter2)`));
});

test("a secret's file wins over its setting, and may hold a list's items on lines", () => {
  const folder = temporaryFolder();
  writeFileSync(`${folder}/tenants`, "a:one\r\nb:two\n");
  writeFileSync(`${folder}/redis`, "redis://:word@host\n");
  const files = { TENANTS_FILE: `${folder}/tenants`, REDIS_URL_FILE: `${folder}/redis` };
  const { api, redisUrl } = readSettings({ ...files, REDIS_URL: "redis://other" });
  rmSync(folder, { recursive: true });
  expect(["one", "two"].map((key) => api.tenants.ownerOf(key))).toEqual(["tenant-a", "tenant-b"]);
  expect(redisUrl).toBe("redis://:word@host");
});

test("over TLS a Redis is named in the greeting, unless it is given by its address", () => {
  const tlsOf = (address) => redisAddressOf(address).options.tls;
  expect(["rediss://host", "rediss://[::1]", "redis://host"].map(tlsOf)).toEqual([
    { servername: "host" },
    {},
    undefined,
  ]);
  const { natMap, sentinelTLS } = redisAddressOf("rediss+sentinel://front:1,front:2/main").options;
  expect([sentinelTLS.servername, natMap("primary:7")]).toEqual([
    "front",
    { host: "primary", port: 7, servername: "primary" },
  ]);
});

test("an owner that still has a key cannot be inherited", () => {
  expect(() => readSettings({ TENANTS: "a:1,b:2", INHERIT: "a:tenant-b" })).toThrow("still has a key");
});

test("the compose file passes on every setting but those of the container itself, and the manual has them all", () => {
  const { services } = parse(textOf("docker-compose.yml"), { merge: true });
  const passed = NAMES.filter((name) => !["HOST", "PORT", "WORKER_PORT", "DATA_DIR"].includes(name));
  passed.push(...SECRETS.map((name) => `${name}_FILE`));
  for (const { environment } of [services.api, services.worker]) {
    expect(passed.filter((name) => !environment[name]?.startsWith(`\${${name}:-`))).toEqual([]);
  }
  expect(NAMES.filter((name) => !textOf("docs/operations.md").includes(`\`${name}\``))).toEqual([]);
});
