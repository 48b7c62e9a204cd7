// The client against a scripted server, for the faults that a healthy service does not show on demand.
import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { TemperaClient } from "#src/client/client.js";

/** Answers the nth request with the nth step, and any further ones with the last. */
async function scripted(steps, { prefix = "", apiKey } = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    steps[Math.min(requests.push(request), steps.length) - 1](response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { requests, client: new TemperaClient(`http://127.0.0.1:${server.address().port}${prefix}`, { apiKey }) };
}

const message = (id, event, data) => `id: ${id}\nevent: ${event}\ndata: ${JSON.stringify(data)}\n\n`;
const open = (response) => response.writeHead(200, { "content-type": "text/event-stream" });
const json = (status, body) => (response) => response.writeHead(status).end(JSON.stringify(body));
const hangUp = (response) => response.destroy();

async function collect(events) {
  const seen = [];
  for await (const { id, event } of events) seen.push(`${id} ${event}`);
  return seen;
}

test("events resume after the last whole one, through a cut, a 503 and an early close", async () => {
  const cut = message(1, "status", { status: "running" }) + message(2, "progress", {}).slice(0, -3);
  const { client, requests } = await scripted([
    (response) => open(response).write(cut, () => response.socket.end()),
    json(503, { code: "unavailable", detail: "Redis is down." }),
    (response) => open(response).end(`: heartbeat\n\n${message(2, "progress", {})}${message(3, "novel", {})}`),
    (response) => open(response).write(message(4, "done", { status: "succeeded" })),
  ]);
  expect(await collect(client.events("a"))).toEqual(["1 status", "2 progress", "4 done"]);
  expect(requests.map(({ headers }) => headers["last-event-id"])).toEqual([undefined, "1", "1", "3"]);
});

test("a refusal is not retried, and a service that stays away is given up", async () => {
  const refusing = await scripted([json(404, { code: "not_found", detail: "No such job." })]);
  await expect(refusing.client.wait("a")).rejects.toMatchObject({ code: "not_found", message: "No such job." });
  expect(refusing.requests).toHaveLength(1);

  const absent = await scripted([hangUp]);
  await expect(absent.client.wait("a", { reconnectSeconds: 0.2 })).rejects.toMatchObject({ code: "unavailable" });
  expect(absent.requests.length).toBeGreaterThan(2);
});

test("waiting for a failed job rejects with the job's error", async () => {
  const { client } = await scripted([
    (response) => open(response).end(message(1, "done", { status: "failed" })),
    json(200, { error: { code: "no_finite_density", detail: "log(-x) is nowhere finite." } }),
  ]);
  const error = { name: "TemperaError", code: "no_finite_density", message: "log(-x) is nowhere finite." };
  await expect(client.wait("a")).rejects.toMatchObject(error);
});

test("an abort, or leaving the loop, closes the stream", async () => {
  const closings = [];
  const { client } = await scripted([
    (response) => {
      closings.push(once(response, "close"));
      open(response).write(message(1, "progress", {}));
    },
  ]);
  const controller = new AbortController();
  const waiting = client.wait("a", { signal: controller.signal, onProgress: () => controller.abort() });
  await expect(waiting).rejects.toMatchObject({ name: "AbortError" });
  for await (const _ of client.events("a")) break;
  expect(await Promise.all(closings)).toHaveLength(2);
});

test("a proxy's error page, and a page that is not the service, are coded errors", async () => {
  const page = (status) => (response) => response.writeHead(status).end("<html>");
  const { client } = await scripted([page(502), page(200)]);
  await expect(client.get("a")).rejects.toMatchObject({ code: "unavailable", message: expect.stringContaining("502") });
  await expect(client.wait("a")).rejects.toThrow("is not an event stream");
});

test("the key goes in a header, under the address's own path, and an id cannot change the route", async () => {
  const { client, requests } = await scripted([json(200, {})], { prefix: "/stats", apiKey: "k1" });
  await client.get("../datasets?x");
  expect(requests[0].url).toBe("/stats/v1/jobs/..%2Fdatasets%3Fx");
  expect(requests[0].headers.authorization).toBe("Bearer k1");
});
