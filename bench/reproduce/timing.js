// Table 6 of the 2015 paper: the time of its run on the arrhythmia data, and the time `auto` needs to be as precise.
import { range } from "#src/math/statistics.js";
import { count, rounded, table } from "./markdown.js";
import { ADAPTIVE_IMS } from "./methods.js";
import { Run, runMethod } from "./run.js";
import { Average, median, rootMeanSquareDistance } from "./scores.js";

const PUBLISHED = { sweeps: 400_000, burnIn: 40_000, seconds: 72_000 };
const AUTO_RUNS = 5;

/** Runs one chain of `auto` until its error is no more than `wanted`, or it has taken as long as `mostSeconds`. */
function matchPrecision(data, errorOf, wanted, mostSeconds, seed) {
  const run = new Run(data, { label: "auto", type: "auto" }, seed);
  const inclusions = new Average();
  do inclusions.add(run.sample(1).indicators);
  while (errorOf(inclusions) > wanted && run.seconds < mostSeconds);
  return { seconds: run.end().seconds, error: errorOf(inclusions) };
}

function measure(_form, { data, reference }) {
  const errorOf = (inclusions) => rootMeanSquareDistance(inclusions.value, reference.inclusions);
  const inclusions = new Average();
  const { seconds } = runMethod(data, ADAPTIVE_IMS, 0, PUBLISHED, (sample) => inclusions.add(sample.indicators));
  const error = errorOf(inclusions);
  const auto = range(AUTO_RUNS).map((seed) => matchPrecision(data, errorOf, error, seconds, seed));
  return { seconds, error, auto, referenceError: reference.error };
}

function render({ seconds, error, auto, referenceError: ownError }) {
  const times = auto.map((run) => run.seconds);
  const extremes = [Math.min(...times), Math.max(...times)].map((time) => rounded(time, 2));
  const rows = [
    [`Adaptive IMS, ${count(PUBLISHED.sweeps)} sweeps, as published`, count(PUBLISHED.seconds), ""],
    ["The same run here", count(seconds), error.toFixed(3)],
    [
      `\`auto\` to the same error: median of ${auto.length} runs (range)`,
      `${rounded(median(times), 2)} (${extremes.join(" to ")})`,
      median(auto.map((run) => run.error)).toFixed(3),
    ],
  ];
  return `## Time on the arrhythmia data (Table 6)

Each run is one chain, with its start and warm-up counted. The error is the root mean square distance of the inclusion probabilities from those of a separate run of \`auto\`, whose own Monte Carlo error is ${ownError.toFixed(3)}.

${table(["Run", "CPU seconds", "Error"], rows)}

The same run is ${rounded(PUBLISHED.seconds / seconds, 2)} times as quick here, but the paper's machine and code are of 2014 and are not described, so that ratio says little about the method. On this one machine, \`auto\` is ${rounded(seconds / median(times), 2)} times as quick as adaptive IMS.`;
}

export const timing = { measure, render, needsArrhythmia: true };
