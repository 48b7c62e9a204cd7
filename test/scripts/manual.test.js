// Holds the manual's tables and specs to the source. Its commands are run by test/manual.
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { environmentSchema } from "#src/cli/settings.js";
import { STATUS_OF } from "#src/spec/errors.js";
import { formatSchema } from "#src/spec/format.js";
import { LIMITS } from "#src/spec/limits.js";
import { familyName } from "#src/spec/model.js";
import { parseWith } from "#src/spec/parse.js";
import { specSchema } from "#src/spec/spec.js";
import { ROOT } from "../cli/run.js";
import { codeBlocks, missingFrom, pageText, rowsUnder } from "../support/markdown.js";

const rowsOf = (page, heading) => rowsUnder(pageText(`docs/${page}.md`), heading);
const namesIn = (rows) => rows.flatMap(([names]) => names.split(", ")).sort();
const keysOf = (schema) => Object.keys(schema.shape).sort();
const numberIn = (cell) => (/^[\d,]+$/.test(cell) ? Number(cell.replaceAll(",", "")) : undefined);

test("the table of error codes has each code with its status", () => {
  const listed = rowsOf("calling", "Errors").map(([code, status]) => [code, Number(status)]);
  expect(listed).toEqual(Object.entries(STATUS_OF));
});

test("the table of run keys has each key with its default", () => {
  const rows = rowsOf("spec", "`run`");
  const runSchema = specSchema.shape.run.unwrap();
  expect(namesIn(rows)).toEqual(keysOf(runSchema));
  expect(Object.fromEntries(rows.map(([key, cell]) => [key, numberIn(cell)]))).toEqual(runSchema.parse({}));
});

test("the tables of a spec's keys, a format's keys and the families are whole", () => {
  expect(namesIn(rowsOf("spec", "Keys"))).toEqual(keysOf(specSchema));
  expect(namesIn([...rowsOf("files", "`format`"), ...rowsOf("files", "Amendments")])).toEqual(keysOf(formatSchema));
  expect(namesIn(rowsOf("regression", "Families"))).toEqual(familyName.options.toSorted());
});

test("the tables of settings have each one, and each limit's default", () => {
  const rows = rowsOf("operations", "Settings");
  const limits = Object.values(LIMITS).map(({ setting, standard }) => [setting, standard]);
  expect(namesIn(rows)).toEqual([...keysOf(environmentSchema), ...limits.map(([setting]) => setting)].sort());
  expect(rows.map(([name, cell]) => [name, numberIn(cell)])).toEqual(expect.arrayContaining(limits));
});

test("the manual lists every warning that the source can give", () => {
  const sources = readdirSync(`${ROOT}src`, { recursive: true }).filter((path) => path.endsWith(".ts"));
  const codesIn = (path) => [...pageText(`src/${path}`).matchAll(/\bcode: "([a-z_]+)"/g)].map(([, code]) => code);
  const warnings = new Set(sources.flatMap(codesIn).filter((code) => !(code in STATUS_OF)));
  const advice = ["Cells", "Roles", "The family", "Checks of a fit", "Doubts"].flatMap((heading) =>
    rowsOf("advice", heading),
  );
  expect(namesIn([...rowsOf("results", "Warnings"), ...advice])).toEqual([...warnings].sort());
});

test("every spec and model that the manual shows is valid", () => {
  const pages = readdirSync(`${ROOT}docs`).filter((name) => name.endsWith(".md"));
  const blocks = pages.flatMap((name) => codeBlocks(pageText(`docs/${name}`)));
  const objects = blocks.flatMap(({ language, code }) =>
    language === "json" && code[0] === "{" ? JSON.parse(code) : [],
  );
  const specs = objects.flatMap((object) => (object.model ? object : object.type ? { model: object } : []));
  expect(specs.length).toBeGreaterThan(5);
  for (const spec of specs) expect(() => parseWith(specSchema, spec), JSON.stringify(spec)).not.toThrow();
});

test("shown output may be shortened and rounded, but not wrong or out of order", () => {
  const printed = "400 rows\nage 0.8361 ██\nsite 0.2264\nThe run converged.";
  expect(missingFrom(printed, "// Rounded\n400 rows\nage 0.84 ... The run converged.")).toBeUndefined();
  expect(missingFrom(printed, "401 rows ... site 0.226")).toBe("401 rows");
  expect(missingFrom(printed, "400 rows ... site 0.013")).toBe("site 0.013");
  expect(missingFrom(printed, "site ... age")).toBe("age");
  expect(missingFrom(printed, "The run converged quickly.")).toBe("The run converged quickly.");
});
