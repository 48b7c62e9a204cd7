import { utils, write } from "@e965/xlsx";
import { describe, expect, test } from "vitest";
import { edited, sheetFile } from "./files.js";
import { expectRefusal, plain, read, readWorkbook, workbook } from "./helpers.js";

const SHEET = "xl/worksheets/sheet1.xml";
const shown = (v, z) => ({ t: "n", v, z });
const cellsIn = async (bytes, options) => plain(await readWorkbook(bytes, options));
const withRows = (xml) =>
  edited(sheetFile([["a"], [1]], "xlsx"), SHEET, (old) => old.replace("</sheetData>", `${xml}$&`));
const withOdsRows = (xml) =>
  edited(sheetFile([["a"]], "ods"), "content.xml", (old) => old.replace("</table:table>", `${xml}$&`));

describe("the sheet", () => {
  test("titles, dates and truth values come through a process of their own", async () => {
    const rows = [["Visits"], [], [null, "when", "ok", "n"], [null, new Date("2024-01-31T10:20Z"), true, 1.234]];
    const table = await read(await workbook({ May: rows }));
    expect([table.sheet, plain(table)]).toEqual([
      "May",
      { when: ["2024-01-31T10:20:00.000Z"], ok: ["TRUE"], n: [1.234] },
    ]);
  });

  test("is the first after any cover pages, unless format.sheet names another", async () => {
    const bytes = await workbook({ Blank: [], Notes: [["Exported"], ["in May"]], A: [["a"], [1]], B: [["b"], [2]] });
    expect(await cellsIn(bytes)).toEqual({ a: [1] });
    for (const sheet of ["B", 4]) expect(await cellsIn(bytes, { format: { sheet } })).toEqual({ b: [2] });
    const absent = readWorkbook(bytes, { format: { sheet: "C" } });
    await expectRefusal(absent, "invalid_data", /no sheet "C".*"Blank", "Notes", "A", "B"/);
  });

  test.each(["xlsx", "xlsb", "xls", "ods"])("is not a hidden one in %s, unless that is asked for", async (kind) => {
    const book = utils.book_new(utils.aoa_to_sheet([["old"], [1]]), "Old");
    utils.book_append_sheet(book, utils.aoa_to_sheet([["new"], [2]]), "R & D");
    utils.book_set_sheet_visibility(book, 0, 1);
    const hide = (xml) =>
      xml
        .replace(/(table:name="Old") table:style-name="\w+"/, '$1 table:style-name="unseen"')
        .replace(
          "</office:automatic-styles>",
          '<style:style style:name="unseen"><style:table-properties table:display="false"/></style:style>$&',
        );
    const written = write(book, { type: "buffer", bookType: kind });
    const bytes = kind === "ods" ? edited(written, "content.xml", hide) : written;
    const table = await readWorkbook(bytes, { kind });
    expect([table.sheet, plain(table)]).toEqual(["R & D", { new: [2] }]);
    expect(await cellsIn(bytes, { kind, format: { sheet: "Old" } })).toEqual({ old: [1] });
  });
});

describe("cells", () => {
  test.each(["xlsx", "xls", "ods"])("in %s, a merged cell holds for its rows", async (kind) => {
    const rows = [["Trial"], ["block", "n"], ["east", 1], [null, 2], [null, 3], ["west", 4], [null, 5]];
    const merges = ["A1:B1", "A3:A4", "A6:A7"].map(utils.decode_range);
    expect(await cellsIn(sheetFile(rows, kind, { "!merges": merges }), { kind })).toEqual({
      block: ["east", "east", null, "west", "west"],
      n: [1, 2, 3, 4, 5],
    });
  });

  test.each(["xlsx", "xlsb", "xls"])("in %s, a duration of any length counts seconds", async (kind) => {
    const lap = [90.5, 100_000, 4e6, 1e9, -90];
    for (const format of ["[h]:mm:ss", "[Red][mm]:ss", '[h] "hours and days"']) {
      const rows = [["lap"], ...lap.map((seconds) => [shown(seconds / 86_400, format)])];
      expect(await cellsIn(sheetFile(rows, kind), { kind })).toEqual({ lap });
    }
  });

  test.each(["1", "true"])("dates count from 1904 under date1904=%j, and durations do not", async (flag) => {
    const rows = [
      ["day", "at"],
      [shown(42_854, "yyyy-mm-dd"), shown(0.5, "h:mm AM/PM")],
    ];
    const bytes = edited(sheetFile(rows, "xlsx"), "xl/workbook.xml", (xml) =>
      xml.replace("<workbookPr", `$& date1904="${flag}"`),
    );
    expect(await cellsIn(bytes)).toEqual({ day: ["2021-04-30"], at: [43_200] });
  });

  test("a number with a unit in its format is a number", async () => {
    const rows = [["x"], ...["0.0 m", "#,##0 USD", '0 "days"', "0.00E+00"].map((format) => [shown(1500, format)])];
    expect(await cellsIn(sheetFile(rows, "xlsx"))).toEqual({ x: [1500, 1500, 1500, 1500] });
  });

  test("a date in the built-in format of a Japanese edition is a date", async () => {
    const bytes = sheetFile([["day"], [shown(44_316, "m/d/yy")]], "xlsx");
    const local = edited(bytes, "xl/styles.xml", (xml) => xml.replace('numFmtId="14"', 'numFmtId="31"'));
    expect(await cellsIn(local)).toEqual({ day: ["2021-04-30"] });
  });

  test("an ISO cell is in UTC unless it gives an offset, whatever the time zone", async () => {
    const texts = ["2024-01-31T10:20:00", "2024-07-31T10:20:00+02:00", "1850-01-01"];
    const rows = texts.map((text, at) => `<row r="${at + 3}"><c r="A${at + 3}" t="d"><v>${text}</v></c></row>`);
    const bytes = edited(withRows(rows.join("")), SHEET, (xml) => xml.replace("<v>1</v>", ""));
    const zone = process.env.TZ;
    process.env.TZ = "Asia/Tokyo";
    const table = await read(bytes).finally(() =>
      zone ? Object.assign(process.env, { TZ: zone }) : delete process.env.TZ,
    );
    expect(plain(table)).toEqual({ a: ["2024-01-31T10:20:00.000Z", "2024-07-31T08:20:00.000Z", "1850-01-01"] });
  });

  test("OpenDocument's durations keep their signs and fractions, and a value needs no text", async () => {
    const row = (attributes) => `<table:table-row><table:table-cell ${attributes}/></table:table-row>`;
    const rows = ["PT1080H00M01.5S", "-PT00H01M30S"].map((time) =>
      row(`office:value-type="time" office:time-value="${time}"`),
    );
    const bytes = withOdsRows(rows.join("") + row('office:value-type="float" office:value="7"'));
    expect(await cellsIn(bytes, { kind: "ods" })).toEqual({ a: [3_888_001.5, -90, 7] });
  });

  test("rows and cells need no addresses", async () => {
    const bytes = sheetFile(
      [
        ["a", "b"],
        [1, "x"],
        [2, "y"],
      ],
      "xlsx",
    );
    const bare = edited(bytes, SHEET, (xml) => xml.replace(/ r="\w+"/g, ""));
    expect(await cellsIn(bare)).toEqual({ a: [1, 2], b: ["x", "y"] });
  });

  test("scattered notes are left out, and a row with only its name is kept", async () => {
    const body = [["plot", "soil", "x", "y"], ...[1, 2, 3, 4].map((n) => [`p${n}`, "clay", n, 2 * n])];
    const noted = await readWorkbook(
      sheetFile([...body, ["Checked"], [null, "by the"], [null, null, "field", "team"]], "xlsx"),
    );
    expect([noted.rows, noted.warnings]).toMatchObject([4, [{ code: "notes_skipped" }]]);
    for (const below of [[], [[], ["Source: the field book"]], [["p6", "sand", 5, 6]]]) {
      expect((await cellsIn(sheetFile([...body, ["p5"], ...below], "xlsx"))).plot[4]).toBe("p5");
    }
  });
});

describe("a small file that stands for a huge sheet", () => {
  test("a far cell refuses its own sheet only, and only if it is filled", async () => {
    const bytes = await workbook({ A: [["a"], [1]], B: [["b"], [2]] });
    const far = edited(bytes, SHEET, (xml) =>
      xml.replace("</sheetData>", '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>$&'),
    );
    await expectRefusal(readWorkbook(far), "too_large", /row 1048576 and column 16384/);
    expect(await cellsIn(far, { format: { sheet: "B" } })).toEqual({ b: [2] });
    expect(await cellsIn(withRows('<row r="9999"><c r="XFD9999" s="0"/></row><row r="4000000000"/>'))).toEqual({
      a: [1],
    });
  });

  const repeated = (rows, columns, cell) =>
    `<table:table-row table:number-rows-repeated="${rows}"><table:table-cell table:number-columns-repeated="${columns}"${cell}</table:table-row>`;
  const ONE = ' office:value-type="float" office:value="1"><text:p>1</text:p></table:table-cell>';

  test.each([
    ["a cell", repeated(900_000, 9000, ONE), /MAX_CELLS/],
    ["a text without a type", repeated(900_000, 9000, "><text:p>x</text:p></table:table-cell>"), /MAX_CELLS/],
    ["cells that memory would not hold", repeated(900_000, 20, ONE), /MAX_JOB_MEMORY_MB/],
    ["a space", repeated(1, 1, '><text:p><text:s text:c="900000000"/></text:p></table:table-cell>'), /MAX_UPLOAD_MB/],
  ])("an .ods file that repeats %s is refused unparsed", async (_, rows, message) => {
    await expectRefusal(readWorkbook(withOdsRows(rows), { kind: "ods" }), "too_large", message);
  });

  test("empty cells may repeat to the end of the sheet, and a link may cover it", async () => {
    expect(
      await cellsIn(withOdsRows(repeated(2, 1, ONE) + repeated(1_048_000, 16_384, "/>")), { kind: "ods" }),
    ).toEqual({ a: [1, 1] });
    const link = '$&<hyperlinks><hyperlink ref="A1:XFD1048576" location="A1"/></hyperlinks>';
    expect(await cellsIn(edited(withRows(""), SHEET, (xml) => xml.replace("</sheetData>", link)))).toEqual({ a: [1] });
  });
});
