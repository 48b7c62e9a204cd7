// Rows to predict are read as the training file was.
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { amended } from "#src/data/amend.js";
import { conformed } from "#src/data/conform.js";
import { readField, UNKNOWN } from "#src/data/field.js";
import { readFile, readInline } from "#src/data/read/read-table.js";
import { readOptionsOf } from "#src/data/read-options.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { read } from "./read/helpers.js";

const day = (iso) => Date.parse(iso) / 86_400_000;

/** What a model that was fitted to `training` sees in each column of `rows`: numbers, or the names of levels. */
async function seen(training, rows, format = {}) {
  const table = amended(await read(training, format), format);
  const options = readOptionsOf(table);
  const isFile = typeof rows === "string" || rows instanceof Uint8Array;
  const given = await (isFile ? readFile : readInline)(isFile ? Buffer.from(rows) : rows, {}, STANDARD_LIMITS, options);
  const entries = conformed(given, options).columns.map((column) => {
    const { levels } = table.columns.find(({ name }) => name === column.name);
    const cells = [...readField({ name: column.name, levels }, column)];
    return [column.name, cells.map((cell) => (cell === UNKNOWN ? "?" : (levels?.[cell] ?? cell)))];
  });
  return Object.fromEntries(entries);
}

const EUROPEAN = "day;mass;Kind\n25/12/2021;1,5;Sum\n3/1/2022;1.200,25;Part\n4/1/2022;7;007\n";
const AMERICAN = 'day,mass,Kind\n12/25/2021,1.5,Sum\n1/3/2022,"1,200.25",Part\n';

test.each([
  [EUROPEAN, "day;mass\n4/9/2022;2,500\n", { day: [day("2022-09-04")], mass: [2.5] }],
  [EUROPEAN, 'day,mass\n4/9/2022,"2,500"\n', { day: [day("2022-09-04")], mass: [2.5] }],
  [AMERICAN, { rows: [{ day: "4/9/2022", mass: "2,500" }] }, { day: [day("2022-04-09")], mass: [2500] }],
  [AMERICAN, "mass\n2,500\n", { mass: [2500] }],
  [EUROPEAN, { columns: { mass: ["2.500"] } }, { mass: [2500] }],
  [EUROPEAN, { columns: { mass: [1.125, "2,500"] } }, { mass: [1.125, 2.5] }],
  [EUROPEAN, "mass,day\n2.5,2022-09-04\n1.125,\n", { day: [day("2022-09-04"), Number.NaN], mass: [2.5, 1.125] }],
  [EUROPEAN, "day\n4/9/2022\n12/25/2022\n", { day: [day("2022-09-04"), "?"] }],
  [EUROPEAN, "day\n4/9/2022\n12/25/2022\n1/31/2022\n", { day: ["2022-04-09", "2022-12-25", "2022-01-31"].map(day) }],
  [EUROPEAN, "Kind;mass\nPart;1\nPart;2\nSum;3\n", { Kind: ["Part", "Part", "Sum"], mass: [1, 2, 3] }],
  [EUROPEAN, "KIND;MASS\nPART;2\n007;1\n", { Kind: ["Part", "007"], mass: [2, 1] }],
  [EUROPEAN, "Kind;mass\nPart;heavy\nSum;2,500\nSum;light\n", { Kind: ["Part", "Sum", "Sum"], mass: ["?", 2.5, "?"] }],
  [EUROPEAN, "day;mass\nsoon;heavy\n4/9/2022;2\n", { day: ["?", day("2022-09-04")], mass: ["?", 2] }],
  [EUROPEAN, "day;mass\n44885;1\n20221120;2\n1668902400;3\n", { day: ["?", "?", "?"], mass: [1, 2, 3] }],
  [EUROPEAN, { columns: { day: [19_316, null, 44_885] } }, { day: [day("2022-11-20"), Number.NaN, "?"] }],
  ["day\n2045-01-01\n2050-01-01\n", "day\n30000\n54789\n", { day: [30_000, "?"] }],
  [EUROPEAN, "mass\n2022-11-20\n", { mass: ["?"] }],
  ["t\n1:00\n2:00\n3:00\n", "t\n2022-11-20\n", { t: ["?"] }],
  [EUROPEAN, "Kind;mass\n;\nPart;2\n", { Kind: [Number.NaN, "Part"], mass: [Number.NaN, 2] }],
  [EUROPEAN, "Kind;mass\nPart;2\n\nSource: the survey\n", { Kind: ["Part"], mass: [2] }],
  ["a,b\nkg,cm\n1,2\n3,4\n", "a,b\nkg,cm\n5,6\n", { a: [5], b: [6] }],
  ["x,1\ny,2\nx,3\n", "y,\n", { V1: ["y"], V2: [Number.NaN] }],
  ["m,t\n2012-01,1:00\n2012-02,2:00\n2012-03,3:00\n", "m,t\n2020-05,0:30\n", { m: [day("2020-05-01")], t: [30] }],
  ["g,n\noslo,1\nOslo,2\n", "g\nOslo\nOSLO\n", { g: ["Oslo", "?"] }],
  [iconv.encode("g,n\ncôte,1\nforêt,2\n", "macintosh"), iconv.encode("g\ncôte\n", "macintosh"), { g: ["côte"] }],
])("after %j, %j", async (training, rows, expected) => {
  expect(await seen(training, rows)).toEqual(expected);
});

test("the training file's amendments are made again, but for its skipped rows", async () => {
  const training = "zone,tick,depth,mass,size\nNA,x,-999,3 kg,1\nEU,,4,4 kg,2\nTotal,,6,8 kg,4\n";
  const format = {
    skipRows: [3],
    notMissing: { zone: ["NA"] },
    tickBoxes: ["tick"],
    missing: { depth: [-999] },
    units: { mass: ["kg"] },
    logarithms: ["size"],
  };
  expect(
    await seen(training, "zone,tick,depth,mass,size\nNA,,-999,5 kg,1\nNA,X,2,6,big\nNA,no,2,7kg,10\n", format),
  ).toEqual({
    zone: ["NA", "NA", "NA"],
    tick: ["no", "yes", "no"],
    depth: [Number.NaN, 2, 2],
    mass: [5, 6, 7],
    size: [0, "?", Math.log(10)],
  });
});
