// Each family's kernel against its definition, and its derivatives against finite differences.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { helmert } from "#src/math/helmert.js";
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { range, sum } from "#src/math/statistics.js";
import { familyOf } from "#src/regression/families/choose-family.js";
import { familyName } from "#src/spec/model.js";
import { PLAIN_FAMILIES } from "../../support/plain-families.js";

const prior = { noise: { shape: 1, rate: 1 }, intercept: { sd: 1 } };
const setting = { spec: { prior }, response: { centre: 0, scale: 1, levels: ["0", "1", "2", "3"] } };

/** Efron's formula on the rows written out. */
function partialLikelihood({ y, events, frequencies }, eta) {
  const rows = range(y.length).flatMap((row) => range(frequencies[row]).map(() => row));
  const risk = (some) => sum(some.map((row) => Math.exp(eta[row])));
  return sum(
    [...new Set(y)].map((time) => {
      const tied = rows.filter((row) => y[row] === time && events[row] === 1);
      const [all, ofTied] = [risk(rows.filter((row) => y[row] >= time)), risk(tied)];
      return sum(tied.map((row, l) => eta[row] - Math.log(all - (l / tied.length) * ofTied)));
    }),
  );
}

function forManyTables(name, holds, { reach = 12, isWeighted } = {}) {
  const plain = PLAIN_FAMILIES[name];
  const { predictors = 1, usual } = plain;
  const property = fc.property(fc.integer({ min: 2, max: 40 }), fc.nat(), fc.boolean(), (rows, seed, weighs) =>
    withArena((arena) => {
      const random = new Random(seed);
      const byRow = (cell) => Float64Array.from(range(rows), cell);
      const drawn = byRow(() =>
        plain.draw(
          range(predictors).map(() => random.normal()),
          usual,
          random,
        ),
      );
      const outcomes = {
        y: name === "cox" ? drawn.map((time) => Math.round(6 * time)) : drawn,
        events: byRow(() => Number(random.uniform() < 0.7)),
        offset: byRow(() => 0),
        frequencies: byRow(() => ((isWeighted ?? weighs) ? 1 + random.below(25) : 1)),
      };
      const likelihood = familyOf({ family: name }).likelihood(setting, outcomes, arena);
      const height = likelihood.y.length;
      const vector = (cell = () => 0) => {
        const values = arena.doubles(predictors * height);
        for (const i of values.keys()) if (i % height < rows) values[i] = cell();
        return values;
      };
      const parameters = Float64Array.from(likelihood.own?.initial ?? [], () => Math.exp(random.normal()));
      const eta = vector(() => reach * (2 * random.uniform() - 1) ** 5);
      holds({ likelihood, outcomes, eta, parameters, vector, random, height, arena });
    }),
  );
  fc.assert(property, { seed: 1, numRuns: 15 });
}

describe.each(familyName.options)("the %s likelihood", (name) => {
  const plain = PLAIN_FAMILIES[name];

  test("is as it is defined, and so is a row's density in prediction", () => {
    const { logDensities } = familyOf({ family: name }).predictive(setting);
    forManyTables(name, ({ likelihood, outcomes, eta, parameters, height }) => {
      const found = likelihood.evaluate(eta, parameters) + likelihood.logConstant;
      if (name === "cox") return expect(found).toBeCloseTo(partialLikelihood(outcomes, eta), 8);
      const own = likelihood.own?.reported(parameters, 0) ?? [];
      const ofClass = (row, k) => sum(range(3).map((p) => (helmert(k, p) * eta[p * height + row]) / Math.SQRT2));
      const etaOf = (row) => (plain.predictors ? [1, 2, 3].map((k) => ofClass(row, k) - ofClass(row, 0)) : [eta[row]]);
      const densities = outcomes.y.map((y, row) => plain.logDensity(y, etaOf(row), own));
      expect(found / sum(densities.map((density, row) => density * outcomes.frequencies[row]))).toBeCloseTo(1, 9);
      const single = (values) => values.map((value) => Float64Array.of(value));
      expect(logDensities({ y: outcomes.y[0] }, { eta: single(etaOf(0)), own: single(own) })[0]).toBeCloseTo(
        densities[0],
        8,
      );
    });
  });

  test("has the slope and the curvature that it gives", () => {
    const check = ({ likelihood, eta, parameters, vector, random }) => {
      const direction = vector(() => random.normal());
      const along = (values) => sum(values.map((value, i) => value * direction[i]));
      const at = (step) => {
        const [moved, derivatives] = [vector(), { residuals: vector(), weights: vector() }];
        moved.set(eta.map((value, i) => value + step * direction[i]));
        return { height: likelihood.evaluate(moved, parameters, derivatives), ...derivatives };
      };
      const [below, here, above] = [-1e-5, 0, 1e-5].map(at);
      expect(here.height).toBe(likelihood.evaluate(eta, parameters));
      const slope = along(here.residuals);
      expect(Math.abs((above.height - below.height) / 2e-5 - slope)).toBeLessThan(1e-6 * (1 + Math.abs(slope)));
      const bent = vector();
      likelihood.curvature(here.weights).times(bent, direction);
      const bend = (along(below.residuals) - along(above.residuals)) / 2e-5;
      // Those two stand-ins are not the curvature itself: Fisher's information, and Breslow's form under ties.
      if (name === "student-t" || name === "cox") expect(along(bent)).toBeGreaterThan(-1e-9);
      else expect(along(bent) / bend).toBeCloseTo(1, 5);
    };
    forManyTables(name, check, { reach: 5 });
  });

  test("is finite far from the data", () => {
    const check = ({ likelihood, eta, parameters, vector }) => {
      const derivatives = { residuals: vector(), weights: vector() };
      const figures = [
        likelihood.evaluate(eta, parameters, derivatives),
        ...derivatives.residuals,
        ...derivatives.weights,
      ];
      expect(figures.filter((figure) => !Number.isFinite(figure))).toEqual([]);
    };
    forManyTables(name, check, { reach: 5000 });
  });
});

test.each(["logistic", "poisson"])("the rough residuals of %s are near the exact ones", (name) => {
  const check = ({ likelihood, eta, parameters, vector, arena }) => {
    const [derivatives, rough] = [{ residuals: vector(), weights: vector() }, arena.singles(eta.length)];
    rough.set(eta);
    likelihood.evaluate(eta, parameters, derivatives);
    likelihood.roughResiduals(rough);
    const gaps = derivatives.residuals.map((exact, i) => Math.abs(rough[i] - exact) / (1 + derivatives.weights[i]));
    expect(Math.max(...gaps)).toBeLessThan(1e-4);
  };
  forManyTables(name, check, { isWeighted: false });
});
