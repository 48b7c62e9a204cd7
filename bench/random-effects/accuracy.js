// Whether the answers are right. Nothing here depends on the machine.
import { fit } from "tempera";
import { mean, range } from "#src/math/statistics.js";
import { balancedTable, exactPosterior, rivalTable } from "../../test/support/within-or-between.js";
import { table } from "../reproduce/markdown.js";
import { trial, WITH_SLOPES } from "./tables.js";

const TRIALS = 200;
const TABLES = 20;
const named = ({ parameters }, name) => parameters.find((each) => each.name === name);
const percent = (flags) => `${(100 * mean(flags.map(Number))).toFixed(1)}%`;

/** How often the 95% interval of a treatment that does nothing covers zero, when every term is forced. */
export async function coverage() {
  const forced = ["week", "treated", "treatedByWeek"];
  const rows = [];
  for (const [name, keys] of Object.entries({
    randomSlopes: WITH_SLOPES,
    randomIntercept: { randomIntercept: "patient" },
  })) {
    const results = [];
    for (const seed of range(TRIALS)) {
      const { columns, model } = trial({ patients: 40, visits: 8, seed });
      const spec = { model: { ...model, ...keys, predictors: forced, alwaysInclude: forced }, run: { seed } };
      results.push(await fit({ columns }, spec));
    }
    const covers = (term) =>
      results.map((result) => named(result, term).interval).map(([low, high]) => low < 0 && high > 0);
    const converged = results.map(({ diagnostics }) => diagnostics.converged);
    rows.push([`\`${name}\``, percent(covers("treated")), percent(covers("treatedByWeek")), percent(converged)]);
  }
  return table([`Over ${TRIALS} trials`, "Treatment", "Treatment by week", "Converged"], rows);
}

/** Tables whose slope differs within and between groups, against their exact posteriors. */
export async function rivals() {
  const kinds = {
    "As they come": (seed) => rivalTable(seed),
    "Both fits weigh much the same": (seed) => balancedTable(seed).data,
  };
  const rows = [];
  for (const [name, tableOf] of Object.entries(kinds)) {
    const runs = [];
    for (const seed of range(TABLES).map((i) => 101 + i)) {
      const columns = tableOf(seed);
      const result = await fit(
        { columns },
        { model: { type: "regression", response: "y", randomIntercept: "g" }, run: { seed } },
      );
      const errors = Object.entries(exactPosterior(columns).means).map(
        ([parameter, exact]) => Math.abs(named(result, parameter).mean - exact) / named(result, parameter).mcse,
      );
      runs.push({ converged: result.diagnostics.converged, error: Math.max(...errors) });
    }
    const converged = runs.filter((run) => run.converged);
    rows.push([name, TABLES, converged.length, Math.max(...converged.map(({ error }) => error)).toFixed(1)]);
  }
  return table(["Tables", "Runs", "Converged", "Their largest error, in mcse"], rows);
}
