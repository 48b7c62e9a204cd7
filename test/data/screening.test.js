// Which columns and rows a regression uses, and what it tells the table's owner about the rest.
import { expect, test } from "vitest";
import { prepare } from "#src/engine/prepare.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { read } from "./read/helpers.js";

const ROWS = 100;
const random = new Random("screening");
const noise = () => range(ROWS).map(() => random.normal());
const gaps = (from, to) => noise().map((value, row) => (row >= from && row < to ? null : value));

async function outlineOf(content, model) {
  const text = typeof content === "string" ? content : JSON.stringify({ y: noise(), x: noise(), ...content });
  const spec = specSchema.parse({ model: { type: "regression", response: "y", ...model } });
  const { data, warnings } = prepare(spec, await read(text), STANDARD_LIMITS).outline;
  return {
    ...data,
    reasons: Object.fromEntries(data.leftOut.map(({ name, reason }) => [name, reason])),
    warnings: Object.fromEntries(warnings.map(({ code, message }) => [code, message])),
  };
}

test("labels are left out with their reasons, unless the spec names them", async () => {
  const columns = {
    line: range(ROWS),
    year: range(ROWS).map((row) => row + 1),
    customerId: range(ROWS).map((row) => (37 * row) % 1009),
    note: range(ROWS).map((row) => (row % 5 ? null : `note ${row}`)),
    unit: range(ROWS).map(() => "kg"),
  };
  const { reasons, warnings } = await outlineOf(columns);
  expect(warnings).toEqual({});
  expect(reasons).toEqual({
    line: "It numbers the rows.",
    customerId: expect.stringContaining("identifier"),
    note: expect.stringContaining("free text"),
    unit: expect.stringContaining("constant"),
  });
  expect((await outlineOf(columns, { predictors: ["line", "customerId"] })).reasons).toEqual({});
});

test("a name in capitals that ends in ID is an identifier's by its stem or by its values", async () => {
  const scattered = range(ROWS).map((row) => (3571 * row) % 9001);
  const rising = range(ROWS).map((row) => 50 * row + (row % 7));
  const { reasons } = await outlineOf({ LIPID: rising, BROMID: scattered, CUSTID: scattered, LOANID: rising });
  expect(Object.keys(reasons)).toEqual(["CUSTID", "LOANID"]);
});

test.each([
  ["a column that leaves half of the rows stays", { a: gaps(0, 50) }, {}, [], 50],
  ["one that is nearly all gaps goes", { a: gaps(0, 70) }, {}, ["a"], 100],
  ["the gappier of two goes, if that saves half", { a: gaps(0, 45), b: gaps(45, 65) }, {}, ["a"], 80],
  ["none goes if most would have to", { a: gaps(0, 40), b: gaps(20, 60), c: gaps(40, 80) }, {}, [], 20],
  ["none goes for a few gaps each", { a: gaps(0, 30), b: gaps(30, 60) }, {}, [], 40],
  ["gaps in rows without a response cost nothing", { y: gaps(0, 70), a: gaps(0, 70) }, {}, [], 30],
  ["a named column stays", { a: gaps(0, 70) }, { alwaysInclude: ["a"] }, [], 30],
  ["imputing keeps everything", { a: gaps(0, 70) }, { missing: "impute" }, [], 100],
])("gaps: %s", async (_, columns, model, leftOut, rowsUsed) => {
  const outline = await outlineOf(columns, model);
  expect([Object.keys(outline.reasons), outline.rowsUsed]).toEqual([leftOut, rowsUsed]);
  expect("mostly_missing" in outline.warnings).toBe(leftOut.length > 0);
  expect("rows_dropped" in outline.warnings).toBe(rowsUsed < ROWS);
});

test("the warning on dropped rows gives their total and the gappiest columns", async () => {
  const { warnings } = await outlineOf({ a: gaps(0, 4), b: gaps(4, 10), c: gaps(9, 14), d: gaps(20, 21) });
  expect(warnings.rows_dropped).toMatch(
    /^15 of 100 rows were dropped for missing values: 6 in "b", 5 in "c", 4 in "a", and/,
  );
});

test("copies are named in sets, in the table's order", async () => {
  const [a, b] = [noise(), noise()];
  const { warnings } = await outlineOf({ a, b, a2: a.map((x) => 1 - 3 * x), b2: b, a3: a });
  expect(warnings.twin_columns).toContain(': "a", "a2", "a3"; "b", "b2".');
});

test("factors are copies if most of their levels coincide, and not for one", async () => {
  const levels = (period) => range(ROWS).map((row) => (row === 7 ? "rare" : "abcde"[row % period]));
  expect((await outlineOf({ f: levels(4), g: levels(5) })).warnings).toEqual({});
  expect((await outlineOf({ f: levels(4), g: levels(4) })).warnings.twin_columns).toContain('"f[b]", "g[b]"');
});

test("invisible differences make no level, and one of letter case gets a warning", async () => {
  const spellings = ["New York", "New\u00a0York", "New York\u200b", "New York\0", "Oslo", "oslo"];
  const { baselines, warnings } = await outlineOf({ city: range(ROWS).map((row) => spellings[row % 6]) });
  expect(baselines).toEqual([{ name: "city", level: "New York", rows: 68 }]);
  expect(warnings.similar_levels).toContain('"Oslo" and "oslo" in "city"');
});

test.each([
  ["north.", true],
  ["ｎｏｒｔｈ", true],
  ["North.", true],
  ["north+", false],
  ["nor.th", false],
])("beside north, the level %s is similar: %s", async (spelling, isSimilar) => {
  const { warnings } = await outlineOf({ site: range(ROWS).map((row) => ["north", "south", spelling][row % 3]) });
  expect("similar_levels" in warnings).toBe(isSimilar);
});

test("a factor's baseline is given with its rows", async () => {
  const roof = range(ROWS).map((row) => (row === 7 ? "clay" : row % 2 ? "tin" : "slate"));
  expect((await outlineOf({ roof })).baselines).toEqual([{ name: "roof", level: "clay", rows: 1 }]);
});

test("the reader's warning reaches the model, and a missing header explains an unknown name", async () => {
  const rows = "a,1,2\na,4,1\nb,2,7\nb,5,3\n";
  expect(await outlineOf(`g,x,y\n${rows}Total,12,13`)).toMatchObject({
    rows: 4,
    warnings: { summary_row: expect.stringContaining("left out") },
  });
  await expect(outlineOf(rows)).rejects.toThrow("No header was found, so the columns are named by position, up to V3.");
});
