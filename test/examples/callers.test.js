// Every caller of a running service: the examples, the client and `tempera fit --url`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { TemperaClient } from "tempera";
import { afterAll, beforeAll, expect, test } from "vitest";
import { example, outputOf, PUMP_CAUSES, scratchFolder, tempera } from "../cli/run.js";
import { CSV, MODEL } from "../http/samples.js";
import { startService, until } from "../support/service.js";

const KEY = "a-key-for-this-test";
const folder = scratchFolder();
let service, client, env, expected;

beforeAll(async () => {
  service = await startService({ API_KEYS: KEY });
  client = new TemperaClient(service.url, { apiKey: KEY });
  env = { TEMPERA_URL: service.url, TEMPERA_API_KEY: KEY };
  const lines = (await outputOf("sh", ["examples/call.sh"], { env })).trim().split("\n");
  const [{ result }, { predictions }] = lines.map((line) => JSON.parse(line));
  expected = { result, chance: predictions[0].mean };
});
afterAll(() => service?.stop());

/** The commands are the ones that examples/README.md gives. */
function commandFor(language) {
  return new RegExp(`^\\| ${language}.*\`(.*)\``, "m").exec(readFileSync(example("README.md"), "utf8"))[1];
}

test("the curl caller finds the true causes, and predicts near the true chance", () => {
  expect(expected.result.medianModel).toEqual(PUMP_CAUSES);
  const logOdds = -8.7 + 0.25 * 12 + 0.9 * 5.5 + 0.04 * 60 + 1.3;
  expect(Math.abs(expected.chance - 1 / (1 + Math.exp(-logOdds)))).toBeLessThan(0.05);
});

test.for(["Python", "TypeScript"])("the %s caller prints what curl was told", async (language, { skip }) => {
  if (language === "Python") await outputOf("python3", ["--version"]).catch(() => skip("Python is not installed."));
  expect((await outputOf("sh", ["-c", commandFor(language)], { env })).trim().split("\n")).toEqual([
    "Converged: yes",
    ...expected.result.variables.map(({ name, inclusion }) => `${name.padEnd(12)} ${inclusion.probability.toFixed(3)}`),
    `Chance that the new pump fails: ${expected.chance.toFixed(3)}`,
  ]);
});

test("the client takes a job through its whole life", async () => {
  const dataset = await client.uploadDataset(Buffer.from(CSV.replaceAll(",", ":")), { delimiter: ":" });
  expect([dataset.rows, dataset.columns.length]).toEqual([120, 6]);
  const spec = { model: MODEL, run: { seed: 1, iterations: 200 } };
  const submit = () => client.submit({ dataset: dataset.id }, spec, { idempotencyKey: "once" });
  const { id } = await submit();
  expect((await submit()).id).toBe(id);
  expect((await client.wait(id)).diagnostics.iterations).toBe(200);
  await client.extend(id, { iterations: 400 });
  expect((await client.wait(id)).diagnostics.iterations).toBe(400);
  expect(await client.draws(id)).toMatch(/^\.chain,\.iteration,\.draw,/);
  const predictions = await client.predict(id, Buffer.from(CSV));
  expect(predictions).toHaveLength(120);
  const csv = CSV.replaceAll(",", ":");
  for (const data of [Buffer.from(csv), { csv }]) {
    expect(await client.predict(id, data, { delimiter: ":" })).toEqual(predictions);
  }
  expect((await client.list({ status: "succeeded", limit: 1 })).jobs.map((job) => job.id)).toEqual([id]);
  await Promise.all([client.delete(id), client.deleteDataset(dataset.id)]);
  await expect(client.get(id)).rejects.toMatchObject({ name: "TemperaError", code: "not_found", status: 404 });
});

const fitThere = (args, key = KEY) =>
  tempera(["fit", "-", "--response", "y", "--url", service.url, ...args], {
    input: CSV,
    env: { TEMPERA_API_KEY: key },
  });

test("fit --url prints the job's result and saves its report, given the key", async () => {
  const report = join(folder, "report.html");
  const { code, stdout, stderr } = await fitThere(["--seed", "1", "--json", "--report", report]);
  const [, id] = /Submitted job (\S+)\./.exec(stderr);
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toEqual(await client.result(id));
  expect(readFileSync(report, "utf8")).toBe(await client.report(id));
  expect(await fitThere([], "wrong")).toMatchObject({ code: 1, stderr: expect.stringContaining("key") });
});

test("interrupting fit --url cancels its job", async () => {
  const running = fitThere(["--target-ess", "1e9"]);
  const [, id] = await until(() => /Submitted job (\S+)\./.exec(running.output.stderr));
  running.child.kill("SIGINT");
  expect((await running).code).toBe(130);
  expect((await client.get(id)).status).toBe("cancelled");
});
