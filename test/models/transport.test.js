// The transport map of a hierarchy: where it is used, and that it is a bijection with the right Jacobian and gradient.
import { determinant } from "ml-matrix";
import { expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { CustomDensities } from "#src/models/custom/custom-densities.js";
import { Job } from "../engine/drive.js";
import { CROSSED, CROSSED_FORMS, ONE_WAY, ONE_WAY_FORMS } from "../samplers/hierarchies.js";

const random = new Random("transport");
const drawPoint = (length, sd) => new Float64Array(length).map(() => sd * random.normal());
const slopeOf = (f, y, j) => (f(y.with(j, y[j] + 1e-6)) - f(y.with(j, y[j] - 1e-6))) / 2e-6;

test("of non-centred crossed effects has its inverse, Jacobian and gradient, and makes the effects standard normal", () => {
  const { problem, table } = new Job(CROSSED, { model: CROSSED_FORMS["non-centred"] });
  const density = new CustomDensities(problem.outline, table).posterior;
  const forward = (y) => {
    const x = y.slice();
    return { x, logJacobian: density.maps.reduce((total, map) => total + map.forward(x), 0) };
  };
  const heightAt = (coordinates, t) => {
    const point = { coordinates };
    density.evaluate(point);
    return point.logPrior + t * point.logLikelihood;
  };
  for (const sd of [0.5, 1, 1, 2]) {
    const [y, gradient] = [drawPoint(density.dimension, sd), new Float64Array(density.dimension)];
    const { x, logJacobian } = forward(y);
    const jacobian = range(y.length).map((i) => range(y.length).map((j) => slopeOf((at) => forward(at).x[i], y, j)));
    expect(Math.log(Math.abs(determinant(jacobian)))).toBeCloseTo(logJacobian, 4);
    density.adopt({ coordinates: x });
    for (const j of y.keys()) expect(x[j]).toBeCloseTo(y[j], 7);
    density.differentiate({ coordinates: y }, 0.3, gradient);
    for (const j of y.keys())
      expect(gradient[j]).toBeCloseTo(
        slopeOf((at) => heightAt(at, 0.3), y, j),
        3,
      );
    density.differentiate({ coordinates: y }, 1, gradient);
    for (const j of problem.outline.terrain.transport.quadratic.latents) expect(gradient[j]).toBeCloseTo(-y[j], 1);
  }
});

test.each([
  ["mass nearer to 0 than rounding allows", { tau: { prior: "gamma(0.001, 0.001)" } }],
  ["effects that are not normal", { a: { by: "g", prior: "student_t(3, mu, tau)" } }],
])("is not used for %s", (_, changed) => {
  const { centred } = ONE_WAY_FORMS;
  const model = { ...centred, parameters: { ...centred.parameters, ...changed } };
  const { terrain } = new Job(ONE_WAY, { model }).problem.outline;
  expect([terrain.transport, terrain.pseudoData.length]).toEqual([undefined, 12]);
});
