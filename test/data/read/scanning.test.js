import fc from "fast-check";
import { expect, test } from "vitest";
import { tableOf } from "#src/data/read/build.js";
import { delimitedGrid } from "#src/data/read/delimited.js";
import { splitRecords } from "#src/data/read/records.js";
import { STANDARD_LIMITS as limits } from "#src/spec/limits.js";

const outcomeOf = (work) => {
  try {
    return work();
  } catch (error) {
    return error.message;
  }
};
const delimiters = fc.constantFrom(",", ";", "\t", "|", " ");

test("the scanner cuts any text as the parser does", () => {
  const unit = fc.constantFrom(...'12-.,;| \t"a\n\n\r', "\r\n", '"b"', '""');
  const recordsOf = (text, delimiter, mayScan) =>
    outcomeOf(() =>
      Array.from(splitRecords(text, delimiter, limits, 1, mayScan), ({ cells, line }) => ({ cells, line })).filter(
        ({ cells }) => cells.length > 1 || cells[0],
      ),
    );
  const property = fc.property(fc.string({ unit, maxLength: 20, size: "max" }), delimiters, (text, delimiter) => {
    expect(recordsOf(text, delimiter, true)).toEqual(recordsOf(text, delimiter, false));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("a table is the same whether or not its lines are scanned", () => {
  const KINDS = [
    ["0", "1", "2", "-0", "NA", ""],
    ["1.1", "1.10", "2", "7.0", "1.", ".5"],
    ["1.234", "-12.345", "0.123", "1234.567", "+4"],
    ["1,5", "1,234", "-0,05", '"2,5"', "3"],
    ["1e3", "1.234e1", "12345678901234567", "0.1234567890123456", " 3 ", '"4"'],
    ["a", "NA", "1", "-", "Total", "1.2.3"],
  ];
  const oddLines = ["", "Source: a survey", "Total", "* note", '"a ""b"""'];
  const cases = fc.record({
    kinds: fc.array(fc.constantFrom(...KINDS), { minLength: 2, maxLength: 4 }),
    picks: fc.array(fc.array(fc.nat(29), { minLength: 5, maxLength: 5 }), { minLength: 2, maxLength: 12 }),
    delimiter: delimiters,
    lineEnd: fc.constantFrom("\n", "\r\n"),
  });
  let tables = 0;
  const property = fc.property(cases, ({ kinds, picks, delimiter, lineEnd }) => {
    const lineOf = (pick) =>
      oddLines[pick[4] - 25] ?? kinds.map((kind, at) => kind[pick[at] % kind.length]).join(delimiter);
    const text = [kinds.map((_, at) => `x${at}`).join(delimiter), ...picks.map(lineOf), ""].join(lineEnd);
    const grid = delimitedGrid(text, { delimiter }, limits);
    const [scanned, parsed] = [grid, { ...grid, rows: () => grid.rows(false) }].map((each) =>
      outcomeOf(() => tableOf(each, { format: {}, limits })),
    );
    expect(scanned).toEqual(parsed);
    tables += Number(typeof parsed !== "string");
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
  expect(tables).toBeGreaterThan(150);
});
