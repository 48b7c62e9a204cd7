// Section 5.2.2 of the 2015 paper: how well each sampler mixes on the arrhythmia data.
import { dot } from "@observablehq/plot";
import { mean, range } from "#src/math/statistics.js";
import { count, rounded, spread, table } from "./markdown.js";
import { ADAPTIVE_IMS, across, among, CONVENTIONAL, contestants, GVS, KUO_MALLICK, SSVS } from "./methods.js";
import { savePlot } from "./plot.js";
import { runMethod, THINNING } from "./run.js";
import { Average, indicatorInefficiencies, meanInefficiencies, median, rootMeanSquareDistance } from "./scores.js";
import { acceptanceVerdicts, verdict, verdictAgainst } from "./verdicts.js";

const PUBLISHED_ACCEPTANCE = { [ADAPTIVE_IMS.label]: "0.233", [GVS.label]: "0.74", [KUO_MALLICK.label]: "0.74" };

/** One run, with each indicator's inefficiency factor and the error of the inclusion probabilities. */
export function mixingRun(data, reference, method, seed, size, visit) {
  const [samples, inclusions] = [[], new Average()];
  const ended = runMethod(data, method, seed, size, (sample) => {
    samples.push(Uint8Array.from(sample.indicators));
    inclusions.add(sample.indicators);
    visit?.(sample);
  });
  const error = rootMeanSquareDistance(inclusions.value, reference.inclusions);
  return { ...ended, factors: indicatorInefficiencies(samples), error };
}

function measure({ arrhythmia: size }, { data, reference }) {
  const methods = contestants(size.pilots).map((method) => ({
    ...method,
    runs: range(size.runs).map((seed) => mixingRun(data, reference, method, seed, size)),
  }));
  return { size, methods };
}

/** Variables are in the order of adaptive IMS's factors, so that the other samplers' can be seen against a curve. */
function figure({ size, methods }, plotFolder) {
  const own = meanInefficiencies(methods[0].runs);
  const order = range(own.length).sort((a, b) => own[a] - own[b]);
  const points = size.pilots.flatMap((pilot) =>
    methods
      .filter((method) => (method.pilot ?? pilot) === pilot)
      .reverse()
      .flatMap(({ label, runs }) => {
        const factors = meanInefficiencies(runs);
        return order.flatMap((j, rank) => (factors[j] && own[j] ? [{ label, pilot, rank, factor: factors[j] }] : []));
      }),
  );
  return savePlot(plotFolder, "figure-6", "Each indicator's inefficiency factor under each sampler", {
    series: [...new Set(methods.map(({ label }) => label))],
    x: { label: "Variables, ranked by their factor under adaptive IMS" },
    y: { label: "Inefficiency factor", type: "log", grid: true },
    fx: { label: null, tickFormat: (pilot) => `Pilot of ${count(pilot)}` },
    marks: [dot(points, { x: "rank", y: "factor", fx: "pilot", fill: "label", r: 1.7 })],
  });
}

async function render(measured, plotFolder) {
  const { size, methods } = measured;
  const [adaptive] = methods;
  const own = meanInefficiencies(adaptive.runs);
  const shareBeaten = ({ runs }) =>
    mean(meanInefficiencies(runs).flatMap((factor, j) => (factor && own[j] ? [Number(own[j] < factor)] : [])));
  const rows = methods.map((method) => [
    method.label,
    method.pilot ? count(method.pilot) : "",
    PUBLISHED_ACCEPTANCE[method.label] ?? "",
    spread(across(method, "acceptance")),
    rounded(median(meanInefficiencies(method.runs))),
    method === adaptive ? "" : `${count(100 * shareBeaten(method))}%`,
    count(mean(across(method, "factors").map((factors) => factors.filter((factor) => factor === null).length))),
    spread(across(method, "error")),
    count(mean(across(method, "seconds"))),
  ]);
  const header = [
    "Sampler",
    "Pilot",
    "Published acceptance",
    "Acceptance",
    "Median IF",
    "IMS lower for",
    "Stuck",
    "Error",
    "CPU s",
  ];
  return `## Mixing on the arrhythmia data (Table 7, Figure 6)

Each sampler makes ${size.runs} runs of ${count(size.sweeps)} sweeps. The inefficiency factor (IF) of an indicator is the number of kept samples that are worth one independent draw. It is estimated from ${count((size.sweeps - size.burnIn) / THINNING)} samples, and comes out too low for a chain that has not converged. A stuck indicator never changes in a run, and is left out, as in the paper. The error, measured against \`auto\` as above, has neither weakness.

${table(header, rows)}

${await figure(measured, plotFolder)}

${[
  ...acceptanceVerdicts(methods, 0.74),
  verdict(
    "every IF is lower under adaptive IMS than under GVS, Kuo-Mallick and SSVS.",
    among(methods, GVS, KUO_MALLICK, SSVS).every((method) => shareBeaten(method) === 1),
  ),
  verdictAgainst(
    "adaptive IMS is the most efficient, judged by the error.",
    adaptive,
    among(methods, ...CONVENTIONAL),
    "error",
  ),
].join("\n")}

Some indicators change only a few times in a run, so their IFs are noisy, and a sampler that is better on the whole can lose on many single variables. The fewer and shorter the runs, the harder the claim about every IF is to meet.`;
}

export const inefficiency = { measure, render, needsArrhythmia: true };
