// Each family's kernel against its definition, and its derivatives against finite differences.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { helmert } from "#src/math/helmert.js";
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { range, sum } from "#src/math/statistics.js";
import { outcomeAt } from "#src/regression/design/outcomes.js";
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
  const { predictors = 1, usual, trials = 1 } = plain;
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
        y: name === "cox" ? drawn.map((time) => Math.round(6 * time)) : drawn.map((y) => y / trials),
        trials: byRow(() => trials),
        events: byRow(() => Number(random.uniform() < 0.7)),
        offset: byRow(() => 0),
        frequencies: byRow(() => trials * ((isWeighted ?? weighs) ? 1 + random.below(25) : 1)),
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
    const { trials = 1 } = plain;
    const { logDensities } = familyOf({ family: name }).predictive(setting);
    forManyTables(name, ({ likelihood, outcomes, eta, parameters, height }) => {
      const found = likelihood.evaluate(eta, parameters) + likelihood.logConstant;
      if (name === "cox") return expect(found).toBeCloseTo(partialLikelihood(outcomes, eta), 8);
      const own = likelihood.own?.reported(parameters, 0) ?? [];
      const ofClass = (row, k) => sum(range(3).map((p) => (helmert(k, p) * eta[p * height + row]) / Math.SQRT2));
      const etaOf = (row) => (plain.predictors ? [1, 2, 3].map((k) => ofClass(row, k) - ofClass(row, 0)) : [eta[row]]);
      const densities = outcomes.y.map((y, row) =>
        plain.logDensity(plain.trials ? Math.round(y * trials) : y, etaOf(row), own),
      );
      expect(found / sum(densities.map((density, row) => (density * outcomes.frequencies[row]) / trials))).toBeCloseTo(
        1,
        9,
      );
      const single = (values) => values.map((value) => Float64Array.of(value));
      const [first] = logDensities({ y: outcomes.y[0], trials }, { eta: single(etaOf(0)), own: single(own) });
      expect(Math.abs(first - densities[0])).toBeLessThan(5e-9 + 1e-13 * Math.abs(first));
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
      // A stand-in is not the curvature itself: Fisher's information, its positive part, or Breslow's form under ties.
      if (!likelihood.isConcave || name === "cox") expect(along(bent)).toBeGreaterThan(-1e-9);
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

describe.each([
  [
    "gaussian",
    { censoring: {} },
    [
      [0.3, 0.3],
      [0.3, Infinity],
      [-Infinity, 0.3],
      [0.3, 0.9],
    ],
  ],
  [
    "student-t",
    { censoring: {}, dispersion: ["x"] },
    [
      [0.3, 0.3],
      [0.3, Infinity],
      [-Infinity, 0.3],
      [0.3, 0.9],
    ],
  ],
  [
    "weibull",
    { censoring: {} },
    [
      [2, 2],
      [2, Infinity],
      [0, 2],
      [2, 3],
    ],
  ],
  ["negative-binomial", { zeroInflation: ["x"], dispersion: ["x"] }, [[0], [1], [7]]],
  ["poisson", { hurdle: ["x"] }, [[0], [1], [7]]],
  ["beta", { hurdle: true, dispersion: ["x"] }, [[0], [0.2]]],
])("%s with %j", (family, keys, rows) => {
  const built = familyOf({ family, ...keys });
  const predictors = 1 + (built.furtherPredictors?.length ?? 0);
  const column = (cell) => Float64Array.from(rows, cell);
  const outcomes = {
    y: column((ends) => ends.find((end) => Number.isFinite(end) && end > 0) ?? 0),
    events: column(() => 1),
    offset: column(() => 0),
    frequencies: column(() => 1),
    ...(keys.censoring && { lower: column(([lower]) => lower), upper: column(([, upper]) => upper) }),
  };
  const onLikelihood = (holds) =>
    withArena((arena) => {
      const likelihood = built.likelihood(setting, outcomes, arena);
      const parameters = Float64Array.from(likelihood.own.initial, () => 0.7);
      const [eta, residuals, weights] = range(3).map(() => arena.doubles(8 * predictors));
      const at = (point) => {
        for (const [p, value] of point.entries()) eta.fill(value, 8 * p, 8 * p + rows.length);
        const height = likelihood.evaluate(eta, parameters, { residuals, weights }) + likelihood.logConstant;
        return {
          height,
          slopes: point.map((_, p) => sum(residuals.subarray(8 * p, 8 * p + 8))),
          weights: [...weights],
        };
      };
      holds(at, likelihood.own.reported(parameters, 0));
    });

  test("has the slopes that it gives, and predicts by the same density, whose distribution function agrees", () =>
    onLikelihood((at, own) => {
      const predictive = built.predictive(setting);
      const numbers = fc.array(fc.double({ min: -2, max: 2, noNaN: true }), {
        minLength: predictors,
        maxLength: predictors,
      });
      const property = fc.property(numbers, (point) => {
        const { height, slopes } = at(point);
        for (const [p, slope] of slopes.entries()) {
          const [below, above] = [-1e-5, 1e-5].map((step) => at(point.with(p, point[p] + step)).height);
          expect(Math.abs((above - below) / 2e-5 - slope)).toBeLessThan(1e-6 * (1 + Math.abs(slope)));
        }
        const draws = {
          eta: point.map((each) => Float64Array.of(each)),
          own: own.map((each) => Float64Array.of(each)),
        };
        const densities = rows.map((_, row) => {
          const outcome = outcomeAt(outcomes, row);
          const [[density], [[below], [upTo]]] = [
            predictive.logDensities(outcome, draws),
            predictive.cumulative(outcome, draws),
          ];
          if (upTo > below) expect(upTo - below).toBeCloseTo(Math.exp(density), 9);
          return density;
        });
        expect(sum(densities) / height).toBeCloseTo(1, 10);
      });
      fc.assert(property, { seed: 1, numRuns: 20 });
    }));

  test("is finite far from the data", () =>
    onLikelihood((at) => {
      for (const far of [-5000, -300, -40, 40, 300, 5000]) {
        const { height, slopes, weights } = at([far, 0, 0].slice(0, predictors));
        expect([height, ...slopes, ...weights].every(Number.isFinite), `${far}`).toBe(true);
      }
    }));
});

// From R: pnorm(-30, log.p = TRUE), dnbinom(3, size = 1e13, mu = 2, log = TRUE), and pnorm's tails at 20 and 20.1.
test.each([
  [{ family: "probit" }, { y: 1 }, -30, [], -454.3212439563],
  [{ family: "negative-binomial" }, { y: 3 }, Math.LN2, [1e13], -1.712317927548],
  [{ family: "gaussian", censoring: {} }, { y: 20, lower: 20, upper: 20.1 }, 0, [1], -204.0610183838],
])("%j keeps its digits in a far tail", (spec, row, at, parameters, exact) =>
  withArena((arena) => {
    const columns = Object.entries({ ...row, events: 1, offset: 0, frequencies: 1 });
    const outcomes = Object.fromEntries(columns.map(([name, value]) => [name, Float64Array.of(value)]));
    const likelihood = familyOf(spec).likelihood(setting, outcomes, arena);
    const eta = arena.doubles(8).fill(at, 0, 1);
    expect(likelihood.evaluate(eta, Float64Array.from(parameters)) + likelihood.logConstant).toBeCloseTo(exact, 8);
  }),
);
