// Columns that state their levels.
import fc from "fast-check";
import { fitModel } from "tempera";
import { expect, test } from "vitest";
import { amended } from "#src/data/amend.js";
import { readFile, readInline } from "#src/data/read/read-table.js";
import { range } from "#src/math/statistics.js";
import { limitsFrom } from "#src/spec/limits.js";

const limits = limitsFrom({});
const read = (columns) => readInline({ columns }, {}, limits);
const cellsOf = ({ levels, codes }) => Array.from(codes, (code) => levels[code] ?? null);
const cycling = (levels, step, ordered) => ({
  levels,
  codes: range(60).map((i) => Math.floor(i / step) % levels.length),
  ordered,
});
const run = { seed: 1, chains: 1, warmup: 20, iterations: 20 };
const fit = (columns, keys) => fitModel({ columns }, { model: { type: "regression", response: "y", ...keys }, run });

test("every cell and the levels' order survive, inline and in a file, whatever the levels look like", async () => {
  const spellings = ["NA", "1", "01", "1.10", "no", "yes", "2024-01-31", "12%", "1,000", "b", "a", "null"];
  const factors = fc.shuffledSubarray(spellings, { minLength: 1 }).chain((levels) =>
    fc.record({
      levels: fc.constant(levels),
      codes: fc.array(fc.option(fc.nat(levels.length - 1)), { minLength: 1 }),
    }),
  );
  const holds = async (f) => {
    const file = await readFile(Buffer.from(JSON.stringify({ columns: { f } })), {}, limits);
    for (const { columns } of [await read({ f }), file]) {
      expect(cellsOf(columns[0])).toEqual(cellsOf(f));
      expect(columns[0].levels).toEqual(f.levels.filter((_, code) => f.codes.includes(code)));
    }
  };
  await fc.assert(fc.asyncProperty(factors, holds), { seed: 1, numRuns: 50 });
});

test("amendments keep the order", async () => {
  const table = await read({ f: { levels: ["30", "9", "20", "10"], codes: [3, 2, 1, 0, 0] } });
  const [f] = amended(table, { missing: [9], skipRows: [5] }).columns;
  expect([f.levels, cellsOf(f)]).toEqual([
    ["30", "20", "10"],
    ["10", "20", null, "30"],
  ]);
});

test.each([
  [{ levels: "a", codes: [0] }, "levels"],
  [{ levels: ["a"] }, "codes"],
  [{ levels: ["a"], codes: [0, 1] }, "codes.1"],
  [{ levels: ["a"], codes: [-1] }, "codes.0"],
  [{ levels: ["a"], codes: ["length"] }, "codes.0"],
  [{ levels: ["a"], codes: [0], ordered: "yes" }, "ordered"],
])("%j is refused at %s", async (f, key) => {
  await expect(read({ f })).rejects.toMatchObject({
    code: "invalid_data",
    errors: [{ path: `data.columns.f.${key}` }],
  });
});

test("the first level is the reference, and the second of a response is modelled", async () => {
  const model = await fit({ y: cycling(["well", "ill"], 1), arm: cycling(["placebo", "drug"], 7) });
  expect(model.result.data).toMatchObject({ positiveClass: "ill", baselines: [{ name: "arm", level: "placebo" }] });
  expect(await model.predict({ columns: { arm: ["drug"] } })).toEqual(
    await model.predict({ columns: { arm: { levels: ["drug"], codes: [0] } } }),
  );
});

test("an ordered response is ordinal in its own order, and is not advised to be so", async () => {
  for (const levels of [
    ["high", "medium", "low"],
    ["3", "1", "2"],
  ]) {
    const { spec, result } = await fit({ y: cycling(levels, 1, true), arm: cycling(["a", "b"], 7) });
    expect([spec.model.family, result.data.classes]).toEqual(["ordinal", levels]);
    expect(result.warnings.map(({ code }) => code)).not.toContain("ordered_classes");
  }
});

test("an event of 0 and 1 is read by its numbers, in either order", async () => {
  const columns = { y: range(60).map((i) => 1 + ((i * 7) % 23)), arm: cycling(["a", "b"], 7) };
  const { result } = await fit({ ...columns, died: cycling(["1", "0"], 1) }, { event: "died" });
  expect(result.data.eventValues).toEqual(["1"]);
});
