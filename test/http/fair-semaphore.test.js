import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FairSemaphore, MOST_WAITING } from "#src/http/sharing/fair-semaphore.js";

function ask(semaphore, owner, amount = 1) {
  const leaving = new AbortController();
  const request = { owner, amount, leave: () => leaving.abort("left") };
  semaphore.acquire({ owner, signal: leaving.signal }, amount).then(
    (release) => Object.assign(request, { release }),
    (refusal) => Object.assign(request, { refusal }),
  );
  return request;
}
const servedOf = (requests) => requests.flatMap(({ owner, release }) => (release ? owner : [])).join("");

test("a tenant takes half, the next half of the rest, and what is freed goes to the one that holds least", async () => {
  const semaphore = new FairSemaphore("things", 8, 60);
  const requests = [..."aaaaaabbbbccdde"].map((owner) => ask(semaphore, owner));
  await nextTurn();
  expect(servedOf(requests)).toBe("aaaabbcd");
  requests[0].release();
  await nextTurn();
  expect(servedOf(requests)).toBe("aaaabbcde");
  for (const request of requests) request.leave();
});

test("two requests of any size leave room for a small one", async () => {
  const semaphore = new FairSemaphore("things", 100, 60);
  const requests = [
    ask(semaphore, "a", 1e9),
    ask(semaphore, "a", 1e9),
    ask(semaphore, "b", 1e9),
    ask(semaphore, "c", 5),
  ];
  await nextTurn();
  expect(servedOf(requests)).toBe("abc");
  requests[1].leave();
});

test("a wait that is too long or one too many is refused, as the tenant's fault if it holds some", async () => {
  const semaphore = new FairSemaphore("things", 3, 0.01);
  const requests = [..."aabac"].map((owner) => ask(semaphore, owner));
  await expect.poll(() => requests.slice(3).map(({ refusal }) => refusal?.status)).toEqual([429, 503]);
  const more = Array.from({ length: MOST_WAITING + 1 }, () => ask(semaphore, "a"));
  expect(semaphore.load.waiting).toBe(MOST_WAITING);
  await expect.poll(() => more.every(({ refusal }) => refusal)).toBe(true);
});

test("whatever comes and goes, no more is held than there is, and all who stay are served", async () => {
  const events = fc.array(fc.tuple(fc.constantFrom(..."abcd", "leave", "release"), fc.integer({ min: 1, max: 40 })), {
    size: "medium",
  });
  const property = fc.asyncProperty(events, async (story) => {
    const semaphore = new FairSemaphore("things", 100, 60);
    const requests = [];
    const end = (request) => request?.release && Object.assign(request, { hasEnded: true }).release();
    for (const [what, number] of story) {
      const chosen = requests[number % requests.length];
      if (what === "leave") chosen?.leave();
      else if (what === "release") end(chosen);
      else requests.push(ask(semaphore, what, number));
      await nextTurn();
      const held = requests.reduce((sum, each) => sum + (each.release && !each.hasEnded ? each.amount : 0), 0);
      expect(semaphore.load.held).toBe(held);
      expect(held).toBeLessThanOrEqual(100);
    }
    for (const _ of requests) await nextTurn(requests.forEach(end));
    expect(requests.every(({ hasEnded, refusal }) => hasEnded || refusal === "left")).toBe(true);
    expect(semaphore.load).toEqual({ waiting: 0, held: 0 });
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});
