// One process of the search in `awkward.js`. It is sent a kind and a seed, and answers with how the fit went.
import { fit } from "#src/index.js";
import { awkwardTable } from "../../test/support/awkward-tables.js";

function cpuSecondsSince(start) {
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

/** The limit is on CPU time, so that a busy machine gives the same counts. There is no result beyond it. */
async function fitWithin(seconds, columns, spec) {
  const [start, limit] = [process.cpuUsage(), new AbortController()];
  const watch = setInterval(() => cpuSecondsSince(start) > seconds && limit.abort(), 50);
  try {
    return await fit({ columns }, spec, { signal: limit.signal });
  } catch (error) {
    if (!limit.signal.aborted) throw error;
  } finally {
    clearInterval(watch);
  }
}

async function attempt({ kind, seed, limit }) {
  const start = process.cpuUsage();
  const { columns, model, checked, faultsOf } = awkwardTable(kind, seed);
  const ofReference = cpuSecondsSince(start);
  const result = await fitWithin(limit, columns, { model, run: { seed } });
  const isConverged = result?.diagnostics.converged ?? false;
  const faults = isConverged ? faultsOf(result) : [];
  if (!isConverged || faults.length > 0)
    console.error(`${kind}, ${seed}, ${model.family ?? model.type}: ${faults.join("; ") || "not converged"}`);
  const seconds = result?.cpuSeconds ?? limit;
  return { kind, isChecked: checked > 0, isConverged, isWrong: faults.length > 0, seconds, ofReference };
}

process.on("message", async (task) => {
  const outcome = await attempt(task).catch((error) => {
    console.error(`${task.kind}, ${task.seed}: ${error.stack}`);
    return { kind: task.kind, isFailed: true, seconds: 0, ofReference: 0 };
  });
  process.send(outcome);
});
