// What each move that is there for speed gains: the speed without it, over the speed with it. ROWS is a pattern for
// the tables.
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
import { FADING, generated } from "./generated.js";

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const SLOWEST_SHARE = 0.1;

/** The effective samples of the slowest tenth of the inclusions in doubt, which are steadier than those of the slowest one. */
async function measure({ columns, model, iterations }) {
  const { variables, cpuSeconds } = await fit({ columns }, { model, run: { seed: 1, iterations } });
  const doubtful = variables.map(({ inclusion }) => inclusion).filter(({ probability: p }) => p > 0.02 && p < 0.98);
  const variances = doubtful.map(({ ess }) => 1 / ess).sort((a, b) => b - a);
  return 1 / mean(variances.slice(0, Math.ceil(SLOWEST_SHARE * variances.length))) / cpuSeconds;
}

/** Each table, with the moves that are meant for such a posterior. */
async function trialsIn(folder) {
  const ofPaper = (data) => ({ ...inline(data), model: data.model });
  const path = join(folder, "arrhythmia.data");
  const weak = FADING.map((effect) => effect / 4);
  const trials = [
    {
      name: "Logistic, 20,000 × 30",
      ...generated({ family: "logistic", rows: 20_000, width: 30, effects: weak }),
      iterations: 1000,
      moves: { "Independence jump": independenceJump },
    },
    {
      name: "Synthetic",
      ...ofPaper(synthetic("logistic", SYNTHETIC_ROWS.logistic, "bench")),
      iterations: 1500,
      moves: { "Rao-Blackwellisation": surrogateConditionals },
    },
    {
      name: "Logistic, 400 × 100 in blocks",
      ...generated({ family: "logistic", rows: 400, width: 100, effects: FADING, inBlocks: true }),
      iterations: 3000,
      moves: { "Compensated jump": compensatedJump },
    },
    {
      name: "Gaussian, 400 × 100",
      ...generated({ family: "gaussian", rows: 400, width: 100, effects: weak }),
      iterations: 10_000,
      moves: { "Rao-Blackwellisation": exactConditionals },
    },
    {
      name: "Multinomial, 60 × 40",
      ...generated({ family: "multinomial", rows: 60, width: 40, effects: FADING.map((effect) => 3 * effect) }),
      iterations: 2000,
      moves: { "Flip from a pseudo-prior": pseudoPriorFlip },
    },
  ];
  const moves = {
    "Partnered flip": partneredFlips,
    "Hamiltonian move": hamiltonian,
  };
  if (existsSync(path))
    trials.push({ name: "Arrhythmia", ...ofPaper(await readArrhythmia(path)), iterations: 1500, moves });
  return trials;
}

/** A seed gives the same draws in every round, so the quickest round is the one that the machine disturbed least. */
export async function moves(folder) {
  const rows = [];
  for (const trial of (await trialsIn(folder)).filter(({ name }) => new RegExp(process.env.ROWS ?? "").test(name))) {
    const kinds = Object.entries(trial.moves);
    const best = new Float64Array(1 + kinds.length);
    for (let round = 0; round < ROUNDS; round++) {
      best[0] = Math.max(best[0], await measure(trial));
      for (const [i, [, kind]] of kinds.entries())
        best[1 + i] = Math.max(best[1 + i], await without(kind, () => measure(trial)));
    }
    rows.push(...kinds.map(([move], i) => [move, trial.name, rounded(best[1 + i] / best[0], 2)]));
  }
  return table(["Without", "Table", "Speed, over that with it"], rows);
}
