import { describe, expect, test } from "vitest";
import { expectRefusal, read, readPlain } from "./helpers.js";

describe("the same table", () => {
  test.each([
    ["no final line end", "x,y\n1.5,a\n2,b"],
    ["mixed line ends", "x,y\r\n1.5,a\r2,b\n"],
    ["doubled carriage returns", "x,y\r\r\n1.5,a\r\r\n2,b\r\r\n"],
    ["a sep= line", "sep=:\nx:y\n1.5:a\n2:b\n"],
    ["padding around quotes", 'x, "y"\n 1.5 , "a" \n2, "b"\n'],
    ["aligned columns", "  x    y\n1.5    a\n  2 \t  b  \n"],
    ["spaces and decimal commas", "x y\n1,5 a\n2,0 b\n"],
    ["a title", "My survey\n\nx,y\n1.5,a\n2,b\n"],
    ["a padded title", "My survey,\n,\nx,y\n1.5,a\n2,b\n"],
    ["a title with commas", "Oslo, May, 2024\nx,y\n1.5,a\n2,b\n"],
    ["a Markdown fence", "```csv\nx,y\n1.5,a\n2,b\n```\n"],
    ["comments", "# made by a logger\n# version 2\nx\ty\n1.5\ta\n2\tb\n"],
    ["empty rows and columns", ",,,\n,x,,y,\n,1.5,,a,\n  \n,2,,b,\n,,,,\n"],
    ["a delimiter after each row of data", "x,y\n1.5,a,\n2,b,\n"],
    ["a delimiter after the header", "x,y,\n1.5,a\n2,b\n"],
  ])("with %s", async (_, text) => {
    expect(await readPlain(text)).toEqual({ x: [1.5, 2], y: ["a", "b"] });
  });
});

describe("headers", () => {
  test.each([
    ["none", "1,2,3\n4,5,6\n", ["V1", "V2", "V3"], 2],
    ["none, with gaps in the first row", "1,,?\n4,5,6\n7,8,9\n", ["V1", "V2", "V3"], 3],
    ["none, with text", "17,M,0.5\n12,B,0.7\n", ["V1", "V2", "V3"], 2],
    ["none, all text", "a,x\nb,y\na,y\nb,x\n", ["V1", "V2"], 4],
    ["none, zeros and ones", "0,1\n1,0\n1,1\n", ["V1", "V2"], 3],
    ["none, below a title", "Readings\n1,2,3\n4,5,6\n", ["V1", "V2", "V3"], 2],
    ["none, with decimal commas", "1,5;2,5\n3,5;4,5\n", ["V1", "V2"], 2],
    ["all text", "colour,size\nred,big\nblue,small\n", ["colour", "size"], 2],
    ["pandas' numbers", "0,1,2\n0.5,0.1,3\n0.2,0.7,4\n", ["0", "1", "2"], 2],
    ["pandas' numbers and index", ",0,1\n0,5,6\n1,7,8\n", ["V1", "0", "1"], 2],
    ["years", "name,2019,2020\nOslo,5,6\nRome,7,8\n", ["name", "2019", "2020"], 2],
    ["wavelengths", "y,400,402,404\n1,0.5,0.6,0.7\n0,0.1,0.2,0.3\n", ["y", "400", "402", "404"], 2],
    ["dates", "town,2024-01-01,2024-01-02\nOslo,5,6\n", ["town", "2024-01-01", "2024-01-02"], 1],
    ["repeats", "x,x,x.1,x,,V5\n1,2,3,4,5,6\n", ["x", "x.2", "x.1", "x.3", "V5.1", "V5"], 1],
    ["names of JavaScript's own", "__proto__,constructor\n1,2\n", ["__proto__", "constructor"], 1],
    ["in brackets", "[mm],[kg]\n1,2\n", ["[mm]", "[kg]"], 1],
    ["below groups of names", "Body,,Blood,\nh,w,na,k\n1,2,3,4\n", ["h", "w", "na", "k"], 1],
    ["below a title, over whole numbers", `Counts\nx,y\n${"1,2\n".repeat(40)}`, ["x", "y"], 40],
  ])("%s", async (_, text, names, rows) => {
    const table = await read(text);
    expect([table.columns.map(({ name }) => name), table.rows]).toEqual([names, rows]);
  });

  test.each([',x\n"a",1\n"b",2\n', '"x"\n"a" 1\n"b" 2\n', "x\na\t1\nb\t2\n"])(
    "an unnamed index in %j",
    async (text) => {
      const { columns } = await read(text);
      expect(columns).toMatchObject([{ name: "V1", unnamed: true, levels: ["a", "b"] }, { name: "x" }]);
      expect(columns[1]).not.toHaveProperty("unnamed");
    },
  );

  test("format.header overrides the guess", async () => {
    expect(await readPlain("7,3\n1,2\n", { header: true })).toEqual({ 7: [1], 3: [2] });
    expect(await readPlain("a,b\nc,d\n", { header: false })).toEqual({ V1: ["a", "c"], V2: ["b", "d"] });
  });
});

describe("one column", () => {
  test.each([
    ["y\n1,5\n2,25\n3\n", { y: [1.5, 2.25, 3] }],
    ["blood pressure\n120\n130\n", { "blood pressure": [120, 130] }],
    ["city\nNew York\nSan Jose\n", { city: ["New York", "San Jose"] }],
    ["day\n3 May 2024\n4 May 2024\n", { day: ["2024-05-03", "2024-05-04"] }],
    ['y\n1\n""\n\nNA\n2\n', { y: [1, null, null, 2] }],
    ["Galaxy speeds\n\ny\n1\n2\n", { y: [1, 2] }],
    ["4.5\n", { V1: [4.5] }],
  ])("%j", async (text, expected) => {
    expect(await readPlain(text)).toEqual(expected);
  });
});

test("a named column may be all missing", async () => {
  expect(await readPlain("x,y\n1,\n")).toEqual({ x: [1], y: [null] });
});

test("quotes hold delimiters, quotes and line ends", async () => {
  const text = 'a,b\r\n"x, ""y""",1\r\n"two\r\nlines",2\r\n5" disk,3\r\n';
  expect(await readPlain(text)).toEqual({ a: ['x, "y"', "two\r\nlines", '5" disk'], b: [1, 2, 3] });
});

test.each([",", " "])("records survive the cuts between pieces of a long file, with %j", async (delimiter) => {
  const notes = Array.from({ length: 20_000 }, (_, row) => (row % 3 ? `a "${row % 13}",\n "b"` : null));
  notes[7000] = "long\nnote".repeat(20_000);
  const lines = notes.map((note, row) => `${row}${delimiter} "${(note ?? "").replaceAll('"', '""')}"`);
  const table = await readPlain([`row${delimiter}note`, ...lines].join("\r\n"));
  expect(table).toEqual({ row: [...notes.keys()], note: notes });
});

test("an unclosed quote in a long file is found without reading it all", async () => {
  await expectRefusal(read(`a,b\n1,2\n3,"${"4,5\n".repeat(4e6)}`), "invalid_data", /Line 3 .* never closed/);
});

test.each([
  ["a,2\nb,3\nTotal,5", [2, 3], "was left out"],
  ['a,"$1,200"\nb,$300\nSum:,"$1,500"', [1200, 300], "was left out"],
  ["a,2\nb,3\ntotal,4", [2, 3, 4], "was kept"],
  ["a,2\nb,4\nAverage,3", [2, 4, 3], "was kept"],
  ["total,2\npartial,3\ntotal,5", [2, 3, 5], undefined],
])("a last row that sums up is dropped only on proof, and never without a word: %j", async (rows, n, outcome) => {
  const { columns, warnings } = await read(`g,n\n${rows}\n`);
  expect([...columns[1].values]).toEqual(n);
  expect(warnings).toEqual(outcome && [{ code: "summary_row", message: expect.stringContaining(outcome) }]);
});

test.each([
  ["a,b,c\n1,2,3\n4,5\n6,7,8\n", /Line 3 has 2 cells.*line 1 has 3/],
  ["a,b,c\n1,2\n", /Line 2 has 2 cells/],
  ['a,b\n"x\ny",2\n\n3,4,5\n6,7\n', /Line 5 has 3 cells/],
  ["sep=;\na;b\n1;2\n3\n", /Line 4 has 1 cell,/],
  ['a,b\n1,2\n3,"x\n5,6\n', /line 3 is never closed/],
  ['a,b\n1,"x\n5,"y"\n', /line 2 is not closed/],
  ["a,b\n", /no rows/],
  [" \n\n", /empty/],
])("%j is refused", async (text, message) => {
  await expectRefusal(read(text), "invalid_data", message);
});
