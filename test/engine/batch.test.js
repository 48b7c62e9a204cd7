import { fit, fitBatch } from "tempera";
import { expect, test } from "vitest";
import { readInline } from "#src/data/read/read-table.js";
import { BatchSession, parseBatch, prepareBatch } from "#src/engine/engine.js";
import { Random } from "#src/math/random.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { bitsOf } from "../http/client.js";

const run = { seed: 3, chains: 1, iterations: 60, warmup: 40 };
const model = { type: "regression" };

/** Neighbouring columns correlate, so that the search for modes finds clusters. */
function tableOf(rows, width) {
  const random = new Random("batch");
  const noise = () => Array.from({ length: rows }, () => random.normal());
  const columns = { x0: noise() };
  for (let j = 1; j < width; j++) columns[`x${j}`] = columns[`x${j - 1}`].map((x) => 0.7 * x + 0.7 * random.normal());
  const on = (name) => columns[name].map((x) => x + random.normal());
  const gappy = on("x3").with(5, null);
  const responses = { a: on("x1"), b: on("x2"), flat: noise().fill(1), gappy, c: on("x4"), d: on("x0") };
  return { data: { columns: { ...columns, ...responses } }, responses: Object.keys(responses) };
}

test.each([8, 1030])("with %i columns, a fit has the bits of the job that its spec names", async (width) => {
  const { data, responses: all } = tableOf(40, width);
  const [responses, wholes] = [width > 8 ? all.slice(0, 3) : all, []];
  const { fits } = await fitBatch(data, { responses, run }, { onFit: (result, index) => (wholes[index] = result) });
  expect(fits.map(({ response }) => response)).toEqual(responses);
  expect(fits.filter(({ status }) => status === "failed")).toMatchObject([{ error: { code: "invalid_data" } }]);
  for (const whole of wholes.filter(Boolean).slice(1)) {
    expect(whole.variables.filter(({ name }) => responses.includes(name))).toEqual([]);
    const single = await fit(data, whole.spec);
    expect(single.parameters).toEqual(whole.parameters);
    expect(single.variables).toEqual(whole.variables);
  }
});

test("a fit that is paused at every turn, and passed between sessions, has the same bits", async () => {
  const { data, responses } = tableOf(40, 5);
  const table = await readInline(data, {}, STANDARD_LIMITS);
  const { members } = prepareBatch(parseBatch({ responses, run }, STANDARD_LIMITS), table, STANDARD_LIMITS);
  const sessions = [0, 1].map(() => new BatchSession(members, table, STANDARD_LIMITS));
  const calm = sessions[0].run(1, undefined, () => false);
  let [outcome, pauses, looks] = [{}, -1, 0];
  while (!outcome.result && !outcome.error)
    outcome = sessions[++pauses % 2].run(1, outcome.paused, () => ++looks % 20 > 16);
  expect(pauses).toBeGreaterThan(5);
  expect(bitsOf(outcome.result)).toEqual(bitsOf(calm.result));
});

test("a graph finds a chain of mixed columns, each in its own family", async () => {
  const random = new Random("graph");
  const rows = Array.from({ length: 200 }, (_, i) => {
    const size = random.normal();
    const isRipe = 1.5 * size + random.normal() > 0;
    const seeds = Math.floor(-Math.log(random.uniform()) * (isRipe ? 6 : 1));
    return { id: `r${i}`, size, ripe: isRipe ? "yes" : "no", seeds, other: random.normal() };
  });
  const { fits, edges } = await fitBatch({ rows }, { responses: true, run });
  expect(fits.map(({ family }) => family)).toEqual(["gaussian", "logistic", "negative-binomial", "gaussian"]);
  const sure = edges.filter(({ probabilities }) => Math.min(...probabilities) > 0.9);
  expect(sure.map(({ a, b }) => `${a}-${b}`).sort()).toEqual(["ripe-seeds", "size-ripe"]);
});

test("variants are patches of the spec as it was written", async () => {
  const { data } = tableOf(40, 5);
  const variants = [{ model: { response: "a" } }, { model: { response: "b", family: "poisson" } }];
  const { fits } = await fitBatch(data, { model, run, variants });
  expect(fits).toMatchObject([
    { response: "a", status: "succeeded" },
    { response: "b", status: "failed" },
  ]);
});

test.each([
  [{}, "invalid_spec", /either responses or variants/],
  [{ responses: ["a"], variants: [{}] }, "invalid_spec", /either responses or variants/],
  [{ responses: ["a", "a"] }, "invalid_spec", /twice/],
  [{ responses: ["a", "z"] }, "unknown_column", /"z"/],
  [{ responses: ["a", "b"], model: { exclude: ["z"] } }, "unknown_column", /"z"/],
  [{ model: { ...model, response: "a" }, variants: [{}, { run: { chain: 1 } }] }, "invalid_spec", /variants\.1/],
  [{ model: { ...model, response: "a" }, variants: [{ format: { decimal: "," } }] }, "invalid_spec", /one format/],
])("the batch %j is refused", async (spec, code, words) => {
  await expect(fitBatch(tableOf(10, 5).data, spec)).rejects.toMatchObject({
    code,
    message: expect.stringMatching(words),
  });
});
