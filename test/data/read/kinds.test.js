import { gzipSync } from "node:zlib";
import { strToU8, zipSync } from "fflate";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { inflate, unzip } from "#src/data/read/formats/unpack.js";
import { readInline } from "#src/data/read/read-table.js";
import { columnFinder } from "#src/data/table.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { expectRefusal, plain, read, readPlain } from "./helpers.js";

const inline = (data, limits = {}) => readInline(data, {}, { ...STANDARD_LIMITS, ...limits });

describe("encodings", () => {
  test("Windows-1252 has the euro sign and curly quotes, also within UTF-8", async () => {
    const bytes = Buffer.concat([iconv.encode("t,n\n€ “œ”,1\n", "windows-1252"), Buffer.from("Zoë,2\n")]);
    expect((await readPlain(bytes)).t).toEqual(["€ “œ”", "Zoë"]);
  });

  test("another code page needs format.encoding", async () => {
    const bytes = iconv.encode("t,n\nМосква,1\n", "windows-1251");
    await expectRefusal(read(bytes), "ambiguous_data", /Line 2.*format.encoding/);
    expect((await readPlain(bytes, { encoding: "windows-1251" })).t).toEqual(["Москва"]);
    await expectRefusal(read(bytes, { encoding: "klingon" }), "invalid_spec", /"klingon" is not known/);
  });
});

describe("JSON", () => {
  test.each([
    '[{"x":1,"y":"a"},{"y":"b"}]',
    '{"x":1,"y":"a"}\r\n\r\n{"x":NaN,"y":"b"}\r\n',
    '{"x":[1,null],"y":["a","b"]}',
    '{"columns":{"x":["1",""],"y":["a","b"]}}',
    '{"count":2,"data":[{"x":1,"y":"a"},{"x":null,"y":"b"}]}',
    '{"x":{"0":1,"1":null},"y":{"0":"a","1":"b"}}',
    '{"columns":["x","y"],"index":[0,1],"data":[[1,"a"],[null,"b"]]}',
    '[["x","y"],[1,"a"],[null,"b"]]',
    '// From https://example.org, "as is"\r\n\r\n// 2 rows\r\n[{"x":1,"y":"a"},{"y":"b"}]',
    '/* Two\n   rows */ {"x":1,"y":"a"}\n{"y":"b"}',
  ])("%j", async (text) => {
    expect(await readPlain(text)).toEqual({ x: [1, null], y: ["a", "b"] });
  });

  test("a null keeps its row", async () => {
    expect(await readPlain("[1, null, 3]")).toEqual({ V1: [1, null, 3] });
    expect(plain(await inline({ columns: { x: [null, 2, null] } }))).toEqual({ x: [null, 2, null] });
    expect(plain(await inline({ rows: [{ x: 1, y: true }, {}] }))).toEqual({ x: [1, null], y: ["true", null] });
  });

  test("names such as __proto__ are plain text", async () => {
    const table = await inline(JSON.parse('{"rows":[{"__proto__":1,"toString":2},{}]}'));
    expect(Object.entries(plain(table))).toEqual([
      ["__proto__", [1, null]],
      ["toString", [2, null]],
    ]);
  });

  test.each([
    [null, "data", /one key/],
    [{ csv: "x\n1", rows: [] }, "data", /one key/],
    [{ csv: 5 }, "data.csv", /text of a file/],
    [{ rows: [] }, "data", /no rows/],
    [{ rows: [{ x: 1 }, 5] }, "data.rows.1", /Row 2 must be an object/],
    [{ rows: [{ x: 1 }, { x: [2] }] }, "data.rows.1.x", /"x" has a list or an object in row 2/],
    [{ columns: { x: 1 } }, "data.columns.x", /must be a list/],
    [{ columns: { x: [1, 2], y: [1] } }, "data.columns.y", /"y" has length 1, but "x" has 2/],
  ])("inline %j is refused", async (data, path, message) => {
    const error = await expectRefusal(inline(data), "invalid_data", message);
    expect(error.errors[0].path).toBe(path);
  });

  test("a broken line is named", async () => {
    await expectRefusal(read('{"x":1}\n{"x":2}\n{"x":\n'), "invalid_data", /Line 3 is not valid JSON/);
    await expectRefusal(read('/* a\nb */\n{"x":1}\n{"x":\n'), "invalid_data", /Line 4 is not valid JSON/);
  });

  test("a comment within JSON is refused as bad JSON, and one above delimited text is a title", async () => {
    for (const text of ['[\n  // first\n  {"x":1}]', '{ /* x */ "x":[1]}', '[{"x":1}] // end']) {
      await expectRefusal(read(text), "invalid_data", /not valid JSON/);
    }
    expect(await readPlain("// a note\nx,y,z\n1,2,3\n4,5,6\n")).toEqual({ x: [1, 4], y: [2, 5], z: [3, 6] });
  });
});

describe("pandas' JSON", () => {
  const TABLE = { y: [1.5, 2.5, 3.5], x: [3, 1, 2] };
  const written = (orient, index, table = TABLE) => {
    const object = (keys, textOf) => `{${keys.map((key, at) => `"${key}":${textOf(key, at)}`)}}`;
    const cell = (name, row) => JSON.stringify(table[name][row]);
    const names = Object.keys(table);
    return orient === "index"
      ? object(index, (_, row) => object(names, (name) => cell(name, row)))
      : object(names, (name) => object(index, (_, row) => cell(name, row)));
  };

  describe.each(["index", "columns"])("orient=%s", (orient) => {
    test.each([
      [[0, 1, 2]],
      [[11, 2, 7]],
      [["plot 1", "plot 2", "plot 3"]],
      [["2024-01-31", "2024-02-01", "2024-02-02"]],
    ])("keeps the rows in their order under the index %j", async (index) => {
      const table = await read(written(orient, index));
      expect([plain(table), table.warnings]).toEqual([TABLE, undefined]);
    });

    test("is told by the types of the cells", async () => {
      const mixed = { y: [1, 2], kind: ["a", "b"], z: [5, 6] };
      expect(await readPlain(written(orient, ["ash", "elm"], mixed))).toEqual(mixed);
    });
  });

  test("where nothing tells, the guess is stated, and format.orient settles it", async () => {
    const text = written("index", ["ash", "elm", "oak"]);
    const guessed = await read(text);
    expect(guessed.warnings).toMatchObject([{ code: "json_orientation" }]);
    expect(() => columnFinder(guessed)("y", "model.response")).toThrow(/format.orient to "index"/);
    expect(await readPlain(text, { orient: "index" })).toEqual(TABLE);
  });
});

describe("limits", () => {
  const large = Buffer.from(`x\n${"1\n".repeat(2 ** 20)}`);
  const grid = (rows, width) => `${Array(width).fill("1.5")}\n`.repeat(rows);

  test("unpacked bytes are counted, whatever the headers say", async () => {
    const zip = Buffer.from(zipSync({ "a.csv": large }));
    zip.writeUInt32LE(10, 22);
    const gzip = gzipSync(large);
    gzip.writeUInt32LE(10, gzip.length - 4);
    for (const bytes of [large, gzip, zip]) {
      await expectRefusal(read(bytes, {}, { uploadMegabytes: 1 }), "too_large", /MAX_UPLOAD_MB/);
    }
  });

  test("a file that unpacks to far more than is usual, but within the limit, is read whole", () => {
    const spaces = Buffer.alloc(17 * 2 ** 20, " ");
    expect(inflate(gzipSync(spaces), "gzip", STANDARD_LIMITS).equals(spaces)).toBe(true);
    expect(
      unzip(zipSync({ a: [spaces, { level: 1 }] }), STANDARD_LIMITS)
        .get("a")
        .equals(spaces),
    ).toBe(true);
  });

  test("too many cells are refused while they are still being counted", async () => {
    const bytes = gzipSync(Buffer.alloc(20 * 2 ** 20, "1,1\n"));
    await expectRefusal(read(bytes, {}, { cells: 1e5 }), "too_large", /once unpacked.*MAX_CELLS/);
  });

  test("a design at both limits has room for its response", async () => {
    const limits = { columns: 5000, cells: 40 * 5000 };
    const table = await read(grid(40, 5001), {}, limits);
    expect([table.rows, table.columns.length]).toEqual([40, 5001]);
    await expectRefusal(read(grid(44, 5001), {}, limits), "too_large", /MAX_CELLS/);
    await expectRefusal(read(grid(2, 5100), {}, limits), "too_large", /MAX_COLUMNS/);
    await expectRefusal(read(grid(1, 2e6), {}, limits), "too_large", /MAX_COLUMNS/);
  });

  test("inline data is bounded too", async () => {
    const rows = Array.from({ length: 100 }, (_, at) => ({ [`x${at}`]: 1 }));
    await expectRefusal(inline({ rows }, { columns: 50 }), "too_large", /MAX_COLUMNS/);
    await expectRefusal(inline({ rows }, { cells: 500 }), "too_large", /MAX_CELLS/);
  });
});

test.each([
  ["a cut .xls", Buffer.from("d0cf11e0a1b11ae1", "hex"), /\.xls file is damaged/],
  ["an .RData", gzipSync("RDX3\nX\n\0\0\0\x03"), /R workspace.*write\.csv/],
  ["a SAS file", Buffer.from(`${"00".repeat(12)}c2ea8160b31411cf`, "hex"), /SAS data set.*PROC EXPORT/],
  ["a Word file", zipSync({ a: strToU8("1"), "word/document.xml": strToU8("2") }), /Word document/],
  ["binary junk", Uint8Array.from({ length: 999 }, (_, at) => at * 37), /binary/],
  ["a cut gzip", gzipSync("x,y\n1,2\n").subarray(0, 15), /damaged/],
  ["a zip of two files", zipSync({ a: strToU8("1"), b: strToU8("2") }), /several files/],
  ["a web page", "<!DOCTYPE html><p>Not found", /web page/],
])("%s is refused by name", async (_, bytes, message) => {
  await expectRefusal(read(bytes), "invalid_data", message);
});
