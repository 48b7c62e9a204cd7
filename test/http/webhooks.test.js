import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { afterAll, beforeAll, expect, test } from "vitest";
import { webhookOf } from "#src/jobs/webhooks.js";
import { startPart, startRedis, until } from "../support/service.js";
import { checkSchema, clientOf } from "./client.js";
import { endlessJob, sampleJob } from "./samples.js";

const SECRET = `whsec_${Buffer.from("a secret of thirty-two bytes....").toString("base64")}`;

/** A loopback server that notes what it receives. `answers` holds, for a path, the statuses to give before 204. */
async function startReceiver(answers = {}) {
  const received = [];
  const server = createServer(async (request, response) => {
    received.push({ path: request.url, headers: request.headers, body: await text(request) });
    if (request.url.startsWith("/hangs-up")) return response.destroy();
    const retryAfter = new URL(request.url, "http://receiver").searchParams.get("retry-after");
    if (retryAfter) answers[request.url] = [429];
    response
      .writeHead(answers[request.url]?.shift() ?? 204, {
        location: "/moved",
        ...(retryAfter && { "retry-after": retryAfter }),
      })
      .end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const at = (path) => received.filter((message) => message.path === path);
  return { server, host: `127.0.0.1:${server.address().port}`, at };
}

let redis;
let receiver;
let settings;
let service;
let api;
beforeAll(async () => {
  [redis, receiver] = await Promise.all([
    startRedis(),
    startReceiver({ "/flaky": [307], "/down": [500], "/gone": [410] }),
  ]);
  settings = { REDIS_URL: redis.socket, WEBHOOK_HOSTS: receiver.host };
  service = await startPart("serve", settings);
  api = clientOf(service.url);
});
afterAll(async () => {
  await service.stop();
  await redis.stop();
  receiver.server.close();
});

const verified = (secret, { body, headers }) => new Webhook(secret).verify(body, headers);

test("a job's end is announced, signed with a secret that is shown only at submission", async () => {
  const { id, webhookSecret } = await api.submit(
    sampleJob({}, { name: "é", webhook: `http://${receiver.host}/ended` }),
  );
  const message = await until(() => receiver.at("/ended")[0]);
  const payload = verified(webhookSecret, message);
  checkSchema("JobEnded", payload);
  expect(payload).toMatchObject({ type: "job.succeeded", data: { id, name: "é", status: "succeeded" } });
  expect(() => verified(SECRET, message)).toThrow();
  expect(JSON.stringify(await api.job(id))).not.toContain("whsec_");

  await api.post(`/v1/jobs/${id}/extend`, { targetEss: 2000 });
  const second = await until(() => receiver.at("/ended")[1]);
  expect(second.headers["webhook-id"]).not.toBe(message.headers["webhook-id"]);
});

test("a given secret is never echoed, and a redirect is retried rather than followed", async () => {
  const job = await api.submit(endlessJob({}, { webhook: { url: `http://${receiver.host}/flaky`, secret: SECRET } }));
  expect(JSON.stringify([job, await api.cancel(job.id)])).not.toContain("whsec_");
  await until(() => receiver.at("/flaky").length === 2);
  const [first, second] = receiver.at("/flaky");
  expect(verified(SECRET, second).type).toBe("job.cancelled");
  expect(second.headers["webhook-id"]).toBe(first.headers["webhook-id"]);
  expect(receiver.at("/moved")).toEqual([]);
  await until(async () => (await redis.client.exists("tempera:due:webhook")) === 0);
});

const recordOf = async (id) => JSON.parse(await redis.client.hget(`tempera:job:${id}`, "record"));

test("a 410 ends a job's messages, also those of a later end", async () => {
  const { id } = await api.submit(endlessJob({}, { webhook: `http://${receiver.host}/gone` }));
  await api.cancel(id);
  await until(async () => (await recordOf(id)).deliveries.length === 0);
  expect((await api.post(`/v1/jobs/${id}/extend`, { maxSeconds: 100_000 })).status).toBe(202);
  await api.cancel(id);
  expect((await recordOf(id)).deliveries).toEqual([]);
  expect(receiver.at("/gone")).toHaveLength(1);
});

test.each([
  ["3600", 1],
  [new Date(Date.now() + 2 * 3_600_000).toUTCString(), 2],
  ["99999999999", 24],
  ["soon", 0],
])("Retry-After: %s puts the next attempt off by %d hours", async (retryAfter, hours) => {
  const webhook = `http://${receiver.host}/busy?${new URLSearchParams({ "retry-after": retryAfter })}`;
  const { id } = await api.submit(endlessJob({}, { webhook }));
  await api.cancel(id);
  const { dueAt } = await until(async () => (await recordOf(id)).deliveries.find(({ attempts }) => attempts > 0));
  expect((dueAt - Date.now()) / 3_600_000).toBeCloseTo(hours, 0);
  await api.delete(`/v1/jobs/${id}`);
});

test("a host, or a port, that is not listed is refused at submission", async () => {
  const other = await startReceiver();
  const urls = [other.host, receiver.host.replace("127.0.0.1", "localhost"), `${receiver.host}@${other.host}`];
  for (const url of urls) {
    expect((await api.post("/v1/jobs", sampleJob({}, { webhook: `http://${url}/` }))).body.code).toBe(
      "webhook_not_allowed",
    );
  }
  expect(other.at("/")).toEqual([]);
  other.server.close();
});

test("the secret is the spec's, else the service's", () => {
  const url = `http://${receiver.host}/`;
  const shared = { hosts: ["127.0.0.1"], secret: "whsec_shared" };
  expect(webhookOf(url, shared)).toEqual({ url, secret: "whsec_shared", generated: false });
  expect(webhookOf({ url, secret: SECRET }, shared).secret).toBe(SECRET);
});

test("a secret that the service makes has the 24 to 64 bytes that Standard Webhooks asks for", () => {
  const { secret } = webhookOf(`http://${receiver.host}/`, { hosts: ["127.0.0.1"] });
  expect(Buffer.from(secret.slice("whsec_".length), "base64")).toHaveLength(32);
});

test("a failed delivery is logged with its host and cause, and without its path", async () => {
  await api.cancel((await api.submit(endlessJob({}, { webhook: `http://${receiver.host}/hangs-up?token` }))).id);
  const line = await until(() => service.output.split("\n").find((text) => text.includes("connection failed")));
  expect(JSON.parse(line)).toMatchObject({ host: receiver.host, msg: expect.stringContaining("UND_ERR_SOCKET") });
  expect(service.output).not.toContain("token");
});

test("an undelivered announcement outlives the process", async () => {
  const { webhookSecret } = await api.submit(sampleJob({}, { webhook: `http://${receiver.host}/down` }));
  await until(() => service.output.includes("It answered 500"));
  await service.stop("SIGKILL");
  service = await startPart("api", settings);
  const again = await until(() => receiver.at("/down")[1]);
  expect(verified(webhookSecret, again).type).toBe("job.succeeded");
});
