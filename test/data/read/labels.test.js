// Codes that a file labels, and labels that are written as numbers.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { amended } from "#src/data/amend.js";
import { conformed } from "#src/data/conform.js";
import { levelsOn, readField, UNKNOWN } from "#src/data/field.js";
import { tableOf } from "#src/data/read/build.js";
import { typedFrame } from "#src/data/read/formats/typed-columns.js";
import { isNonAnswer } from "#src/data/read/missing-words.js";
import { readFile } from "#src/data/read/read-table.js";
import { readOptionsOf } from "#src/data/read-options.js";
import { allRows } from "#src/data/rows.js";
import { levelsByCode } from "#src/data/table.js";
import { STANDARD_LIMITS as limits } from "#src/spec/limits.js";
import { fixture } from "./files.js";
import { cellsOf, columnOf, plain, read } from "./helpers.js";

describe("labelled codes", () => {
  const labelled = (codes, labels) => {
    const column = {
      name: "q",
      cellAt: (row) => codes[row],
      labels: new Map(Object.entries(labels).map(([code, label]) => [+code, label])),
    };
    return tableOf(typedFrame([column], codes.length, limits), { format: {}, limits });
  };

  test.each(["survey.sav", "survey.dta"])("%s keeps order, gaps, scales and namesakes", async (name) => {
    const table = await read(fixture(name));
    const { age, trust, town } = plain(table);
    expect(age.slice(0, 7)).toEqual([36, null, 55, null, 41, 90, 23]);
    expect(trust.slice(0, 5)).toEqual([0, 1, 2, 3, 4]);
    expect(town.slice(0, 3)).toEqual(["Newport (1)", "Ayr", "Newport (3)"]);
    const happy = amended(table, { skipRows: [1] }).columns[4];
    expect([happy.levels, levelsByCode(happy)]).toEqual([
      ["Always", "Often", "Seldom"],
      ["Seldom", "Often", "Always"],
    ]);
    expect(table.warnings).toEqual([
      { code: "labelled_codes", message: expect.stringMatching(/: 998 \("En tiedä"\) in "hours"\./) },
    ]);
  });

  test("long texts have labels and missing values, and the weight is marked", async () => {
    const table = await read(fixture("weighted.sav"));
    expect(plain(table).site).toEqual(["North", null, "South", null]);
    expect(table.columns.map(({ isWeight }) => isWeight)).toEqual([undefined, true, undefined]);
  });

  test.each(
    [
      [
        "Don't know/Refused",
        "DK/NA",
        "-8. Don’t know",
        "Refused (vol.)",
        "Not applicable: no job",
        "Valid skip",
        "NIU (not in universe)",
        "Missing - not asked",
        "Weiß nicht",
      ].map((label) => [label, true]),
      [
        "90 or older",
        "None",
        "Not at all",
        "Not sure at all",
        "Lost weight",
        "Less than 1 year",
        "Never",
        "No trust",
        "Refuse collector",
        "10",
      ].map((label) => [label, false]),
    ].flat(),
  )("%j as a non-answer is %s", (label, expected) => {
    expect(isNonAnswer(label)).toBe(expected);
  });

  test.each([
    [{ 1: "Low", 2: ".", 3: "High" }, [1, 2, 3]],
    [{ 1: "Low", 2: "..", 3: "Fair", 4: "..", 5: "High" }, [1, 2, 3]],
    [{ 1: "Low", 2: "between", 3: "between", 4: "between", 5: "High" }, [1, 2, 3]],
    [{ 1: "Low", 2: "Fair", 3: "High", 4: "High" }, ["Low", "Fair", "High"]],
    [{ 1: "Yes", 2: "Refused", 3: "Refused" }, ["Yes", "Refused", "Refused"]],
    [{ 1: "--", 2: "-", 3: "+" }, ["--", "-", "+"]],
  ])("codes 1, 2 and 3 under %j", (labels, cells) => {
    expect(plain(labelled([1, 2, 3], labels)).q).toEqual(cells);
  });

  test.each([
    ["the ends of a scale", { 0: "None", 9: "Full", 98: "Refused" }, [0, 4, 5, 9], [9, 98, 0], [9, Number.NaN, 0]],
    ["one of two namesakes", { 1: "Other", 2: "Oak", 3: "Other" }, [1, 2, 3], [3, 2], [2, 0]],
    ["a code without a label", { 1: "Oak", 2: "Elm" }, [1, 2], [1, 7], [1, UNKNOWN]],
  ])("rows to predict that hold %s are read as in training", (_, labels, trained, given, expected) => {
    const training = labelled(trained, labels);
    const [column] = conformed(labelled(given, labels), readOptionsOf(training)).columns;
    expect([...readField({ name: "q", levels: training.columns[0].levels }, column)]).toEqual(expected);
  });
});

describe("labels that read as numbers", () => {
  const levelsIn = (column) => levelsOn(column, allRows(cellsOf(column).length));
  const LONG = ["620481593721000037", "620481593721000038"];

  test.each([
    [LONG, LONG],
    [LONG.map((label) => `${label}.0`), LONG],
    [
      ["10.1", "2.10", "2.1", "7.0", "7"],
      ["2.1", "2.10", "7", "10.1"],
    ],
    [
      ["1", "1.0", "0.00", "0"],
      ["0", "1"],
    ],
    [
      ["0.1", "0.10", "2.5", "2.50"],
      ["0.1", "2.5"],
    ],
    [
      ["1.1", "1.10", "1.05"],
      ["1.05", "1.1"],
    ],
  ])("%j are the levels %j, and still numbers", async (cells, levels) => {
    const column = await columnOf(cells);
    expect([levelsIn(column), cellsOf(column)]).toEqual([levels, cells.map(Number)]);
  });

  test("any long integers stay apart, in text and in JSON", async () => {
    const offsets = fc.uniqueArray(fc.bigInt(0n, 300n), { minLength: 2 });
    const stayApart = async (start, steps) => {
      const ids = steps.map((step) => String(start + step));
      for (const text of [`id\n${ids.join("\n")}`, `{"id":[${ids}]}`, ids.map((id) => `{"id": ${id}}`).join("\n")]) {
        expect(levelsIn((await read(text)).columns[0]).sort()).toEqual(ids.toSorted());
      }
    };
    await fc.assert(fc.asyncProperty(fc.bigInt(2n ** 53n, 10n ** 24n), offsets, stayApart), { seed: 5, numRuns: 30 });
  });

  test("they stay apart through amendments", async () => {
    const table = await read("id,x\n1.1,1\n1.10,2\n99,3\nlost,4\n1.2,5\n");
    const [column] = amended(table, { skipRows: [5], missing: { id: ["lost"] } }).columns;
    expect(levelsIn(amended({ rows: 4, columns: [column] }, { missing: [99] }).columns[0])).toEqual(["1.1", "1.10"]);
  });

  test.each([
    [
      ["1.1", "1.10", "2.1"],
      ["1.10", "2.10"],
    ],
    [LONG, [LONG[1], "620481593721000039"]],
  ])("rows to predict match %j only as written", async (levels, given) => {
    const options = readOptionsOf(await read(`id\n${levels.join("\n")}`));
    const rows = await readFile(Buffer.from(`id\n${given.join("\n")}`), {}, limits, options);
    expect([...readField({ name: "id", levels }, conformed(rows, options).columns[0])]).toEqual([1, UNKNOWN]);
  });

  test("a stored data set that kept only their values is refused", async () => {
    const [column] = conformed(await read("id\n1.10"), readOptionsOf(await read("id\n1.1\n1.10"))).columns;
    expect(() => readField({ name: "id", levels: ["1.1", "1.10"] }, column)).toThrow(/unclear which label 1.1 is/);
  });
});
