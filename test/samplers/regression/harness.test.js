// Holds `auto`, and each of its moves alone, to exact answers. To look harder at one after changing it:
//   EFFORT=30 npx vitest run --project core test/samplers/regression/harness -t "^auto"
import { describe, expect, test } from "vitest";
import { regression as regressionKind } from "#src/engine/kinds/regression-kind.js";
import { discrepancies } from "../../support/averages.js";
import { LONE_MOVES } from "../../support/lone-moves.js";
import { checksOf, EFFORT, expectAgreement, holdToExactAnswers } from "./harness.js";

holdToExactAnswers("auto");

describe("auto with one kind of move between models", { timeout: EFFORT * 120_000 }, () => {
  const LENGTHS = {
    sweeps: { iterations: 20_000, draws: 1500 },
    "partnered flips": { iterations: 20_000, draws: 1500 },
    "mode jumps": { iterations: 30_000, draws: 1500 },
    "flips onto a flat side": { iterations: 15_000, draws: 1500 },
    "factor proposals": { iterations: 8000, draws: 1000 },
  };
  describe.each(Object.keys(LONE_MOVES))("%s", (move) => {
    const [enumerated, simulated] =
      move === "variance proposals" ? ["gaussian", "gaussian with the g-prior"] : ["poisson", "logistic"];
    const checks = (name) => checksOf("auto", name, LONE_MOVES[move], LENGTHS[move]);
    test("agree with enumeration", () => expectAgreement(checks(enumerated).enumeration(), 0.015));
    test("keep the joint distribution", () => expectAgreement(checks(simulated).joint(), 0.05));
  });
});

describe("a biased move is caught", () => {
  const scale = (values, factor) => values.set(values.map((value) => factor * value));
  const narrow = ({ slab }) => {
    const honest = slab.occamFactor.bind(slab);
    slab.occamFactor = (...given) => honest(...given) / Math.SQRT2;
  };
  const FAULTS = [
    ["favours entry by a half", "auto", "gaussian with the g-prior", (model) => scale(model.entryOdds, 1.5)],
    ["favours entry by a half", "adaptive-ims", "logistic", (model) => scale(model.entryOdds, 1.5)],
    ["counts the prior twice", "auto", "poisson", narrow],
    ["counts the prior twice", "adaptive-ims", "gaussian", narrow],
  ];
  describe.each(FAULTS)("that %s, in %s on %s", (_, type, name, spoil) => {
    const kind = regressionKind.samplers[type];
    const create = (model, ...rest) => {
      spoil(model);
      return kind.create(model, ...rest);
    };
    test.each(["enumeration", "joint"])("by %s", (check) => {
      const { found, expected } = checksOf(type, name, { ...kind, create })[check]();
      expect(discrepancies(found, expected)).not.toEqual([]);
    });
  });
});
