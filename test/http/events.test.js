import { Writable } from "node:stream";
import { afterAll, beforeAll, expect, test } from "vitest";
import { streamEvents } from "#src/http/event-stream.js";
import { connect } from "#src/jobs/redis/connections.js";
import { Notifications } from "#src/jobs/store/notifications.js";
import { storeOn } from "../jobs/records.js";
import { startService, until } from "../support/service.js";
import { checkSchema, clientOf } from "./client.js";
import { endlessJob, sampleJob } from "./samples.js";

let service;
let api;
let redis;
beforeAll(async () => {
  service = await startService({ HEARTBEAT_SECONDS: "1" });
  api = clientOf(service.url);
  redis = connect(service.socket, "patient");
});
afterAll(async () => {
  redis.disconnect();
  await service.stop();
});

const eventsOf = async (id, headers) => (await api.follow(id, headers)).closed;
const statusesOf = (events) => events.filter(({ event }) => event === "status").map(({ data }) => data.status);

test("a stream tells a job's story in order, and tells it again to a late or resuming client", async () => {
  const { id } = await api.submit(sampleJob());
  const events = await eventsOf(id);
  expect(events.map((event) => event.id)).toEqual(events.map((_, i) => String(i + 1)));
  expect(statusesOf(events)).toEqual(["queued", "running", "succeeded"]);
  expect(events.at(-1)).toMatchObject({ event: "done", data: { status: "succeeded" } });
  const { data } = events.findLast(({ event }) => event === "progress");
  checkSchema("Progress", data);
  expect(data).toEqual((await api.job(id)).progress);

  expect(await eventsOf(id)).toEqual(events);
  expect(await eventsOf(id, { "last-event-id": "2" })).toEqual(events.slice(2));
  expect(await eventsOf(id, { "last-event-id": "9999" })).toEqual(events.slice(-1));
  expect(await eventsOf(id, { "last-event-id": "$" })).toEqual(events);
});

test("a stream that is reopened after done gets 204, which stops an EventSource, unless the job has gone on", async () => {
  const { id } = await api.run(sampleJob({ iterations: 100 }));
  const headers = { "last-event-id": (await eventsOf(id)).at(-1).id };
  expect((await api.get(`/v1/jobs/${id}/events`, headers)).status).toBe(204);
  await api.post(`/v1/jobs/${id}/extend`, { iterations: 200 }, { prefer: "wait=60" });
  expect((await eventsOf(id, headers)).at(-1).data).toEqual({ status: "succeeded" });
});

test("an extended job's stream does not replay its former end", async () => {
  const { id } = await api.run(sampleJob({ iterations: 100 }));
  const formerEnd = Number((await eventsOf(id)).at(-1).id);
  await api.post(`/v1/jobs/${id}/extend`, { iterations: 900_000_000 });
  const { events, closed } = await api.follow(id);
  await until(() => events.some(({ data }) => data.iterations > 100));
  await api.cancel(id);
  expect(statusesOf(await closed)).toEqual(["queued", "running", "cancelled"]);
  expect(Number(events[0].id)).toBe(formerEnd + 1);
});

test("a thousand streams add no Redis connections, have heartbeats, and all hear the end", async () => {
  const connections = async () => (await redis.client("LIST")).trim().split("\n").length;
  const before = await connections();
  const { id } = await api.submit(endlessJob());
  const streams = [];
  while (streams.length < 1000) streams.push(...(await Promise.all(Array.from({ length: 100 }, () => api.follow(id)))));
  expect(await api.metric("tempera_event_streams")).toBe(1000);
  expect(await connections()).toBe(before);
  await until(() => streams[0].comments.includes("heartbeat"));
  await api.cancel(id);
  const ends = await Promise.all(streams.map(async ({ closed }) => (await closed).at(-1).data.status));
  expect(new Set(ends)).toEqual(new Set(["cancelled"]));
  expect(await api.metric("tempera_event_streams")).toBe(0);
});

test("nothing is written to a reader that is not reading, and it catches up later", async () => {
  const jobs = storeOn(redis);
  const notifications = new Notifications(connect(service.socket, "patient"));
  const { id } = await api.submit(endlessJob());
  const taken = [];
  const reader = new Writable({ highWaterMark: 1, write: (text, _, done) => taken.push({ text: String(text), done }) });
  const streaming = streamEvents(
    { jobs, notifications, settings: { heartbeatMilliseconds: 10 } },
    await jobs.record(id),
    0,
    reader,
  );
  await until(() => taken.length === 1);
  await api.underWay(id);
  await api.cancel(id);
  expect(reader.writableLength).toBe(taken[0].text.length);

  taken[0].done();
  await streaming;
  expect(taken[1].text).toMatch(/event: done\ndata: {"status":"cancelled"}\n\n$/);
  notifications.close();
});
