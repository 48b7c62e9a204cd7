/**
 * The queue in which steps wait, and which shares the workers among owners by start-time fair queueing (Goyal, Vin and
 * Cheng 1996). Each owner has a clock that counts the thread time it has had, and the owner whose clock is lowest is
 * served next. No clock lags more than a second behind the highest that was served, so idleness earns no more credit.
 *
 * A step is in its owner's queue, or claimed by a turn, for exactly as long as its job's record asks for it.
 */
import type { Redis } from "ioredis";
import { keys } from "../redis/keys.js";
import { script } from "../redis/script.js";
import type { Command, Transaction } from "../redis/transaction.js";
import type { JobRecord } from "../store/job-record.js";
import { isNew, NEW_JOB_PRIORITIES, priorityOf, type Step, stepsOf } from "./steps.js";

export interface Claim {
  turn: string;
  owner: string;
  job: string;
  step: string;
}

/** Charged when a step is claimed and set right when it ends, so that free threads do not all go to one owner. */
const ADVANCE_MILLISECONDS = 250;
const CREDIT_MILLISECONDS = 1000;

const [STEPS_BEFORE, STEPS_AFTER] = keys.stepsOf("*").split("*");
const NAMES = `local owners, clocks, claims = "${keys.fairQueue}", "${keys.clocks}", "${keys.claims}"
  local function stepsOf(owner) return "${STEPS_BEFORE}" .. owner .. "${STEPS_AFTER}" end`;

/** An owner's score in the fair queue is a lower bound on its clock, which is raised when the owner comes to the head. */
const claimScript = script<string | null>(
  "claim",
  `${NAMES}
  local held = redis.call("HGET", claims, ARGV[1])
  if held then return held end
  local now = tonumber(redis.call("HGET", clocks, "") or 0)
  while true do
    local owner, score = unpack(redis.call("ZRANGE", owners, 0, 0, "WITHSCORES"))
    if not owner then return false end
    local clock = math.max(now - ${CREDIT_MILLISECONDS}, tonumber(redis.call("HGET", clocks, owner) or 0))
    if clock > tonumber(score) then
      redis.call("ZADD", owners, clock, owner)
    else
      local step = redis.call("ZPOPMIN", stepsOf(owner))[1]
      if redis.call("EXISTS", stepsOf(owner)) == 0 then redis.call("ZREM", owners, owner) end
      if step then
        redis.call("HSET", clocks, "", math.max(now, clock), owner, clock + ${ADVANCE_MILLISECONDS})
        redis.call("ZADD", owners, "XX", clock + ${ADVANCE_MILLISECONDS}, owner)
        redis.call("HSET", claims, ARGV[1], owner .. " " .. step)
        return owner .. " " .. step
      end
    end
  end`,
);

const peekScript = script<string | null>(
  "peek",
  `${NAMES}
  for _, owner in ipairs(redis.call("ZRANGE", owners, 0, 9)) do
    local priority = redis.call("ZRANGE", stepsOf(owner), 0, 0, "WITHSCORES")[2]
    if priority then return priority end
  end`,
);

const countScript = script<[number, number]>(
  "countSteps",
  `${NAMES}
  local waiting = 0
  for _, owner in ipairs(redis.call("ZRANGE", owners, 0, -1)) do waiting = waiting + redis.call("ZCARD", stepsOf(owner)) end
  return {waiting, redis.call("HLEN", claims)}`,
);

/** The commands that keep the fair queue in step with a change to a record, and how many steps join it. */
export function requeue(before?: JobRecord, after?: JobRecord): { commands: Command[]; joining: number } {
  const [old, asked] = [before, after].map((record) => (record ? stepsOf(record) : []));
  const [oldNames, askedNames] = [old, asked].map((steps) => new Set(steps.map(({ name }) => name)));
  const isIn = (names: Set<string>, { name }: Step): boolean => before?.owner === after?.owner && names.has(name);
  const commands: Command[] = [];
  if (before) {
    const gone = old.filter((step) => !isIn(askedNames, step));
    commands.push(...gone.map((step): Command => ["ZREM", keys.stepsOf(before.owner), memberOf(before.id, step.name)]));
  }
  if (!after) return { commands, joining: 0 };
  const fresh = asked.filter((step) => !isIn(oldNames, step));
  // A job that is no longer new gives up its places at the head of the fair queue.
  if (before && isNew(before) && !isNew(after)) commands.push(...asked.map((step) => place(after, step, "XX")));
  return { commands: [...commands, ...join(after, fresh)], joining: fresh.length };
}

export function join(record: JobRecord, steps: Step[]): Command[] {
  if (steps.length === 0) return [];
  return [...steps.map((step) => place(record, step, "NX")), ["ZADD", keys.fairQueue, "NX", 0, record.owner]];
}

function place(record: JobRecord, step: Step, condition: "NX" | "XX"): Command {
  return ["ZADD", keys.stepsOf(record.owner), condition, priorityOf(record, step), memberOf(record.id, step.name)];
}

function memberOf(job: string, step: string): string {
  return `${job} ${step}`;
}

/** The step that is next. A turn that is delivered again, after its worker died, gets the step that it had. */
export async function claimStep(redis: Redis, turn: string): Promise<Claim | undefined> {
  const [owner, job, step] = (await claimScript(redis, [turn]))?.split(" ") ?? [];
  return owner ? { turn, owner, job, step } : undefined;
}

/** The part of a transaction that ends a claim, and charges its owner the time that it took. `held` is its entry. */
export function release({ turn, owner, job, step }: Claim, seconds: number): Transaction & { held: string } {
  const held = `${owner} ${memberOf(job, step)}`;
  return {
    held,
    guards: [{ read: ["HGET", keys.claims, turn], gives: held }],
    commands: [
      ["HDEL", keys.claims, turn],
      ["HINCRBY", keys.clocks, owner, Math.round(1000 * seconds) - ADVANCE_MILLISECONDS],
      ["ZADD", keys.fairQueue, "XX", 0, owner],
    ],
  };
}

/** Puts a claimed step at the very end of its owner's queue, for want of a record that can be read. */
export function putLast({ owner, job, step }: Claim): Command[] {
  return [
    ["ZADD", keys.stepsOf(owner), "+inf", memberOf(job, step)],
    ["ZADD", keys.fairQueue, "NX", 0, owner],
  ];
}

export async function isNewJobNext(redis: Redis): Promise<boolean> {
  return Number((await peekScript(redis, [])) ?? Infinity) < NEW_JOB_PRIORITIES;
}

export async function countSteps(redis: Redis): Promise<{ waiting: number; claimed: number }> {
  const [waiting, claimed] = await countScript(redis, []);
  return { waiting, claimed };
}
