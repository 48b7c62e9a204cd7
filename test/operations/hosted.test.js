// What hosting brings: Redis behind TLS or short of commands, S3 by a role, and Kubernetes. Every server is the test's own.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer as httpServer } from "node:http";
import { connect } from "node:net";
import { basename, join } from "node:path";
import { createSecureContext, createServer as tlsServer } from "node:tls";
import { describe } from "vitest";
import { parseAllDocuments } from "yaml";
import { endlessJob, sampleJob } from "../http/samples.js";
import { startFakeS3 } from "../support/fake-s3.js";
import { codeBlocks } from "../support/markdown.js";
import { readiness, test } from "../support/scene.js";
import { until } from "../support/service.js";

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { port: server.address().port, stop: () => server.close() };
}

/** It has a certificate only for those who ask for "localhost" by name, and no public CA has signed that. */
async function startTlsFront(folder, socket) {
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(folder, name));
  const request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=localhost -addext subjectAltName=DNS:localhost";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  const context = createSecureContext({ key: readFileSync(key), cert: readFileSync(cert) });
  const SNICallback = (name, done) => done(null, name === "localhost" ? context : undefined);
  const server = tlsServer({ SNICallback }, (near) => {
    const far = connect(socket);
    for (const side of [near, far]) side.on("error", () => {}).on("close", () => near.destroy() && far.destroy());
    near.pipe(far).pipe(near);
  });
  return { ...(await listening(server)), cert };
}

describe.concurrent("a hosted Redis", () => {
  test("behind a front that needs SNI is reached, once its private CA is given", async ({ scene, expect }) => {
    const front = await scene.keep(startTlsFront(scene.folder(), (await scene.redis()).socket));
    const REDIS_URL = `rediss://localhost:${front.port}`;
    expect(await scene.refusal("api", { REDIS_URL })).toContain("NODE_EXTRA_CA_CERTS");
    const { api } = await scene.start("serve", { REDIS_URL, NODE_EXTRA_CA_CERTS: front.cert });
    expect((await api.run(sampleJob())).result.medianModel).toContain("x1");
  });

  test.for([
    ["has no", ["--rename-command", "INFO", "", "--rename-command", "WAIT", ""]],
    ["forbids", ["--user", "default", "on", "nopass", "~*", "&*", "+@all", "-info", "-wait"]],
  ])("that %s WAIT or INFO serves, unless replicas are to confirm", async ([, more], { scene, expect }) => {
    const { socket: REDIS_URL } = await scene.redis({ more });
    const service = await scene.start("serve", { REDIS_URL });
    await service.api.run(sampleJob());
    await readiness(service.api, 200);
    expect(await service.api.metric("tempera_redis_up")).toBe(1);
    const complaints = service.output.split("\n").filter((line) => line && !line.startsWith('{"level":"info"'));
    expect(complaints).toEqual([expect.stringContaining("does not answer INFO")]);
    expect(await scene.refusal("api", { REDIS_URL, REDIS_REPLICAS: "1" })).toContain("set REDIS_REPLICAS to 0");
  });
});

/** Answers as an instance's metadata service or a container's endpoint does, with the token that is current. */
async function startRole({ AWS_ACCESS_KEY_ID: AccessKeyId, AWS_SECRET_ACCESS_KEY: SecretAccessKey }) {
  const server = httpServer(({ url }, response) => {
    if (url === "/latest/api/token") return response.end("session");
    if (url.endsWith("/security-credentials/")) return response.end("role");
    const Expiration = new Date(Date.now() + 3_600_000).toISOString();
    response.end(JSON.stringify({ Code: "Success", AccessKeyId, SecretAccessKey, Token: role.token, Expiration }));
  });
  const role = { ...(await listening(server)), token: "first" };
  return role;
}

describe.concurrent("S3", () => {
  test.for([
    ["an instance", (url) => ({ AWS_EC2_METADATA_SERVICE_ENDPOINT: url, AWS_EC2_METADATA_DISABLED: "false" })],
    ["a pod", (url) => ({ AWS_CONTAINER_CREDENTIALS_FULL_URI: `${url}/credentials` })],
  ])("is used with the role of %s, whose token is renewed when it expires", async ([, at], { scene, expect }) => {
    const [{ socket }, s3] = await Promise.all([scene.redis(), scene.keep(startFakeS3())]);
    const role = await scene.keep(startRole(s3.settings));
    const tokens = new Set();
    s3.onRequest = ({ headers }) => tokens.add(headers["x-amz-security-token"]);
    const settings = { REDIS_URL: socket, BLOB_URL: s3.settings.BLOB_URL, ...at(`http://127.0.0.1:${role.port}`) };
    const service = await scene.start("serve", settings);
    await service.api.run(sampleJob());
    role.token = "second";
    s3.expiredTokens.add("first");
    await service.api.run(sampleJob());
    expect([...tokens]).toEqual(["first", "second"]);
    expect(service.output).not.toContain("held up");
  });

  test("without credentials, or with a token that has expired, is a fault in the settings", async ({
    scene,
    expect,
  }) => {
    const [{ socket: REDIS_URL }, s3] = await Promise.all([scene.redis(), scene.keep(startFakeS3())]);
    expect(await scene.refusal("api", { REDIS_URL, BLOB_URL: s3.settings.BLOB_URL })).toContain("No credentials");
    const settings = { REDIS_URL, ...s3.settings, AWS_SESSION_TOKEN: "old" };
    const { api } = await scene.start("api", settings);
    s3.expiredTokens.add("old");
    expect((await readiness(api, 503)).detail).toContain("Renew AWS_SESSION_TOKEN");
    expect(await scene.refusal("api", settings)).toContain("ExpiredToken");
  });

  test("has no key written twice, and a bucket with versions is warned of", async ({ scene, expect }) => {
    const [{ socket }, s3] = await Promise.all([scene.redis(), scene.keep(startFakeS3())]);
    const written = [];
    s3.onRequest = ({ method, url }) => method === "PUT" && written.push(url);
    const settings = { REDIS_URL: socket, ...s3.settings };
    const first = await scene.start("serve", settings);
    expect(first.output).not.toContain("versions");
    s3.isVersioned = true;
    expect((await scene.start("api", settings)).output).toContain("keeps versions");
    await first.api.run(sampleJob());
    expect(written.filter((url) => url.includes("trial")).length).toBeGreaterThan(1);
    expect(written).toEqual([...new Set(written)]);
  });
});

test("the manual's Kubernetes manifests start the service, pass their probes and have their metric", async ({
  scene,
  expect,
}) => {
  const page = readFileSync(new URL("../../docs/kubernetes.md", import.meta.url), "utf8");
  const manifests = codeBlocks(page)
    .filter(({ language }) => language === "yaml")
    .flatMap(({ code }) => parseAllDocuments(code).map((document) => document.toJS()));
  const all = (kind) => manifests.filter((manifest) => manifest.kind === kind);
  const [{ socket }, s3, folder] = await Promise.all([scene.redis(), scene.keep(startFakeS3()), scene.folder()]);
  writeFileSync(join(folder, "tenants"), "team:key\n");
  writeFileSync(join(folder, "redis-url"), `${socket}\n`);
  const mounted = ([name, value]) => [name, name.endsWith("_FILE") ? join(folder, basename(value)) : value];
  const settings = { ...Object.fromEntries(Object.entries(all("ConfigMap")[0].data).map(mounted)), ...s3.settings };

  const parts = {};
  for (const [container] of all("Deployment").map(({ spec }) => spec.template.spec.containers)) {
    const part = await scene.start(container.args[0], settings);
    const probes = Object.values(container).flatMap(({ httpGet }) => httpGet ?? []);
    expect(probes.length).toBeGreaterThan(1);
    for (const { path } of probes) expect((await part.api.get(path)).status).toBe(200);
    parts[container.name] = part;
  }
  await parts.api.as("key").submit(endlessJob({ chains: 5 }));
  const [metric] = /tempera_\w+/.exec(all("ScaledObject")[0].spec.triggers[0].metadata.query);
  const steps = (state) => parts.api.api.metric(`${metric}{state="${state}"}`);
  await until(async () => (await steps("active")) === Number(settings.WORKER_THREADS) && (await steps("waiting")) >= 3);
});
