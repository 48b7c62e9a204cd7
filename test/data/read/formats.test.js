// Files that other programs wrote: the scripts beside them say how.
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { TemperaError } from "#src/spec/errors.js";
import { fixture } from "./files.js";
import { expectRefusal, plain, read, readPlain } from "./helpers.js";

const OWN = ["plain.sav", "packed.sav", "zipped.zsav", ...[8, 12, 13, 14, 15].map((version) => `stata-${version}.dta`)];
const LABELLED = ["survey.sav", "survey.dta", "weighted.sav"];
const ISOLATED = ["snappy.parquet", "zstd.parquet", "table.xls", "table.ods"];

test.concurrent.each([...OWN, ...ISOLATED])("%s gives its labels, dates and gaps", async (name) => {
  expect(await readPlain(fixture(name))).toEqual({
    soil: ["clay", "sand", "forêt", null],
    depth: [12.5, null, 300, 0.1],
    sown: ["2024-01-31", "1959-12-31", null, "2000-02-29"],
    note: ["plain", null, "Zoë", "last"],
  });
});

test.each(["long.sav", "long.dta"])("%s keeps a long text whole", async (name) => {
  expect(await readPlain(fixture(name))).toEqual({ note: ["abcdefg".repeat(400), "short"], n: [1, 2] });
});

test("Stata's clocks count seconds, and its leap seconds are taken off", async () => {
  expect(await readPlain(fixture("times.dta"))).toEqual({
    lap: [90.5, 100_000],
    at: ["2020-01-01", "2020-01-02T01:00:00.000Z"],
    leaping: ["2020-01-01", "1960-01-01"],
  });
});

test.concurrent("Parquet's times count seconds in every unit, and its bytes and long decimals stay apart", async () => {
  const table = await read(fixture("times.parquet"));
  expect(plain(table)).toMatchObject({
    ...Object.fromEntries(["s", "ms", "us", "ns"].map((unit) => [`took_${unit}`, [90, null]])),
    at_ms: [68_100, 1],
    at_ns: [68_100, 1],
    code: ["CD2", "AB1"],
    hash: ["\\xff01", "\\xfe01"],
  });
  expect(table.columns.at(-1).written.levels).toEqual(["620481593721000037", "620481593721000038"]);
});

test.concurrent("pandas' periods are the dates on which they start", async () => {
  expect(await readPlain(fixture("periods.parquet"))).toEqual({
    took: [90.5, null],
    M: ["2015-02-01", "1969-11-01"],
    "Q-MAR": ["2015-01-01", "1969-10-01"],
    Y: ["2015-01-01", "1969-01-01"],
    "W-TUE": ["2015-02-11", "1969-10-29"],
    D: ["2015-02-11", "1969-11-04"],
  });
});

test.concurrent.each(["packed.sav", "stata-14.dta", "zstd.parquet", "table.xls"])(
  "%s keeps the limits",
  async (name) => {
    await expectRefusal(read(fixture(name), {}, { cells: 5 }), "too_large", /MAX_CELLS/);
  },
);

test.concurrent("what a Parquet file unpacks to is counted", async () => {
  const data = Array.from({ length: 200 }, (_, row) => `${row}`.padEnd(10_000, "x"));
  const bytes = parquetWriteBuffer({ columnData: [{ name: "note", data }] });
  expect(bytes.byteLength).toBeLessThan(2 ** 19);
  await expectRefusal(read(bytes, {}, { uploadMegabytes: 1 }), "too_large", /once unpacked.*MAX_UPLOAD_MB/);
});

test.concurrent("a long text that is stored once counts in every row", async () => {
  const bytes = parquetWriteBuffer({ columnData: [{ name: "note", data: Array(2000).fill("x".repeat(1000)) }] });
  await expectRefusal(read(bytes, {}, { uploadMegabytes: 1 }), "too_large", /once written out.*MAX_UPLOAD_MB/);
});

const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 127, 255))), {
  minLength: 1,
  maxLength: 6,
  size: "max",
});
/** Each isolated read starts a process, so few are tried unless MUTATIONS asks for more. */
const runsFor = (name) => Number(process.env.MUTATIONS ?? (ISOLATED.includes(name) ? 2 : 200));

test.concurrent.each([...OWN, ...LABELLED, ...ISOLATED])(
  "a mutated %s gives a sound table or a coded error",
  async (name) => {
    const isSoundOrRefused = async (changes, cut) => {
      const bytes = fixture(name);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const table = await read(bytes.subarray(0, cut % (8 * bytes.length)), {}, { memoryMegabytes: 64 }).catch(
        (e) => e,
      );
      if (table instanceof Error) {
        expect(table).toBeInstanceOf(TemperaError);
        expect(table.status).toBeLessThan(500);
        expect(table.message).not.toMatch(/^The data could not be read/);
      } else for (const { values, codes } of table.columns) expect((values ?? codes).length).toBe(table.rows);
    };
    await fc.assert(fc.asyncProperty(edits, fc.noBias(fc.nat()), isSoundOrRefused), {
      seed: 5,
      numRuns: runsFor(name),
    });
  },
  3_600_000,
);
