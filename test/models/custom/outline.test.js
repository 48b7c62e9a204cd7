import { expect, test } from "vitest";
import { outlineCustom } from "#src/models/custom/custom-outline.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { codesOf, Job, refusalOf } from "../../engine/drive.js";
import { tableOf } from "../../support/tables.js";

const DATA = { y: [1, 2.5, -3, 4], "x.1": [1, Number.NaN, 3, 4], group: [..."abca"], sick: ["no", "yes", "no", "no"] };
const PRIORS = { a: { prior: "normal(0, 1)" }, s: { prior: "halfnormal(1)" } };
const custom = (model) => ({ model: { type: "custom", parameters: PRIORS, ...model } });
const withA = (a) => ({ parameters: { ...PRIORS, a }, likelihood: "y ~ normal(a, s)" });
const outlineOf = (model) => new Job(DATA, custom(model)).problem.outline;

test.each([
  [{}, "model", /exactly one/],
  [{ likelihood: "y ~ normal(a, s)", logLikelihood: "a" }, "model", /exactly one/],
  [{ logDensity: "a" }, "model.parameters.a.prior", /whole density/],
  [withA({}), "model.parameters.a.prior", /needs a prior/],
  [withA({ prior: "normal(0, 1)", upper: "s" }), "model.parameters.a", /write truncated/],
  [withA({ prior: "flat", upper: "1 -" }), "model.parameters.a.upper", /position 4/],
  [withA({ prior: "dirichlet(1)" }), "model.parameters.a.prior", /prior of a vector/],
  [withA({ prior: "dirichlet(1)", size: 3, initial: 1 }), "model.parameters.a.prior", /takes no "initial"/],
  [withA({ prior: "lkj(2)", size: [2, 3] }), "model.parameters.a.prior", /square matrix/],
  [withA({ prior: "normal([1, 2], 1)", size: 3 }), "model.parameters.a.prior", /list of 2.*each of 3 elements/],
  [withA({ prior: "gp(0, 1, 1)", size: 3 }), "model.parameters.a.prior", /Give a "by"/],
  [{ likelihood: ["y ~ normal(a, s)", "y ~ nromal(a, s)"] }, "model.likelihood.1", /Did you mean "normal"/],
  [{ likelihood: "sick + 1 ~ categorical([s, s])" }, "model.likelihood", /do not add up to 1/],
  [{ likelihood: "y ~ gp(a, exp(other(y) - y), 9000)" }, "model.likelihood", /change places/],
  [{ likelihood: "sick ~ categorical_logit([a, 0])" }, "model.likelihood", /from 1 to 2 here, and "sick" has 0/],
  [{ likelihood: "y ~ gp(a, -s, 0)" }, "model.likelihood", /not positive definite/],
  [{ likelihood: "[y, y] ~ multi_normal(a, s, [[2, 0], [0, 1]])" }, "model.likelihood", /1 on its diagonal/],
  [{ define: { m: "lag(m, 1)" }, likelihood: "y ~ normal(m, s)" }, "model.define.m", /lag\(x, k, start\)/],
  [
    { define: { m: "lag(m + 'x.1', 1, a)" }, likelihood: "y ~ normal(m, s)" },
    "model.define.m",
    /row 3.*rest of its series/,
  ],
  [{ define: { m: "lag(m - mean(m), 1, a)" }, likelihood: "y ~ normal(m, s)" }, "model.define.m", /own sum or mean/],
  [
    { states: { m: { start: "a", rate: "m" } }, likelihood: "y ~ normal(m, s)" },
    "model.series.time",
    /column of times/,
  ],
  [
    { series: { time: "y" }, states: { m: { start: "a", rate: "m" } }, likelihood: "y ~ normal(m, s)" },
    "model.series.time",
    /row 3.*Sort each series/,
  ],
  [
    { series: { time: "x.1" }, states: { m: { start: "1 + s", rate: "m^2" } }, likelihood: "y ~ normal(m, s)" },
    "model.states.m.rate",
    /could not be solved/,
  ],
  [
    { series: { time: "x.1" }, states: { m: { start: "m", rate: "a" } }, likelihood: "y ~ normal(m, s)" },
    "model.states.m.start",
    /before it has been worked out/,
  ],
  [
    { hidden: { k: { start: "[0.5, 0.5]" } }, likelihood: "y ~ normal(lag(k, 1), s)" },
    "model.likelihood",
    /summed out/,
  ],
  [
    { hidden: { k: { start: "[0.5, 0.5]", transition: "[[1, 0]]" } }, likelihood: "y ~ normal(k, s)" },
    "model.hidden.k.transition",
    /2 rows of 2/,
  ],
  [withA({ prior: "normal(y, 1)" }), "model.parameters.a.prior", /"y" is a column.*mean\(y\)/],
  [withA({ prior: "normal(a, 1)" }), "model.parameters.a.prior", /circle: a, a/],
  [withA({ prior: "normal(1, s)", lower: 0 }), "model.parameters.a", /cannot be cut off/],
  [withA({ prior: "uniform(0, inf)" }), "model.parameters.a.prior", /Write flat/],
  [withA({ prior: "normal(0, 1)", lower: 5 }), "model.parameters.a", /less than 1%/],
  [withA({ prior: "normal(0, 1)", lower: 1, upper: 1 }), "model.parameters.a.lower", /less than upper/],
  [withA({ prior: "beta(1, 1)", initial: [0.5, 1] }), "model.parameters.a.initial", /between 0 and 1/],
  [withA({ prior: "gamma(-1, 1)" }), "model.parameters.a.prior", /"gamma\(-1, 1\)" of "a" has no density/],
  [{ likelihood: "y ~ nromal(a, s)" }, "model.likelihood", /position 5 .*Did you mean "normal"/],
  [{ likelihood: "y = normal(a, s)" }, "model.likelihood", /position 3 .*Expected ~/],
  [{ likelihood: "y ~ normal(a * sik, s)" }, "model.likelihood", /position 16 .*Did you mean "sick"/],
  [{ likelihood: "group ~ normal(a, s)" }, "data", /"group" is text/],
  [{ likelihood: "y ~ poisson(s)" }, "model.likelihood", /in row 2, where "y" is 2.5/],
  [
    { likelihood: "y ~ normal(a * 'x.1' + log(y), s)" },
    "model.likelihood",
    /"log\(y\)" \(position 24\) is NaN in row 3/,
  ],
  [{ logLikelihood: "s + sum(sqrt(y))" }, "model.logLikelihood", /"sqrt\(y\)" .* in row 3/],
  [{ parameters: { a: {} }, logDensity: "-(y - a)^2" }, "model.logDensity", /Put sum/],
  [{ parameters: { a: {} }, logDensity: "a + log(-1 - a^2)" }, "model.logDensity", /"log\(-1 - a\^2\)" .* is NaN/],
])("refuses %j", (model, path, message) => {
  expect(refusalOf(DATA, custom(model))).toEqual({ status: 422, path, message: expect.stringMatching(message) });
});

test("drops only the rows with a gap in a column that is used", () => {
  expect(outlineOf({ likelihood: "sick ~ bernoulli(inv_logit(a * y))" }).data.rowsUsed).toBe(4);
  const gappy = outlineOf({ likelihood: "y ~ normal(a * 'x.1', s)" });
  expect([...gappy.rows]).toEqual([0, 2, 3]);
  expect(codesOf(gappy)).toEqual(["rows_dropped"]);
});

test("warns of a name that is both a parameter and a column, and of data that are not used", () => {
  const parameters = { y: { prior: "normal(0, 1)" } };
  expect(codesOf(outlineOf({ parameters, likelihood: "'y' ~ normal(y, 1)" }))).toEqual(["name_shared"]);
  expect(codesOf(outlineOf({ logLikelihood: "-a^2" }))).toEqual(["data_unused"]);
});

test("refuses an expression whose columns would pass the limit on cells", () => {
  const { model } = custom({ logLikelihood: `${"sin(".repeat(50)}a * y${")".repeat(50)}` });
  expect(() => outlineCustom(model, tableOf(DATA), { ...STANDARD_LIMITS, cells: 150 }, "nothing", 600)).toThrow(
    /MAX_CELLS/,
  );
});
