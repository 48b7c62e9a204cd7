// The further families and keys, with weights, with every sampler, and where zero inflation has two explanations.
import { expect, test } from "vitest";
import { regression as kind } from "#src/engine/kinds/regression-kind.js";
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { logSumExp } from "#src/math/special.js";
import { range, sum } from "#src/math/statistics.js";
import { RegressionModel } from "#src/regression/regression-model.js";
import { fitted, Job, named, regression } from "../../engine/drive.js";
import { FURTHER, furtherTable } from "./further-tables.js";
import { STRATIFIED, stratifiedTable } from "./strata-tables.js";

const rowsOf = (data, rows) =>
  Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, rows.map((row) => cells[row])]));

const PROBLEMS = [
  ...Object.entries(FURTHER).map(([name, [keys]]) => [name, keys, furtherTable(name, 80)]),
  ...["spells", "large sets"].map((name) => [name, STRATIFIED[name][0], rowsOf(stratifiedTable(name), range(80))]),
];

test.each(PROBLEMS)(
  "%s with weights, a curve and an interaction has the likelihood of its rows written out",
  (_, keys, data) => {
    const w = range(80).map((row) => 1 + (row % 3));
    const [tall, model] = [
      rowsOf(
        data,
        w.flatMap((times, row) => range(times).map(() => row)),
      ),
      { ...keys, interactions: true },
    ];
    const [weighted, written] = [
      [
        { ...data, w },
        { ...model, weights: "w" },
      ],
      [tall, model],
    ].map(([columns, spec]) => {
      const { problem, table } = new Job(columns, regression({ ...spec, curves: true }));
      return withArena((arena) => {
        const { design, likelihood, width } = new RegressionModel(problem.outline, table, arena);
        const [eta, columns, values] = [
          arena.doubles(design.columns.height),
          arena.integers(width),
          arena.doubles(width),
        ];
        columns.set(range(width));
        values.set(range(width).map((column) => 0.2 * Math.sin(1 + column)));
        design.columns.combine(eta, likelihood.offset, columns, values, width);
        const parameters = Float64Array.from(likelihood.own?.initial ?? [], () => 0.8);
        return likelihood.evaluate(eta, parameters) + likelihood.logConstant;
      });
    });
    expect(weighted).toBeCloseTo(written, 6);
  },
);

const OTHERS = Object.keys(kind.samplers).filter((type) => type !== "auto");
/** ALL_SAMPLERS=1 tries every pair, which takes minutes. Otherwise the samplers take turns. */
const samplersFor = (turn) => (process.env.ALL_SAMPLERS ? OTHERS : [OTHERS[turn % OTHERS.length]]);

test.each(PROBLEMS.map((problem, turn) => [problem[0], samplersFor(turn), ...problem.slice(1)]))(
  "%s has auto's posterior under %j",
  (_, types, keys, data) => {
    const run = { chains: 1, targetEss: 400 };
    const expected = fitted(data, keys, { run });
    for (const type of types) {
      const found = fitted(data, keys, {
        sampler: { type },
        run: { chains: 1, iterations: type === "tempered" ? 400 : 6000 },
      });
      for (const { name, inclusion } of expected.variables) {
        const { probability, mcse } = named(found.variables, name).inclusion;
        expect(Math.abs(probability - inclusion.probability), `${type}: ${name}`).toBeLessThan(
          0.02 + 4 * Math.hypot(mcse, inclusion.mcse),
        );
      }
      for (const { name, mean, sd, mcse } of expected.parameters) {
        const other = named(found.parameters, name);
        expect(Math.abs(other.mean - mean), `${type}: ${name}`).toBeLessThan(
          0.05 * sd + 4 * Math.hypot(mcse, other.mcse),
        );
      }
    }
  },
);

test("zeros that either a low mean or inflation explains are shared between the two as quadrature says", () => {
  // Every row with x = 1 is 0. A grid over the two intercepts and the two slopes gives each model's evidence.
  const random = new Random("rival zeros");
  const x = range(120).map((row) => row % 2);
  const y = x.map((each) => (each || random.uniform() < 0.1 ? 0 : 1 + random.below(5)));
  const prior = {
    coefficient: { type: "normal", sd: 4 },
    intercept: { sd: 2 },
    inclusion: { type: "bernoulli", probability: 0.1 },
  };
  const counts = y.filter((count) => count > 0);
  const [total, zeros] = [sum(counts), 60 - counts.length];
  const softplus = (z) => Math.log1p(Math.exp(z));
  const logZero = (eta, zeta) => Math.log(Math.exp(zeta) + Math.exp(-Math.exp(eta))) - softplus(zeta);
  const grid = (from, to, step) => range(Math.round((to - from) / step)).map((i) => from + i * step);
  const slopes = grid(-16, 16, 0.8).map((b) => [b, Math.log(0.8 / (4 * Math.sqrt(2 * Math.PI))) - (b * b) / 32]);
  const evidence = (ofMean, ofZeros) =>
    logSumExp(
      grid(0.6, 1.6, 0.1).flatMap((a) =>
        grid(-8, 2, 0.25).map((z) => {
          const ofPrior = -(a * a) / 8 + z - 2 * softplus(z);
          const ofFirst = total * a - counts.length * (Math.exp(a) + softplus(z)) + zeros * logZero(a, z);
          return (
            ofPrior +
            ofFirst +
            logSumExp(ofMean.flatMap(([b, u]) => ofZeros.map(([c, v]) => u + v + 60 * logZero(a + b, z + c))))
          );
        }),
      ),
    );
  const none = [[0, 0]];
  const logs = [evidence(slopes, none), evidence(none, slopes), evidence(slopes, slopes) + Math.log(1 / 9)];
  const [meanAlone, zerosAlone] = logs.map((each) => Math.exp(each - logSumExp(logs)));
  expect(Math.min(meanAlone, zerosAlone)).toBeGreaterThan(0.05);

  const { variables, diagnostics } = fitted({ x, y }, { zeroInflation: ["x"], standardize: false, prior });
  expect(diagnostics.converged).toBe(true);
  expect(Math.abs(named(variables, "x").inclusion.probability - (1 - zerosAlone))).toBeLessThan(0.04);
  expect(Math.abs(named(variables, "x@zero").inclusion.probability - (1 - meanAlone))).toBeLessThan(0.04);
});
