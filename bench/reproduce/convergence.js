// Section 5.2.1 of the 2015 paper: how quickly each sampler converges on synthetic logistic data.
import { dot, line } from "@observablehq/plot";
import { mean, range } from "#src/math/statistics.js";
import { SYNTHETIC_ROWS, synthetic, TEST_ROWS } from "./data.js";
import { count, spread, table } from "./markdown.js";
import { ADAPTIVE_IMS, across, among, CONVENTIONAL, contestants, GVS, KUO_MALLICK } from "./methods.js";
import { savePlot } from "./plot.js";
import { referencePosterior, runMethod, THINNING } from "./run.js";
import { Average, crossEntropy, meanDistance, rootMeanSquareDistance, rowDensities, selectionError } from "./scores.js";
import { acceptanceVerdicts, verdictAgainst } from "./verdicts.js";

const TRACE_POINTS = 30;
const PUBLISHED_ACCEPTANCE = { [ADAPTIVE_IMS.label]: "0.234", [GVS.label]: "0.864", [KUO_MALLICK.label]: "0.864" };

function traceRun(train, test, reference, method, seed, size) {
  const [inclusions, densities, trace] = [new Average(), new Average(), []];
  const stride = (size.sweeps - size.burnIn) / THINNING / TRACE_POINTS;
  const { learnt, ...ended } = runMethod(train, method, seed, size, (sample, seconds) => {
    inclusions.add(sample.indicators);
    densities.add(rowDensities(test, sample));
    if (inclusions.count % stride > 0) return;
    trace.push({ seconds, EP: selectionError(inclusions.value), CE: crossEntropy(densities.value) });
  });
  return {
    ...ended,
    ...trace.at(-1),
    trace,
    error: rootMeanSquareDistance(inclusions.value, reference.inclusions),
    meanError: meanDistance(learnt.means, reference.means),
    varianceError: meanDistance(learnt.variances, reference.variances),
  };
}

async function measure({ logistic: size }) {
  const [train, test] = [
    synthetic("logistic", SYNTHETIC_ROWS.logistic, "train 0"),
    synthetic("logistic", TEST_ROWS, "test 0"),
  ];
  const reference = await referencePosterior(train, size.reference);
  const methods = contestants(size.pilots).map((method) => ({
    ...method,
    runs: range(size.runs).map((seed) => traceRun(train, test, reference, method, seed, size)),
  }));
  return { size, methods, exactEP: selectionError(reference.inclusions) };
}

function traceFigure({ size, methods }, plotFolder, name, score) {
  const points = size.pilots.flatMap((pilot) =>
    methods
      .filter((method) => (method.pilot ?? pilot) === pilot)
      .reverse()
      .flatMap(({ label, runs }) =>
        runs.flatMap(({ trace }, run) => trace.map((point) => ({ ...point, label, pilot, run: `${label} ${run}` }))),
      ),
  );
  return savePlot(plotFolder, name, `${score} against CPU time for each sampler`, {
    series: [...new Set(methods.map(({ label }) => label))],
    x: { label: "CPU seconds" },
    y: { label: score, grid: true },
    fx: { label: null, tickFormat: (pilot) => `Pilot of ${count(pilot)}` },
    marks: [line(points, { x: "seconds", y: score, fx: "pilot", z: "run", stroke: "label", strokeWidth: 1 })],
  });
}

function momentFigure(learners, plotFolder) {
  const points = learners.flatMap((method) =>
    Object.entries({ Means: "meanError", Variances: "varianceError" }).map(([moment, key]) => ({
      moment,
      source: method.pilot ? `Pilot of ${count(method.pilot)}` : "Learnt",
      label: method.label,
      error: mean(across(method, key)),
    })),
  );
  return savePlot(plotFolder, "figure-5", "Errors of the pseudo-priors' means and variances", {
    series: [ADAPTIVE_IMS.label, GVS.label],
    height: 260,
    x: { label: null, domain: points.map(({ source }) => source) },
    y: { label: "Mean absolute error", type: "log", grid: true, nice: true, ticks: 4, tickFormat: "," },
    fx: { label: null },
    marks: [dot(points, { x: "source", y: "error", fx: "moment", fill: "label", r: 5 })],
  });
}

async function render(measured, plotFolder) {
  const { size, methods, exactEP } = measured;
  const [adaptive] = methods;
  const rows = methods.map((method) => [
    method.label,
    method.pilot ? count(method.pilot) : "",
    PUBLISHED_ACCEPTANCE[method.label] ?? "",
    spread(across(method, "acceptance")),
    spread(across(method, "EP"), 4),
    spread(across(method, "CE"), 4),
    spread(across(method, "error"), 4),
    mean(across(method, "seconds")).toFixed(1),
  ]);
  const learners = among(methods, ADAPTIVE_IMS, GVS);
  const momentRows = learners.map((method) => [
    method.pilot ? `Pilot run of ${count(method.pilot)}` : method.label,
    spread(across(method, "meanError"), 4),
    spread(across(method, "varianceError"), 4),
  ]);
  return `## Convergence on synthetic logistic data (Table 4, Figures 2, 3 and 5)

One data set of ${count(SYNTHETIC_ROWS.logistic)} rows, with ${size.runs} runs of ${count(size.sweeps)} sweeps for each sampler. A perfect sampler has EP ${exactEP.toFixed(4)} here, so EP alone does not show convergence. The error is the root mean square distance of the inclusion probabilities from those of a long run of \`auto\`. That of SSVS includes the difference between its posterior and the others'.

${table(["Sampler", "Pilot", "Published acceptance", "Acceptance", "EP", "CE", "Error", "CPU s"], rows)}

${await traceFigure(measured, plotFolder, "figure-2", "EP")}

${await traceFigure(measured, plotFolder, "figure-3", "CE")}

Figure 5 compares the pseudo-priors with each coefficient's posterior when it is included.

${table(["Pseudo-priors from", "Error of the means", "Error of the variances"], momentRows)}

${await momentFigure(learners, plotFolder)}

${[
  ...acceptanceVerdicts(methods, 0.864),
  verdictAgainst(
    "adaptive IMS converges fastest whatever the pilot's length, judged by the error.",
    adaptive,
    among(methods, ...CONVENTIONAL),
    "error",
  ),
  verdictAgainst("it learns the means better than a pilot run does.", adaptive, among(methods, GVS), "meanError"),
  verdictAgainst("it learns the variances better.", adaptive, among(methods, GVS), "varianceError"),
].join("\n")}`;
}

export const convergence = { measure, render };
