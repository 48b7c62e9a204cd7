// `npm run demo`, the first thing that a newcomer runs.
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { example, outputOf, PUMP_CAUSES, scratchFolder } from "../cli/run.js";

const cwd = scratchFolder();

test("the demo shows progress and the true causes, saves a report, and leaves nothing else", async () => {
  const TMPDIR = join(cwd, "tmp");
  mkdirSync(TMPDIR);
  const output = await outputOf(process.execPath, [example("demo.js")], { cwd, env: { TMPDIR, REDIS_URL: "" } });
  expect(output).toMatch(/^█{16} 100% /m);
  const rows = [...output.matchAll(/^(\w+) +[<>]?(0\.\d{3}) .*[█·]$/gm)];
  expect(rows).toHaveLength(10);
  const likely = rows.filter(([, , probability]) => probability > 0.5).map(([, name]) => name);
  expect(likely.toSorted()).toEqual(PUMP_CAUSES.toSorted());
  expect(readFileSync(join(cwd, "demo-report.html"), "utf8")).toContain("The run converged.");
  expect(readdirSync(TMPDIR)).toEqual([]);
  await expect(fetch(/listening on (\S+)/.exec(output)[1])).rejects.toThrow("fetch failed");
});
