import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeColumns } from "#src/data/describe.js";
import { cellsOf, columnOf, read, readPlain } from "./helpers.js";

const upTo = (count) => Array.from({ length: count }, (_, at) => at + 1);
const times = (count, ...cells) => upTo(count).flatMap(() => cells);

describe("numbers", () => {
  test.each([
    ["+1|-.5|2.|1E3|-0", [1, -0.5, 2, 1000, 0]],
    ["1,5|1,234|2e-1", [1.5, 1.234, 0.2]],
    ["1,234|5.5", [1234, 5.5]],
    ["1.234|5,5", [1234, 5.5]],
    ["1.234|5.678", [1.234, 5.678]],
    ["1,234,567|1,234|12,34,567", [1234567, 1234, 1234567]],
    ["1.234,5|1\u00a0234,5|1'234", [1234.5, 1234.5, 1234]],
    ["−2|(3)|4-|１２", [-2, -3, -4, 12]],
    ["$1,200.50|-$3|($4)|0", [1200.5, -3, -4, 0]],
    ["7%|1.1 %", [0.07, 0.011]],
    ["1||NA|NaN|null|?|#N/A|.|#DIV/0!", [1, ...times(8, null)]],
  ])("%s", async (cells, expected) => {
    expect(cellsOf(await columnOf(cells.split("|")))).toEqual(expected);
  });

  test("are rounded exactly as JavaScript rounds them", async () => {
    const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map(String);
    const fixed = fc
      .tuple(fc.maxSafeInteger(), fc.nat(17))
      .map(([whole, shift]) => (whole / 10 ** shift).toFixed(shift));
    const cells = fc.sample(fc.oneof(double, fixed), { seed: 1, numRuns: 5000 });
    expect(cellsOf(await columnOf(cells))).toEqual(cells.map((cell) => Number(cell) + 0));
  });

  test("1,234 follows the format, then the other columns, then the delimiter", async () => {
    expect((await readPlain("a;b\n1,234;0,5\n", { decimal: "." })).a).toEqual([1234]);
    expect((await readPlain("a;b\n1,234;0,5\n")).a).toEqual([1.234]);
    expect((await readPlain("a;b\n1,234;0.5\n")).a).toEqual([1234]);
    expect((await readPlain('a,b\n"1,234",5\n')).a).toEqual([1234]);
  });

  test.each(["1,234", "1.234"])("%s alone among semicolons is ambiguous", async (cell) => {
    const { fault, numbers } = await columnOf([7, cell], { delimiter: ";" });
    expect(fault.code).toBe("ambiguous_data");
    expect(fault.message).toMatch(`"x" has "${cell}" in row 2`);
    expect(fault.message).toMatch("format.decimal");
    expect([...numbers]).toEqual([Number.NaN, 7]);
  });
});

describe("words among numbers", () => {
  test.each([
    ["one word", [1.5, 2, "oops", 4], '"oops" in row 3'],
    ["a rare word", [...times(30, 0, 1), "x", "y"], '"x" in row 61'],
    ["a common code", [...upTo(11), ...times(20, "n.d.")], '"n.d." in row 12'],
    ["infinities", [1, "-Inf", "Inf"], '"-Inf" in row 2'],
    ["an overflow", [1, 2, 3, "1e999"], '"1e999" in row 4'],
    ["another decimal mark", [1.5, 2.5, "3,5"], '"3,5" in row 3'],
    ["one percentage", [11, 12, 13, "14%"], '"14%" in row 4'],
    ["units", upTo(12).map((weight) => `${weight} kg`), '"1 kg" in row 1'],
  ])("%s is a fault", async (_, cells, place) => {
    const { fault } = await columnOf(cells);
    expect(fault.code).toBe("invalid_data");
    expect(fault.message).toMatch(`Column "x" has ${place}`);
    expect(fault.message).toMatch("model.exclude");
  });

  test("a faulty column keeps its spellings and their numbers", async () => {
    const column = await columnOf(["1.50", 2, "", "oops", 2]);
    expect(cellsOf(column)).toEqual(["1.50", "2", null, "oops", "2"]);
    expect([...column.numbers]).toEqual([1.5, 2, Number.NaN]);
  });

  test.each([
    ["counts with an open end", [...times(30, 1, 2, 3), "4+"]],
    ["tickets", [...upTo(60), ...upTo(20).map((number) => `PC ${number}`)]],
    ["grades", times(5, 1, 2, "A", "None")],
    ["versions", ["1.2.10", "1.3.11"]],
  ])("%s are plain text", async (_, cells) => {
    const column = await columnOf(cells);
    expect(cellsOf(column)).toEqual(cells.map(String));
    expect(column.fault).toBeUndefined();
  });
});

describe("dates", () => {
  test.each([
    ..."2024-01-31|2024/1/31|31/01/2024|1/31/24|31-01-2024|31.1.2024|31.01.24|31 Jan 2024|31-JAN-24|31JAN2024".split(
      "|",
    ),
    ..."January 31st, 2024|Wed, 31 Jan 2024|2024-01-31T01:30:00+01:30|1/31/2024 12:00 AM".split("|"),
  ])("%s", async (cell) => {
    expect(await columnOf([cell])).toMatchObject({ name: "x", type: "date", values: Float64Array.of(19753) });
  });

  test("a time is a fraction of a day", async () => {
    expect([...(await columnOf(["1970-01-02 06:00", "1/1/1970 6:00:00 pm"])).values]).toEqual([1.25, 0.75]);
  });

  test("the order follows the format, the column or the other columns", async () => {
    expect(cellsOf(await columnOf(["01/02/2024"], { dateOrder: "mdy" }))).toEqual(["2024-01-02"]);
    expect(cellsOf(await columnOf(["01/02/2024", "13/02/2024"]))).toEqual(["2024-02-01", "2024-02-13"]);
    expect((await readPlain("a,b\n01/02/2024,01/13/2024\n")).a).toEqual(["2024-01-02"]);
  });

  test("an unclear order and an impossible day are faults", async () => {
    const { fault } = await columnOf(["01/01/2024", "01/02/2024"]);
    expect(fault.code).toBe("ambiguous_data");
    expect(fault.message).toMatch(/row 2.*format.dateOrder to "dmy" for 2024-02-01 or to "mdy" for 2024-01-02/);
    const impossible = await columnOf([...times(3, "2023-02-28"), "2023-02-29"]);
    expect(impossible.fault.message).toMatch('"2023-02-29" in row 4 of the data, among dates');
  });
});

describe("levels", () => {
  test.each([
    ["b|B|a|😀|～", "B|a|b|～|😀"],
    ["Yes|no|YES|No|Yes|no", "no|Yes"],
    ["TRUE|false", "false|TRUE"],
    ["Zoe\u0308|Zoë", "Zoë"],
    ["__proto__|toString", "__proto__|toString"],
  ])("of %s", async (cells, levels) => {
    expect((await columnOf(cells.split("|"))).levels).toEqual(levels.split("|"));
  });
});

test("columns are described as they were read", async () => {
  const table = await read("n,d,t,f\n1.5,2024-01-31,a,1\n,2024-02-01 06:00,b,2\n3,,a,3\n4,,,x\n");
  expect(describeColumns(table)).toEqual([
    { name: "n", type: "number", missing: 1, preview: [1.5, null, 3, 4], values: [1.5, 3, 4] },
    { name: "d", type: "date", missing: 2, preview: ["2024-01-31", "2024-02-01T06:00:00Z", null, null] },
    { name: "t", type: "text", missing: 1, levels: 2, preview: ["a", "b", "a", null], values: ["a", "b"] },
    {
      name: "f",
      type: "text",
      values: ["1", "2", "3", "x"],
      missing: 0,
      levels: 4,
      preview: ["1", "2", "3", "x"],
      problem: expect.stringContaining("row 4"),
    },
  ]);
});
