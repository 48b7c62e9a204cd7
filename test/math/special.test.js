import { expect, test } from "vitest";
import {
  inverseLogit,
  logAddExp,
  logBeta,
  logGamma,
  logit,
  normalCumulative,
  normalLogDensity,
  poissonCumulative,
  softplus,
} from "#src/math/special.js";

test.each([
  [1e-8, 18.42068073818021],
  [0.5, 0.5723649429247001],
  [1, 0],
  [3.7, 1.428072326665388],
  [9.99, 12.77931521435019],
  [10, 12.80182748008147],
  [171.5, 709.1431630309283],
  [1000000000, 19723265827.50372],
])("logGamma(%d) is R's lgamma", (x, expected) => {
  expect(Math.abs(logGamma(x) - expected)).toBeLessThan(1e-14 * Math.max(1, expected));
});

test.each([
  [-7.5, 3.190891672910896e-14],
  [-3, 0.001349898031630095],
  [-0.1, 0.460172162722971],
  [0, 0.5],
  [1.96, 0.9750021048517796],
  [6, 0.9999999990134123],
  [9, 1],
])("normalCumulative(%d) is R's pnorm", (z, expected) => {
  expect(Math.abs(normalCumulative(z) - expected)).toBeLessThan(1e-12);
});

test.each([
  [0, 0.1, 0.9048374180359595],
  [3, 4.5, 0.3422959558345911],
  [60, 55, 0.7739458691361061],
  [60, 800, 7.302131851462865e-256],
  [61, 50, 0.9443192235848384],
  [61, 70, 0.1545208545146255],
  [1000, 1050, 0.06243337176002558],
  [1000000, 999000, 0.8415866764260702],
])("poissonCumulative(%d, %d) is R's ppois", (count, mean, expected) => {
  expect(Math.abs(poissonCumulative(count, mean) - expected)).toBeLessThan(count > 60 ? 1e-4 : 1e-13);
});

test("the small functions are right, and hold at the extremes", () => {
  expect(logBeta(2, 3)).toBeCloseTo(-Math.log(12), 13);
  expect(normalLogDensity(3, 1, 2)).toBeCloseTo(Math.log(Math.exp(-0.5) / Math.sqrt(8 * Math.PI)), 14);
  expect(logit(inverseLogit(-3))).toBeCloseTo(-3, 13);
  expect([-800, 0, 800].map(inverseLogit)).toEqual([0, 0.5, 1]);
  expect([-800, 0, 800].map(softplus)).toEqual([0, Math.LN2, 800]);
  expect(logAddExp(-1000, -1000 + Math.log(3))).toBeCloseTo(-1000 + Math.log(4), 12);
  expect([logAddExp(-Infinity, -Infinity), logAddExp(-Infinity, 2)]).toEqual([-Infinity, 2]);
  expect([logGamma(0), logGamma(-1), poissonCumulative(-1, 2)]).toEqual([Infinity, Number.NaN, 0]);
});
