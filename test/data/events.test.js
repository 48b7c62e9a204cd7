// Which values of an event column are events, as tables really write them.
import { describe, expect, test } from "vitest";
import { prepare } from "#src/engine/engine.js";
import { range } from "#src/math/statistics.js";
import { withFix } from "#src/spec/fix.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { read } from "./read/helpers.js";

/** `codes` are those of a labelled file, one for each value. */
async function outlineOf(name, values, { codes, fix = {} } = {}) {
  const rows = range(60).map((row) => ({
    x: Math.sin(row),
    t: 1 + ((row * 37) % 61),
    [name]: values[row % values.length],
  }));
  const table = await read(JSON.stringify(rows));
  if (codes) table.columns[2].valueLabels = codes.map((code, at) => ({ code, level: values[at] }));
  const spec = withFix({ model: { type: "regression", response: "t", event: name } }, fix);
  const { data, warnings } = prepare(specSchema.parse(spec), table, STANDARD_LIMITS).outline;
  return { ...data, doubt: warnings.find(({ code }) => code === "event_assumed"), warnings };
}

describe("the first value is the event", () => {
  test.each([
    ...["status", "event", "died", "delta", "uncensored", "not_censored", "OS_event"].map((name) => [name, [1, 0]]),
    ...["censored", "CNSR", "is_censored", "OS_CNSR", "Right Censored", "alive", "survived", "stillActive"].map(
      (name) => [name, [0, 1]],
    ),
    ["censored", [false, true]],
    ["censored", ["No", "Yes"]],
    ["censored", ["N", "Y"]],
    ["Ereignis", ["ja", "nein"]],
    ["censored", ["Dead", "Alive"]],
    ["censored", ["Not censored", "Censored"]],
    ["recovered", ["Recovered", "Dead"]],
    ...[
      ["Dead", "Living"],
      ["Died", "Survived"],
      ["1:DECEASED", "0:LIVING"],
      ["Event", "No event"],
      ["Failed", "Suspended"],
      ["Relapse", "Relapse-free"],
      ["Non-survivor", "Survivor"],
      ["Churned", "Retained"],
      ["Died", "Lost to follow-up"],
      ["Dead", "Not dead"],
      ["Died while active", "alive with relapse"],
      ["Amputation", "No amputation"],
      ["Graduated", "Still enrolled"],
      ["tot", "lebend"],
      ["décédé", "vivant"],
    ].map((values) => ["status", values]),
  ])("of %s in %j, without a doubt", async (name, values) => {
    const { eventValues, events, doubt } = await outlineOf(name, values);
    expect([eventValues.map(String), events, doubt]).toEqual([[String(values[0])], 30, undefined]);
  });

  test.each([
    ["cens", [1, 0]],
    ["censor", [1, 0]],
    ["censoring", [1, 0]],
    ["status", [2, 1]],
    ["status", ["D", "L"]],
    ["status", ["Died", "Discharged"]],
    ["state", ["b", "a"]],
    ["discharged_alive", [1, 0]],
  ])("of %s in %j, with the other offered as a fix", async (name, values) => {
    const { positiveClass, doubt } = await outlineOf(name, values);
    expect([positiveClass, doubt.fix]).toEqual([values[0], { model: { positive: values[1] } }]);
    expect(doubt.message).toContain(`where "${name}" is "${values[0]}"`);
    expect(await outlineOf(name, values, { fix: doubt.fix })).toMatchObject({
      positiveClass: values[1],
      doubt: undefined,
    });
  });
});

test("a file's codes decide where its words do not, and only there", async () => {
  const read = async (name, values, codes) => (await outlineOf(name, values, { codes })).positiveClass;
  expect(await read("status", ["Whole", "Cut"], [0, 1])).toBe("Cut");
  expect(await read("censored", ["Whole", "Cut"], [0, 1])).toBe("Whole");
  expect(await read("status", ["Dead", "Living"], [1, 2])).toBe("Dead");
  const byCode = await outlineOf("status", ["Whole", "Cut"], { codes: [0, 1], fix: { model: { positive: 0 } } });
  expect(byCode.positiveClass).toBe("Whole");
});

test("positive and indicators override the name, and do not turn it twice", async () => {
  expect((await outlineOf("censored", [0, 0, 1], { fix: { model: { positive: "1" } } })).events).toBe(20);
  for (const [cell, events] of [
    [0, 40],
    [1, 20],
  ]) {
    const fix = { format: { indicators: { censored: [cell] } } };
    expect(await outlineOf("censored", [0, 0, 1], { fix })).toMatchObject({ events, doubt: undefined });
  }
  const ticked = await outlineOf("censored", [null, null, "x"], { fix: { format: { tickBoxes: ["censored"] } } });
  expect(ticked.events).toBe(40);
});

test("of several values, those that are plainly events are, and the rest must be named", async () => {
  expect((await outlineOf("CNSR", [0, 1, 2])).eventValues).toEqual([0]);
  expect(await outlineOf("status", ["Alive", "Dead", "Lost to follow-up"])).toMatchObject({
    events: 20,
    doubt: undefined,
  });
  expect((await outlineOf("status", ["censored", "death", "transplant"])).doubt.message).toContain(
    '"death" or "transplant"',
  );
  const { fix, message } = await outlineOf("status", [0, 1, 2]).catch((error) => error);
  expect([fix, message]).toEqual([{ model: { positive: [1, 2] } }, expect.stringContaining("more than two values")]);
  const both = await outlineOf("status", [0, 1, 2], { fix });
  expect([both.eventValues, both.events, both.positiveClass]).toEqual([[1, 2], 40, undefined]);
  await expect(outlineOf("status", [0, 1], { fix: { model: { positive: "dead" } } })).rejects.toThrow(
    'is never "dead"',
  );
});

test.each([
  ["event", 1, 60],
  ["event", 0, 0],
  ["censored", 0, 60],
  ["censored", 1, 0],
  ["status", "Living", 0],
  ["status", "Dead", 60],
])("%s that is always %s marks %i events", async (name, value, events) => {
  const { warnings, ...data } = await outlineOf(name, [value]);
  expect([data.events, warnings.some(({ code }) => code === "no_events")]).toEqual([events, events === 0]);
});
