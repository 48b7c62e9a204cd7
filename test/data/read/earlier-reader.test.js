// What version 1 of the reader left behind, from files that are now read differently.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { conformed } from "#src/data/conform.js";
import { readField } from "#src/data/field.js";
import { readOptionsOf } from "#src/data/read-options.js";
import { readModelFile } from "#src/engine/result/model-file.js";
import { predict } from "#src/engine/result/products.js";
import { loadModel } from "#src/index.js";
import { decode } from "#src/storage/bytes.js";
import { read, readWorkbook } from "./helpers.js";

const STORED = JSON.parse(gunzipSync(readFileSync(new URL("../../fixtures/reader-1/stored.json.gz", import.meta.url))));
const bytesOf = (name, part) => new Uint8Array(Buffer.from(STORED[name][part], "base64"));
const figures = (predictions) => predictions.map(({ mean, error }) => error ?? Number(mean.toPrecision(10)));

function opened(name) {
  const file = bytesOf(name, "file");
  const { problem, draws } = readModelFile(bytesOf(name, "model"));
  return {
    answer: (table) => figures(predict(problem, draws, table)),
    expected: figures(STORED[name].predictions),
    before: decode(bytesOf(name, "table")),
    now: file[0] === "P".charCodeAt(0) && file[1] === "K".charCodeAt(0) ? readWorkbook(file) : read(file),
  };
}

test.each(["dotted groups", "long levels", "a labelled factor", "plain dates", "short durations"])(
  "a model fitted to %s gives the same predictions, from a data set of either release",
  async (name) => {
    const { answer, expected, before, now } = opened(name);
    expect([answer(before), answer(await now)]).toEqual([expected, expected]);
  },
);

test.each(["dotted groups", "long levels", "a labelled factor"])(
  "a model fitted to %s reads its file as before",
  async (name) => {
    const predictions = await loadModel(bytesOf(name, "model")).predict(bytesOf(name, "file"));
    expect(figures(predictions)).toEqual(figures(STORED[name].predictions));
  },
);

test.each([
  ["non-answers", "age"],
  ["a scale", "trust"],
  ["namesakes", "town"],
  ["1904 dates", "x"],
  ["long durations", "x"],
  ["a format with a low number", "x"],
  ["a hidden sheet", "x"],
  ["Parquet times", "x"],
])("with %s, a model takes its own release's data set and refuses the other's", async (name, column) => {
  const { answer, expected, before, now } = opened(name);
  const table = await now;
  expect(answer(before)).toEqual(expected);
  expect(() => answer(table)).toThrow(`Column "${column}" is read differently since this model was fitted`);
  const stale = conformed(before, readOptionsOf(table)).columns.find((each) => each.name === column);
  expect(() => readField({ name: column }, stale)).toThrow(/stored by an earlier release.*Upload the rows again/);
});
