// The speed of custom models and large mixtures, as Markdown. Each fit has a fresh process, and all its work counts.
//   node bench/custom/speed-of-custom.js [text in the names of rows]
import { cpus, loadavg } from "node:os";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { rounded, table } from "../reproduce/markdown.js";
import { fitInNewProcess } from "./cold-fit.js";

const random = new Random("bench");

function correlatedNormal(size) {
  const steps = range(size - 1).map((i) => `normal_lpdf(x[${i + 2}], 0.9 * x[${i + 1}], sqrt(0.19))`);
  const logLikelihood = ["normal_lpdf(x[1], 0, 1)", ...steps].join(" + ");
  return { model: { type: "custom", parameters: { x: { size, prior: "normal(0, 10)" } }, logLikelihood } };
}

function hierarchy(groups, each) {
  const effects = range(groups).map(() => random.normal());
  const group = range(groups * each).map((row) => row % groups);
  const parameters = {
    mu: { prior: "normal(0, 10)" },
    tau: { prior: "halfnormal(5)" },
    a: { by: "group", prior: "normal(mu, tau)" },
    sigma: { prior: "halfnormal(5)" },
  };
  return {
    data: { columns: { group, y: group.map((j) => effects[j] + random.normal()) } },
    model: { type: "custom", parameters, likelihood: "y ~ normal(a[group], sigma)" },
  };
}

function logistic(rows) {
  const x = range(rows).map(() => random.normal());
  const parameters = { a: { prior: "normal(0, 10)" }, b: { prior: "normal(0, 10)" } };
  return {
    data: { columns: { x, y: x.map((each) => Number(random.uniform() < 1 / (1 + Math.exp(-each)))) } },
    model: { type: "custom", parameters, likelihood: "y ~ bernoulli_logit(a + b * x)" },
  };
}

const GENERATED = {
  "A normal of 50 parameters, neighbours correlated at 0.9": correlatedNormal(50),
  "Logistic, 10,000 rows": logistic(10_000),
  "A centred hierarchy, 100 groups of 5 rows": hierarchy(100, 5),
  "The same, 4,997 groups of 4 rows": hierarchy(4997, 4),
  "Four separate normal components, 10,000 rows": {
    data: { columns: { y: range(10_000).map((row) => 10 * (row % 4) + random.normal()) } },
    model: { type: "normal-mixture", response: "y", components: 4 },
  },
};

console.log(`${cpus()[0].model}, Node ${process.versions.node}; load ${loadavg()[0].toFixed(1)} at the start.\n`);
const chosen = Object.entries(GENERATED).filter(([name]) => name.includes(process.argv[2] ?? ""));
const rows = chosen.map(([name, { data, model }]) => {
  const { seconds, diagnostics, logEvidence } = fitInNewProcess(data, model, 1).first;
  return [
    name,
    ...[seconds, diagnostics.minEss / seconds, logEvidence?.se ?? Number.NaN].map((figure) => rounded(figure)),
  ];
});
console.log(table(["Model", "CPU s to converge", "ESS per CPU s", "Error of the log evidence"], rows));
