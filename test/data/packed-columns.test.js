import fc from "fast-check";
import { expect, test } from "vitest";
import { amended } from "#src/data/amend.js";
import { learnEncoding } from "#src/data/encoding.js";
import { readInline } from "#src/data/read/read-table.js";
import { decodeTable } from "#src/data/table.js";
import * as values from "#src/data/values.js";
import { prepare } from "#src/engine/prepare.js";
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { innerProduct, range } from "#src/math/statistics.js";
import { Design } from "#src/regression/design/design.js";
import { Layout } from "#src/regression/design/layout.js";
import { STANDARD_LIMITS as limits } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { encode } from "#src/storage/bytes.js";

const { isPacked, numbersOf, packed } = values;
const unpacked = (table) => ({
  ...table,
  columns: table.columns.map((column) => (column.values ? { ...column, values: numbersOf(column) } : column)),
});

test("a column gives the same answers as bytes and as doubles", () => {
  const cell = (most) => fc.option(fc.integer({ min: -most, max: most }), { nil: Number.NaN });
  const row = (most) => fc.record({ cell: cell(most), isUsed: fc.boolean(), weight: fc.integer({ min: 1, max: 3 }) });
  const lists = fc
    .constantFrom(1, 3, 127)
    .chain((most) => fc.array(row(most), { minLength: 1, maxLength: 70, size: "max" }));
  const property = fc.property(lists, fc.boolean(), fc.boolean(), (list, usesAll, isWeighted) => {
    const doubles = Float64Array.from(list, ({ cell }) => cell);
    const rows = Int32Array.from(list.keys()).filter((at) => usesAll || list[at].isUsed);
    const weights = Float64Array.from(rows, (at) => (isWeighted ? list[at].weight : 1));
    const answersOf = (column) => {
      const [span, codes] = [values.spanOf(column), new Uint8Array(rows.length)];
      if (span) values.codesOn(column, rows, span, codes);
      const each = range(values.lengthOf(column)).map((at) => values.numberAt(column, at));
      const sets = [values.distinctOf(column, 2), values.distinctOf(column, 300)];
      return [values.summaryOf(column), numbersOf(column), values.numbersOn(column, rows, 0.5), codes, each, sets];
    };
    const [plain, small] = [doubles, packed(doubles)].map((each) => ({ name: "x", type: "number", values: each }));
    expect(isPacked(small.values)).toBe(true);
    expect(answersOf(small)).toEqual(answersOf(plain));
    for (const skipsGaps of [false, true]) {
      const [exact, quick] = [plain, small].map((column) => learnEncoding([{ column }], rows, weights, skipsGaps));
      expect(quick.terms).toEqual(exact.terms);
      for (const key of ["fills", "centres", "scales"])
        expect([...quick[key]]).toEqual([...exact[key]].map((value) => expect.closeTo(value, 11)));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test.each([128, -128, 0.5, 2 ** 32, Number.POSITIVE_INFINITY])("%d has no byte", (value) => {
  expect(isPacked(packed(Float64Array.of(1, value)))).toBe(false);
});

/** Counts, with some columns of each other kind among them. */
function wideColumns(rows, width, seed) {
  const random = new Random("wide", seed);
  const count = () => random.below(3);
  const KINDS = [
    () => (random.below(9) === 0 ? null : count()),
    () => random.normal(),
    () => "abc"[count()],
    (row) => (row === rows - 2 ? 1000 : count()),
    () => 100 * count() - 100,
    () => count() + 5000,
    () => (random.below(9) === 0 ? -9 : count()),
    count,
    (row) => (row === rows - 3 ? "many" : count()),
    () => (random.below(9) === 0 ? "NA" : count()),
  ];
  const columnOf = (at) => range(rows).map(KINDS[at % 40] ?? count);
  return { ...Object.fromEntries(range(width).map((at) => [`x${at}`, columnOf(at)])), y: columnOf(1) };
}

test("a wide table is packed alike from text, from lists and from storage", async () => {
  const columns = wideColumns(30, 300, 1);
  const lines = range(30).map((row) => Object.values(columns).map((cells) => cells[row]));
  const csv = [Object.keys(columns), ...lines].map((cells) => `${cells.join(";")}\r\n`).join("");
  const [table, ofLists] = await Promise.all([{ csv }, { columns }].map((data) => readInline(data, {}, limits)));
  const cellsOf = ({ values, levels, codes }) => [values, levels, codes];
  const kinds = ({ columns }) => columns.slice(0, 8).map((column) => !!column.values && isPacked(column.values));
  expect(kinds(table)).toEqual([true, false, false, false, true, false, true, true]);
  expect([...numbersOf(table.columns[3])]).toEqual(columns.x3);
  expect(table.columns.map(cellsOf)).toEqual(ofLists.columns.map(cellsOf));
  for (const stored of [table, unpacked(table)]) expect(decodeTable(encode(stored))).toEqual(table);

  const format = { missing: [-9, 1000], skipRows: [2] };
  expect(kinds(amended(table, format))).toEqual([true, false, false, true, true, false, true, true]);
  expect(amended(table, format)).toEqual(amended(unpacked(table), format));
});

test("a table with gaps in over a thousand columns is pointed to imputation", async () => {
  const columnOf = (at) => range(20).map((row) => (row === at % 20 ? null : (row * at) % 3));
  const columns = {
    y: range(20).map(Math.sin),
    ...Object.fromEntries(range(1100).map((at) => [`x${at}`, columnOf(at)])),
  };
  const table = await readInline({ columns }, {}, limits);
  const spec = specSchema.parse({ model: { type: "regression", response: "y" } });
  expect(() => prepare(spec, table, limits)).toThrow(/20 of 20 rows were dropped.*"impute"/);
});

test.each([
  { rows: 1003, model: { interactions: [["x7", "x2"]], curves: ["x1"] } },
  { rows: 1024, model: { standardize: false } },
])("a coded design of $rows rows has the columns and products of one that is written out", async ({ rows, model }) => {
  const columns = wideColumns(rows, 1060, rows);
  const table = await readInline({ columns }, {}, limits);
  const spec = specSchema.parse({
    model: {
      type: "regression",
      response: "y",
      missing: "impute",
      exclude: Object.keys(columns).filter((_, at) => at % 40 === 8),
      ...model,
    },
  });
  const { outline } = prepare(spec, table, limits);
  withArena((arena) => {
    const [coded, written] = [true, false].map(
      (isFixed) => new Design(new Layout(outline), table, outline.rows, arena, isFixed),
    );
    const { width } = written.matrix;
    expect([coded.matrix.stored, written.matrix.stored]).toEqual([0, written.mainWidth]);
    const bytesOf = ({ matrix }, column) => Buffer.from(matrix.column(column).slice().buffer);
    expect(range(width).filter((column) => !bytesOf(coded, column).equals(bytesOf(written, column)))).toEqual([]);

    const some = [...range(12), width - 1];
    const [list, out] = [arena.integers(some.length), arena.doubles(some.length)];
    list.set(some);
    for (const a of some) {
      coded.matrix.projectColumn(out, list, some.length, a);
      for (const [i, b] of some.entries()) {
        const [x, z] = [written.column(a), written.column(b)];
        const size = Math.sqrt(innerProduct(x, x) * innerProduct(z, z));
        expect(Math.abs(out[i] - innerProduct(x, z))).toBeLessThan(1e-12 * size);
        expect(coded.matrix.product(b, a, undefined)).toBe(out[i]);
      }
    }
  });
});
