import fc from "fast-check";
import { expect, test } from "vitest";
import {
  invert,
  invertNear,
  negativeBinomialCumulative,
  normalCumulative,
  normalLogCumulative,
  poissonCumulative,
  studentCumulative,
} from "#src/math/cumulative.js";

const relativeError = (found, expected) => Math.abs(found / expected - 1);

test.each([
  [-37, 5.725571222524577e-300],
  [-12, 1.776482112077679e-33],
  [-7.5, 3.190891672910896e-14],
  [-3, 0.001349898031630095],
  [-2, 0.02275013194817921],
  [-1.99, 0.02329546775021183],
  [-0.1, 0.460172162722971],
  [0, 0.5],
  [1.96, 0.9750021048517796],
  [6, 0.9999999990134123],
])("normalCumulative(%d) is R's pnorm", (...row) => {
  expect(relativeError(normalCumulative(...row.slice(0, -1)), row.at(-1))).toBeLessThan(1e-12);
});

test.each([
  [-300, -45006.62273211866],
  [-7.5, -31.07589090289],
  [-1, -1.841021645009264],
  [0.5, -0.3689464152886565],
  [8, -6.220960574271787e-16],
])("normalLogCumulative(%d) is R's", (...row) => {
  expect(relativeError(normalLogCumulative(...row.slice(0, -1)), row.at(-1))).toBeLessThan(1e-12);
});

test.each([
  [0, 0.1, 0.9048374180359595],
  [3, 4.5, 0.3422959558345911],
  [60, 55, 0.7739458691361061],
  [60, 600, 1.72933661046896e-176],
  [61, 50, 0.9443192235848384],
  [61, 62, 0.4831099678792377],
  [61, 70, 0.1545208545146255],
  [61, 300, 1.617379292636276e-63],
  [1000, 1050, 0.06243337176002558],
  [1000, 1500, 3.31359757778935e-43],
  [1000000, 999000, 0.8415866764260702],
])("poissonCumulative(%d, %d) is R's ppois", (...row) => {
  expect(relativeError(poissonCumulative(...row.slice(0, -1)), row.at(-1))).toBeLessThan(row[0] > 60 ? 1e-5 : 1e-12);
});

test.each([
  [-10000, 4, 2.999999800000011e-16],
  [-30, 2.5, 0.0001455323545786978],
  [-2, 1, 0.1475836176504332],
  [-0.01, 30, 0.4960437462865889],
  [0, 4, 0.5],
  [3, 4, 0.9800290159641406],
  [-6, 1000000, 9.869249061772211e-10],
])("studentCumulative(%d, %d) is R's pt", (...row) => {
  expect(relativeError(studentCumulative(...row.slice(0, -1)), row.at(-1))).toBeLessThan(1e-9);
});

test.each([
  [0, 3, 0.5, 0.3779644730092272],
  [4, 3, 2, 0.7667200000000001],
  [2, 400, 30, 8.79731171961061e-33],
  [900, 1000, 1.3, 0.5716459992122229],
  [5, 20, 1000000000, 7.190884877304343e-5],
  [30000, 20000, 8, 0.9104692992324499],
])("negativeBinomialCumulative(%d, %d, %d) is R's pnbinom", (...row) => {
  expect(relativeError(negativeBinomialCumulative(...row.slice(0, -1)), row.at(-1))).toBeLessThan(1e-9);
});

test("no count is negative", () => {
  expect([poissonCumulative(-1, 2), negativeBinomialCumulative(-1, 2, 3)]).toEqual([0, 0]);
});

test("a quantile is found from far away, and that of a count is whole", () => {
  expect(invert(normalCumulative, 0.975, { from: -500, step: 1, resolution: 1e-9 })).toBeCloseTo(1.959963984540054, 8);
  const search = { from: 3, step: 2, resolution: 1 };
  expect([0.025, 0.975].map((p) => invert((k) => poissonCumulative(k, 100), p, search))).toEqual([81, 120]);
});

test("the secant search finds what bisection does from any guess, unless it says that it has not settled", () => {
  const within = (min, max) => fc.double({ min, max, noNaN: true });
  let settled = 0;
  const holds = (isCount, scale, probability, at, slope) => {
    const cumulative = isCount ? (y) => poissonCumulative(y, scale) : (y) => studentCumulative(y / scale, 4);
    const grid = { from: 3, step: 2, resolution: isCount ? 1 : 2 ** -8 };
    const found = invertNear(cumulative, probability, grid, { at, slope });
    if (Number.isNaN(found)) return;
    settled++;
    expect(found).toBe(invert(cumulative, probability, grid));
  };
  const given = [fc.boolean(), within(0.5, 20), within(0.01, 0.99), within(-10, 30), within(0.05, 2)];
  fc.assert(fc.property(...given, holds), { seed: 1, numRuns: 200 });
  expect(settled).toBeGreaterThan(100);
});

test("the finite sum for even degrees of freedom agrees with the incomplete beta function beside it", () => {
  for (const freedom of [2, 4, 10, 30])
    for (const t of [-1e200, -40, -6, -3.5, -1, 0, 0.3, 8])
      expect(studentCumulative(t, freedom)).toSatisfy(
        (found) => Math.abs(found - studentCumulative(t, freedom + 1e-11)) <= 1e-9 * found,
      );
});
