// The clock here moves by a second whenever it is read, so the time limit falls after a fixed amount of work on any machine.
import { afterEach, expect, test, vi } from "vitest";
import { readInline } from "#src/data/read/read-table.js";
import { prepare } from "#src/engine/prepare.js";
import { readCheckpoint } from "#src/engine/run/checkpoint.js";
import { Session } from "#src/engine/run/session.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { alternating, generated } from "../../bench/selection/generated.js";

const WARMUP = 16;
const never = () => false;
const taskOf = (iterations) => ({ slot: "chain0", chain: 0, sampler: "auto", iterations });

async function sessionOn(shape, keys = {}) {
  const { columns, model } = generated({ ...shape, effects: alternating(0.5) });
  const table = await readInline({ columns }, {}, STANDARD_LIMITS);
  const spec = specSchema.parse({ model: { ...model, ...keys }, run: { seed: 1, warmup: WARMUP } });
  return new Session(prepare(spec, table, STANDARD_LIMITS), table);
}

/** The chain is never asked to pause, and its task has no end, so only the limit can stop it. */
function runOutOfTime(session, seconds) {
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => (now += 1000));
  const { checkpoint, finished } = session.run(taskOf(1e9), undefined, never, seconds);
  vi.restoreAllMocks();
  expect(finished).toBe(false);
  return checkpoint;
}

afterEach(() => vi.restoreAllMocks());

test("the limit stops the search for modes, and what was half done is not used again", async () => {
  const shape = { family: "gaussian", rows: 330, width: 300 };
  const [session, fresh] = [await sessionOn(shape), await sessionOn(shape)];
  expect(readCheckpoint(runOutOfTime(session, 0)).state.steps).toBe(1);
  const [again, afresh] = [session, fresh].map((each) => each.run(taskOf(2), undefined, never).checkpoint);
  expect(Buffer.from(again).equals(afresh)).toBe(true);
  for (const each of [session, fresh]) each.release();
});

test("a chain that was stopped inside a step keeps its draws, and warms up again before it adds to them", async () => {
  const session = await sessionOn({ family: "logistic", rows: 2000, width: 10 });
  const saved = runOutOfTime(session, 2);
  const { steps, tally } = readCheckpoint(saved).state;
  expect(steps).toBeGreaterThan(WARMUP);
  expect(tally.batches.count).toBe(steps - WARMUP);
  const { state } = readCheckpoint(session.run(taskOf(steps - WARMUP + 5), saved, never).checkpoint);
  expect([state.tally.batches.count, state.age]).toEqual([steps - WARMUP + 5, WARMUP + 5]);
  session.release();
});
