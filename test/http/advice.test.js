// Advice as a client meets it: before a job, in a refusal, in a result, and followed.
import { fit, TemperaClient } from "tempera";
import { afterAll, beforeAll, expect, test } from "vitest";
import { withFix } from "#src/spec/fix.js";
import { tempera } from "../cli/run.js";
import { startService } from "../support/service.js";
import { bitsOf, clientOf, file, form } from "./client.js";
import { MODEL, uniforms } from "./samples.js";

const next = uniforms(3);
const lines = Array.from({ length: 90 }, (_, row) => {
  const [x, region] = [10 * next(), 1 + (row % 3)];
  const cells = [row === 4 ? "it's lost" : x.toFixed(2), region, (x + [0, 4, 1][region - 1] + next()).toFixed(2)];
  return cells.join(";").replaceAll(".", ",");
});
const csv = ["$;Sales region;y", ...lines].join("\n");
const SPEC = { model: MODEL, run: { seed: 1, targetEss: 100 } };
const GAPS = { format: { missing: { $: ["it's lost"] } } };
const LEVELS = { model: { categorical: ["Sales region"] } };

let service;
let api;
let client;
beforeAll(async () => {
  service = await startService();
  api = clientOf(service.url);
  client = new TemperaClient(service.url);
});
afterAll(() => service.stop());

const fixesOf = (warnings) => warnings.flatMap(({ fix }) => fix ?? []);

test("advice comes without a job, for a file or a data set", async () => {
  const { body } = await api.post("/v1/advice", form({ data: file(csv), response: "y" }));
  expect(fixesOf(body.advice)).toEqual([GAPS, LEVELS]);
  const { id } = await client.uploadDataset(Buffer.from(csv));
  expect(await client.advice({ dataset: id }, SPEC)).toEqual(body.advice);
  expect((await client.list()).jobs).toEqual([]);
});

test("the fixes of a refusal and of a warning lead where following does, and rows are then read alike", async () => {
  const refusal = await client.submit({ csv }, SPEC).catch((error) => error);
  expect([refusal.code, refusal.fix]).toEqual(["invalid_data", GAPS]);
  const { warnings } = await fit({ csv }, withFix(SPEC, GAPS));
  // The checks of the fit see the same fault, as a bend and as an uneven spread.
  expect(fixesOf(warnings).slice(0, 2)).toEqual([LEVELS, LEVELS]);
  const stated = await fit({ csv }, withFix(withFix(SPEC, GAPS), LEVELS));

  const dataset = (await client.uploadDataset(Buffer.from(csv))).id;
  const job = await client.submit({ dataset }, { ...SPEC, advice: "follow" });
  expect(job.spec).toMatchObject({ ...GAPS, ...LEVELS, advice: "follow" });
  const followed = await client.wait(job.id);
  expect(bitsOf(followed).parameters).toEqual(bitsOf(stated).parameters);
  expect(followed.warnings.slice(0, 2)).toEqual(
    ["missing_words", "numbered_levels"].map((code) => ({ code, message: expect.stringContaining("was followed") })),
  );

  const rows = [2.5, "2,500", "it's lost"].map(($) => ({ $, "SALES REGION": 2 }));
  const [plain, marked, gap] = await client.predict(job.id, { rows });
  expect([marked.mean, gap.error]).toEqual([plain.mean, 'Column "$" has no value.']);
  expect(plain.mean).toBeCloseTo(7, 0);
});

test("a fix that the rest of the spec cannot bear is neither offered nor followed", async () => {
  const counts = { columns: { x: lines.map(() => next()), y: lines.map(() => Math.floor(-4 * Math.log(next()))) } };
  const model = { ...MODEL, prior: { coefficient: { type: "g" } } };
  expect(await client.advice(counts, { model })).toEqual([]);
  expect((await client.submit(counts, { ...SPEC, model, advice: "follow" })).spec.model.family).toBe("gaussian");
});

test("a bad cell that no advice mends is refused with the fix of leaving its column out", async () => {
  const spec = { ...SPEC, advice: "follow" };
  const refusal = await client.submit({ csv: csv.replace("it's lost", "<0,1") }, spec).catch((error) => error);
  expect(refusal.fix).toEqual({ model: { exclude: ["$"] } });
});

test("the command prints each fix as flags that it takes", async () => {
  const command = (...flags) => tempera(["fit", "-", "--response", "y", "--threads", "1", ...flags], { input: csv });
  expect((await command()).stderr).toContain(`Add: --fix '{"format":{"missing":{"$":["it'\\''s lost"]}}}'`);
  const mended = ["--fix", JSON.stringify(GAPS)];
  expect((await command(...mended)).stdout).toContain("Add: --categorical 'Sales region'");
  for (const flags of [
    [...mended, "--categorical", "Sales region"],
    ["--advice", "follow"],
  ]) {
    const { stdout } = await command(...flags);
    expect(stdout).toContain("Sales region[2]");
    expect(stdout).not.toContain("Add:");
  }
});
