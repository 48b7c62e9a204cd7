// Chapter 4 of the thesis: adaptive against conventional Gibbs variable selection.
import { areaY, boxX, line } from "@observablehq/plot";
import { mean, range, sum, variance } from "#src/math/statistics.js";
import { synthetic } from "./data.js";
import { mixingRun } from "./inefficiency.js";
import { count, rounded, spread, table } from "./markdown.js";
import { ADAPTIVE_GVS, GVS, SQUARED_GVS } from "./methods.js";
import { savePlot } from "./plot.js";
import { referencePosterior, runMethod, THINNING } from "./run.js";
import {
  Average,
  inefficiency,
  meanDistance,
  meanInefficiencies,
  median,
  rowDensities,
  selectionError,
} from "./scores.js";
import { allOf, isLower, verdict } from "./verdicts.js";

const METHODS = [ADAPTIVE_GVS, ...[GVS, SQUARED_GVS].map((method) => ({ ...method, pilot: 10_000, startsFull: true }))];
const SERIES = METHODS.map(({ label }) => label);
const ROWS = 300;
const TRACE_POINTS = 60;
/** Figure 4.5 shows the variables whose inclusion probabilities are nearest one half. */
const DOUBTFUL_VARIABLES = 10;

async function measureSynthetic({ thesisSynthetic: size }) {
  const data = synthetic("logistic", ROWS, "thesis");
  const stride = (size.sweeps - size.burnIn) / THINNING / TRACE_POINTS;
  const traceOf = (method, seed) => {
    const [inclusions, errors] = [new Average(), []];
    runMethod(data, method, seed, size, ({ indicators }) => {
      inclusions.add(indicators);
      if (inclusions.count % stride === 0) errors.push(indicators.length * selectionError(inclusions.value));
    });
    return errors;
  };
  const { inclusions } = await referencePosterior(data, size.reference);
  return {
    size,
    exact: inclusions.length * selectionError(inclusions),
    traces: METHODS.map((method) => range(size.runs).map((seed) => traceOf(method, seed))),
  };
}

async function renderSynthetic({ size, exact, traces }, plotFolder) {
  const points = traces.flatMap((runs, m) =>
    range(TRACE_POINTS).map((point) => {
      const errors = runs.map((trace) => trace[point]);
      const sweeps = ((point + 1) * (size.sweeps - size.burnIn)) / TRACE_POINTS;
      return { label: SERIES[m], sweeps, error: mean(errors), sd: Math.sqrt(variance(errors)) };
    }),
  );
  const [adaptive, conventional, squared] = SERIES.map((label) => points.findLast((point) => point.label === label));
  const finals = traces.map((runs) => runs.map((trace) => trace.at(-1)));
  const band = {
    x: "sweeps",
    y1: (p) => p.error - p.sd,
    y2: (p) => p.error + p.sd,
    z: "label",
    fill: "label",
    fillOpacity: 0.15,
  };
  const figure = await savePlot(plotFolder, "figure-4-1", "The error's mean and standard deviation over runs", {
    series: SERIES,
    x: { label: "Sweeps after burn-in" },
    y: { label: "Total error of the inclusion probabilities", grid: true },
    marks: [areaY(points, band), line(points, { x: "sweeps", y: "error", stroke: "label" })],
  });
  const rows = [adaptive, conventional, squared].map(({ label, error, sd }) => [
    label,
    error.toFixed(2),
    sd.toFixed(2),
  ]);
  return `## Thesis, chapter 4: synthetic data (Figure 4.1)

One logistic data set of ${ROWS} rows, with ${size.runs} runs of ${count(size.sweeps)} sweeps. The total error is 100 times EP, and a perfect sampler's is ${exact.toFixed(1)}, by a long run of \`auto\`. Every run starts with all the variables in. The thesis gives a plot and no figures.

${table(["Sampler", "Final total error", "Its standard deviation over runs"], rows)}

${figure}

${[
  verdict("the mean error of adaptive GVS is lower than that of GVS.", isLower(finals[0], finals[1])),
  verdict("its standard deviation is much smaller: at most half.", adaptive.sd < conventional.sd / 2),
].join("\n")}

All three sample one posterior, so their errors tend to the same value, and a lower one is not a sign of better mixing. The spread over runs is the fairer measure.`;
}

function measureArrhythmia({ thesisArrhythmia: size }, { data, reference }) {
  const doubt = (j) => Math.abs(reference.inclusions[j] - 0.5);
  const ranked = range(data.x.length).sort((a, b) => doubt(a) - doubt(b));
  const ofDoubtful = (values) => ranked.slice(0, DOUBTFUL_VARIABLES).map((j) => values[j]);
  const runOf = (method, seed) => {
    const fits = [];
    const addFit = (sample) => fits.push(sum(rowDensities(data, sample)));
    const { learnt, ...run } = mixingRun(data, reference, method, seed, size, addFit);
    const distance = (key, scale) =>
      meanDistance(ofDoubtful(learnt[key]).map(scale), ofDoubtful(reference[key]).map(scale));
    return {
      ...run,
      predictive: inefficiency(fits),
      meanError: distance("means", Number),
      sdError: distance("variances", Math.sqrt),
    };
  };
  return { size, methods: METHODS.map((method) => range(size.runs).map((seed) => runOf(method, seed))) };
}

async function renderArrhythmia({ size, methods }, plotFolder) {
  const across = (runs, key) => runs.map((run) => run[key]);
  const row = (name, key, decimals) => [name, ...methods.map((runs) => spread(across(runs, key), decimals))];
  const beats = (key) => isLower(across(methods[0], key), across(methods[1], key));
  const factors = methods.map(meanInefficiencies);
  const points = factors.flatMap((all, m) => all.filter(Boolean).map((factor) => ({ label: SERIES[m], factor })));
  const figure = await savePlot(plotFolder, "figure-4-3", "Box plots of the indicators' inefficiency factors", {
    height: 180,
    marginLeft: 100,
    x: { label: "Inefficiency factor", type: "log", grid: true },
    y: { label: null, domain: SERIES },
    marks: [boxX(points, { x: "factor", y: "label" })],
  });
  const rows = [
    ["Published acceptance", "0.2328", "", ""],
    row("Acceptance", "acceptance", 4),
    ["Published IF of the predictive distribution", "154.7", "321.5", ""],
    row("IF of the predictive distribution", "predictive", 1),
    ["Median IF of the indicators", ...factors.map((all) => rounded(median(all)))],
    row("Error of the inclusion probabilities", "error", 3),
    row("Error of the pseudo-priors' means", "meanError", 2),
    row("Error of the pseudo-priors' standard deviations", "sdError", 2),
  ];
  return `## Thesis, chapter 4: arrhythmia data (Figures 4.3 to 4.5)

Each sampler makes ${size.runs} runs of ${count(size.sweeps)} sweeps, of which ${count(size.burnIn)} are burn-in. The predictive distribution is followed through the sum of the rows' likelihoods. The pseudo-priors are those of the ${DOUBTFUL_VARIABLES} variables whose inclusion probabilities are nearest one half.

${table(["", ...SERIES], rows)}

${figure}

${[
  verdict(
    "the indicators' IFs are lower under adaptive GVS, judged by their median.",
    median(factors[0]) < median(factors[1]),
  ),
  verdict("so is the IF of the predictive distribution.", beats("predictive")),
  verdict(
    "the learnt moments are nearer the posterior's than the pilot's are.",
    allOf([beats("meanError"), beats("sdError")]),
  ),
].join("\n")}`;
}

export const thesisSynthetic = { measure: measureSynthetic, render: renderSynthetic };
export const thesisArrhythmia = { measure: measureArrhythmia, render: renderArrhythmia, needsArrhythmia: true };
