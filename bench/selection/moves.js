// What each move that is there for speed gains: the speed without it, over the speed with it. SECONDS scales the runs.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fit } from "#src/index.js";
import { mean } from "#src/math/statistics.js";
import { exactConditionals } from "#src/regression/sampling/estimators/exact-conditionals.js";
import { surrogateConditionals } from "#src/regression/sampling/estimators/surrogate-conditionals.js";
import { compensatedJump } from "#src/regression/sampling/moves/compensated-jump.js";
import { hamiltonian } from "#src/regression/sampling/moves/hamiltonian.js";
import { independenceJump } from "#src/regression/sampling/moves/independence-jump.js";
import { partneredFlips } from "#src/regression/sampling/moves/partnered-flips.js";
import { pseudoPriorFlip } from "#src/regression/sampling/moves/pseudo-prior-flip.js";
import { without } from "../../test/support/lone-moves.js";
import { inline, readArrhythmia, SYNTHETIC_ROWS, synthetic } from "../reproduce/data.js";
import { rounded, table } from "../reproduce/markdown.js";
import { alternating, FADING, generated } from "./generated.js";

const SECONDS = Number(process.env.SECONDS ?? 3);
const MOVES = {
  "Independence jump": independenceJump,
  "Compensated jump": compensatedJump,
  "Flip from a pseudo-prior": pseudoPriorFlip,
  "Partnered flip": partneredFlips,
  "Hamiltonian move": hamiltonian,
  "Rao-Blackwellisation on the surrogate": surrogateConditionals,
};
const SLOWEST_SHARE = 0.1;

/** Effective samples per CPU second of the slowest tenth of the inclusions in doubt, which is steadier than the slowest one. */
async function speedOn({ columns, model, length = 1 }) {
  const run = { seed: 1, targetEss: 1e9, maxSeconds: length * SECONDS };
  const { variables, cpuSeconds } = await fit({ columns }, { model, run });
  const doubtful = variables.map(({ inclusion }) => inclusion).filter(({ probability: p }) => p > 0.05 && p < 0.95);
  const times = doubtful.map(({ ess }) => cpuSeconds / ess).sort((a, b) => b - a);
  return 1 / mean(times.slice(0, Math.ceil(SLOWEST_SHARE * times.length)));
}

async function tablesIn(folder) {
  const ofPaper = (data) => ({ ...inline(data), model: data.model });
  const path = join(folder, "arrhythmia.data");
  return {
    Synthetic: ofPaper(synthetic("logistic", SYNTHETIC_ROWS.logistic, "bench")),
    "Near-copies, 400 × 100": generated({ family: "logistic", rows: 400, width: 100, effects: FADING, inBlocks: true }),
    "Separable, 100 × 60": generated({ family: "logistic", rows: 100, width: 60, effects: alternating(2) }),
    ...(existsSync(path) && { Arrhythmia: { ...ofPaper(await readArrhythmia(path)), length: 5 } }),
  };
}

export async function moves(folder) {
  const tables = await tablesIn(folder);
  const rows = Object.keys(MOVES).map((name) => [name]);
  for (const problem of Object.values(tables)) {
    await speedOn({ ...problem, length: 0.5 });
    const whole = await speedOn(problem);
    for (const [i, kind] of Object.values(MOVES).entries())
      rows[i].push(rounded((await without(kind, () => speedOn(problem))) / whole, 2));
  }
  const linear = generated({ family: "gaussian", rows: 400, width: 100, effects: FADING.map((effect) => effect / 4) });
  const ofExact = (await without(exactConditionals, () => speedOn(linear))) / (await speedOn(linear));
  const last = `Gaussian, 400 × 100, without Rao-Blackwellisation: ${rounded(ofExact, 2)}`;
  return `${table(["Without", ...Object.keys(tables)], rows)}\n\n${last}`;
}
