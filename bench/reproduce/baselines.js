// Tables 3 and 5 of the 2015 paper: Bayesian selection against the lasso and stepwise selection, on synthetic data.
import { withArena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { BASELINES } from "#src/regression/baselines/all-baselines.js";
import { outlineRegression } from "#src/regression/outline-regression.js";
import { RegressionModel } from "#src/regression/regression-model.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { regressionSchema } from "#src/spec/model.js";
import { SYNTHETIC_ROWS, synthetic, TEST_ROWS, tableOf } from "./data.js";
import { count, spread, table } from "./markdown.js";
import { ADAPTIVE_IMS } from "./methods.js";
import { Run, THINNING } from "./run.js";
import { job, SIDE_TURN } from "./saved-runs.js";
import { Average, crossEntropy, rowDensities, selectionError } from "./scores.js";
import { claim, exceeds, meanOf } from "./verdicts.js";

const LABELS = { bayes: "Adaptive IMS", lasso: "Lasso", stepwise: "Stepwise" };
const TABLES = {
  linear: {
    family: "gaussian",
    published: { bayes: [0.192, 2.195], lasso: [0.24, 2.2], stepwise: [0.27, 2.348] },
  },
  logistic: {
    family: "logistic",
    published: { bayes: [0.212, 0.316], lasso: [0.38, 0.323], stepwise: [0.29, 0.34] },
  },
};

function scoreBayes(train, test, seed, { sweeps, burnIn }) {
  const [inclusions, densities] = [new Average(), new Average()];
  const run = new Run(train, ADAPTIVE_IMS, seed, burnIn);
  for (let done = burnIn; done < sweeps; done += THINNING) {
    const sample = run.sample();
    inclusions.add(sample.indicators);
    densities.add(rowDensities(test, sample));
  }
  run.end();
  return { EP: selectionError(inclusions.value), CE: crossEntropy(densities.value) };
}

function scoreBaseline(name, train, test, seed) {
  const data = tableOf(train);
  const outline = outlineRegression(regressionSchema.parse(train.model), data, STANDARD_LIMITS);
  return withArena((arena) => {
    const baseline = new BASELINES[name](new RegressionModel(outline, data, arena), arena, new Random(name, seed));
    while (!baseline.isDone) baseline.step();
    const answer = baseline.answer();
    const chosen = [...answer.coefficients].map((value) => Number(value !== 0));
    return { EP: selectionError(chosen), CE: crossEntropy(rowDensities(test, answer)) };
  });
}

function jobsOf(name, { dataSets, ...length }) {
  const { family } = TABLES[name];
  return range(dataSets).map((seed) =>
    job(name, { seed, length }, SIDE_TURN, () => {
      const train = synthetic(family, SYNTHETIC_ROWS[family], `train ${seed}`);
      const test = synthetic(family, TEST_ROWS, `test ${seed}`);
      return {
        bayes: scoreBayes(train, test, seed, length),
        lasso: scoreBaseline("lasso", train, test, seed),
        stepwise: scoreBaseline("stepwise", train, test, seed),
      };
    }),
  );
}

const plan = (form) => ({ linear: jobsOf("linear", form.linear), logistic: jobsOf("logistic", form.logistic) });

function render(results) {
  const tables = Object.entries(results);
  const rows = tables.flatMap(([name, runs]) =>
    Object.entries(LABELS).map(([method, label]) => [
      `${label}, ${name}`,
      ...["EP", "CE"].flatMap((key, i) => [
        TABLES[name].published[method][i].toFixed(3),
        spread(runs.map((run) => run[method][key])),
      ]),
    ]),
  );
  const findings = (key) =>
    Object.fromEntries(
      tables.flatMap(([name, runs]) =>
        ["lasso", "stepwise"].map((rival) => [
          `${name} ${rival}`,
          exceeds(meanOf(runs.map((run) => run[rival][key] - run.bayes[key])), 0),
        ]),
      ),
    );
  const sizes = tables.map(
    ([name, runs]) => `${runs.length} ${name} data sets, with a run of ${count(runs[0].length.sweeps)} sweeps on each`,
  );
  return {
    claims: [
      claim("It selects better than the lasso and stepwise selection", "Tables 3 and 5", findings("EP")),
      claim("It predicts synthetic data better than they do", "Tables 3 and 5", findings("CE")),
    ],
    text: `## Against the lasso and stepwise selection (Tables 3 and 5)

There are ${sizes.join(", and ")}. The verdicts pair the methods by data set. The paper has one data set of each kind, and gives its worst of 10 runs of 30,000 and 200,000 sweeps.

${table(["Method and data", "Published EP", "EP", "Published CE", "CE"], rows)}

Where the lasso predicts as well or better, the likely cause is the paper's wide prior. With an sd of 10 or 3 against true coefficients of at most 1, it hardly shrinks what it includes, and the lasso does.`,
  };
}

export const baselines = { plan, render };
