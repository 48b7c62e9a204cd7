// What is lost without each move, on a table that needs it: effective samples in a fixed number of iterations.
import { centredCovariance } from "#src/regression/sampling/moves/random-effects/centred-covariance.js";
import { modeJump } from "#src/regression/sampling/moves/random-effects/mode-jump.js";
import { newtonEffects } from "#src/regression/sampling/moves/random-effects/newton-effects.js";
import { noncentredCovariance } from "#src/regression/sampling/moves/random-effects/noncentred-covariance.js";
import { PartialCentring } from "#src/regression/sampling/moves/random-effects/partial-centring.js";
import { translation } from "#src/regression/sampling/moves/random-effects/translation.js";
import { Job } from "../../test/engine/drive.js";
import { balancedTable } from "../../test/support/within-or-between.js";
import { count, table } from "../reproduce/markdown.js";
import { trial, WITH_SLOPES } from "./tables.js";

const RUN = { seed: 1, chains: 4, iterations: 1000 };

/** Each of these takes a move away, and returns what puts it back. */
const leavingOut = (move) => () => {
  const { suits } = move;
  move.suits = () => false;
  return () => Object.assign(move, { suits });
};

function withoutCentring() {
  const { apply, transpose } = PartialCentring.prototype;
  Object.assign(PartialCentring.prototype, { apply: (_, taken) => taken.fill(0), transpose() {} });
  return () => Object.assign(PartialCentring.prototype, { apply, transpose });
}

const having = ({ columns, model }, keys) => ({ columns, model: { ...model, ...keys } });

export function moves() {
  const slopes = (options) => having(trial(options), WITH_SLOPES);
  const cases = [
    [
      "Newton proposals of the effects",
      leavingOut(newtonEffects),
      "normal, 40 × 8",
      slopes({ patients: 40, visits: 8 }),
    ],
    ["Partial centring", withoutCentring, "normal, 40 × 30", slopes({ patients: 40, visits: 30 })],
    [
      "The non-centred move of Σ",
      leavingOut(noncentredCovariance),
      "logistic, 200 × 4",
      slopes({ family: "logistic", patients: 200, visits: 4 }),
    ],
    [
      "The centred move of Σ",
      leavingOut(centredCovariance),
      "logistic, 100 × 6, large sds",
      slopes({ family: "logistic", patients: 100, visits: 6, sds: [3, 1] }),
    ],
    [
      "The translation move",
      leavingOut(translation),
      "normal, 100 × 30 in 10 clinics",
      having(trial({ patients: 100, visits: 30, sds: [1, 0], clinicSd: 0.7 }), {
        randomIntercept: ["clinic", "patient"],
      }),
    ],
    [
      "The jump between modes",
      leavingOut(modeJump),
      "slopes that differ within and between groups",
      { columns: balancedTable(1).data, model: { type: "regression", response: "y", randomIntercept: "g" } },
    ],
  ];
  const rows = cases.map(([name, takeAway, description, { columns, model }]) => {
    const leastEss = () => count(new Job(columns, { model, run: RUN }).finish().diagnostics.minEss);
    const [whole, putBack] = [leastEss(), takeAway()];
    const lacking = leastEss();
    putBack();
    return [`${name}: ${description}`, whole, lacking];
  });
  return table(["Move and table", `Least ESS in ${RUN.chains} × ${RUN.iterations}`, "Without it"], rows);
}
