// The cost of random slopes, alone and beside rstanarm, whose models come compiled.
import { fit } from "tempera";
import { count, rounded, table } from "../reproduce/markdown.js";
import { timed } from "../selection/generated.js";
import { hasPackage, runR } from "../selection/peers.js";
import { trial, WITH_SLOPES } from "./tables.js";

const SCRIPT = "../random-effects/rstanarm.R";

export async function growth() {
  const rows = [];
  for (const family of ["gaussian", "logistic"]) {
    for (const patients of [300, 3000]) {
      const { columns, model } = trial({ family, patients, visits: 6 });
      const { seconds, diagnostics } = await timed(
        { columns, model: { ...model, ...WITH_SLOPES } },
        { maxSeconds: 200 },
      );
      rows.push([
        `${family}, ${count(patients)} groups of 6 with a slope`,
        diagnostics.converged ? rounded(seconds, 2) : "not converged",
      ]);
    }
  }
  return table(["Work", "Standard seconds"], rows);
}

/** Both fit y ~ week + (week | patient), at their defaults. The least ESS is over the coefficients, sds and correlation. */
export async function peers() {
  if (!hasPackage("rstanarm") || !hasPackage("posterior")) return "rstanarm and posterior are not both installed.";
  const { y, week, patient } = trial({ family: "logistic", patients: 500, visits: 8 }).columns;
  const tables = [
    ["The sleep study", "gaussian", runR(SCRIPT, {})],
    ["Logistic, 500 groups of 8", "logistic", { y, week, patient }],
  ];
  const rows = [];
  for (const [name, family, columns] of tables) {
    const model = { type: "regression", response: "y", family, alwaysInclude: ["week"], ...WITH_SLOPES };
    const { diagnostics, cpuSeconds } = await fit({ columns }, { model, run: { seed: 1, maxSeconds: 200 } });
    const theirs = runR(SCRIPT, { family, columns });
    const rates = [diagnostics.minEss / cpuSeconds, theirs.ess / theirs.seconds];
    rows.push([name, ...rates.map((rate) => rounded(rate)), rounded(rates[0] / rates[1], 2)]);
  }
  return table(["Least ESS a CPU second", "Tempera", "rstanarm", "Ratio"], rows);
}
