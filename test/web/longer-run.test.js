import { expect, test } from "vitest";
import { longerRun } from "../../dist/web/longer-run.js";

test.each([
  ["converged", {}, { converged: true, minEss: 1200 }, { targetEss: 4800 }],
  ["ran out of time", {}, { converged: false, minEss: 200 }, {}],
  ["reached its fixed length", { iterations: 500 }, { iterations: 500 }, { iterations: 2000 }],
  ["ran out of time before its fixed length", { iterations: 500 }, { iterations: 300 }, {}],
])("a run that %s", (_, run, diagnostics, goal) => {
  const job = { status: "succeeded", spec: { run: { targetEss: 1000, maxSeconds: 10, ...run } } };
  expect(longerRun(job, { diagnostics, wallSeconds: 10 })).toEqual({ maxSeconds: 40, ...goal });
});
