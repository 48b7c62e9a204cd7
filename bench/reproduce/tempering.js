// Chapter 3 of the thesis: adaptive parallel tempering on four normals, and against fixed ladders on a mixture of six.
import { dot, line, ruleX, ruleY } from "@observablehq/plot";
import { kindOf } from "#src/engine/kinds/index.js";
import { Arena } from "#src/math/kernels/arena.js";
import { Random } from "#src/math/random.js";
import { mean, range, sum, variance } from "#src/math/statistics.js";
import { Observation, quantityCount } from "#src/models/observation.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { samplerSchema } from "#src/spec/sampler.js";
import { specSchema } from "#src/spec/spec.js";
import { MEANS, sixNormals } from "../six-normals.js";
import { rounded, spread, table } from "./markdown.js";
import { savePlot } from "./plot.js";

const SIZES = {
  quick: { fourNormalsRuns: 10, mixtureRuns: 5, mixtureIterations: 100_000 },
  full: { fourNormalsRuns: 50, mixtureRuns: 10, mixtureIterations: 1_000_000 },
};
/** The thesis discards the first half of each run, and keeps every 50th draw. */
const THIN = 50;
const FOUR_NORMALS_ITERATIONS = 300_000;
const PUBLISHED = {
  inverseTemperatures: [1, 0.328, 0.108, 0.0307, 0.00937],
  swapRates: [0.501, 0.507, 0.499, 0.498],
  varianceSums: [32.26, 41.86, 245.8, 1124, 8704],
  costRatios: [1.428 / 1.383, 9.729 / 9.487],
};

const MODES = ["0, 1|44, 7", "44, 7|0, 1", "0, 1|-44, 7", "-44, 7|0, 1"].map((mode) => mode.split("|"));
const FOUR_NORMALS = {
  model: {
    type: "custom",
    parameters: { x: { initial: 0 }, y: { initial: 44 } },
    logDensity: `logsumexp(${MODES.map(([x, y]) => `normal_lpdf(x, ${x}) + normal_lpdf(y, ${y})`).join(", ")})`,
  },
};
const ADAPTIVE = { type: "adaptive-pt" };
const AS_PUBLISHED = { ...ADAPTIVE, initialVariance: 300 };

/** Runs one chain, and shows `watch` its rungs before each iteration. */
function runChain({ model, table: data }, settings, iterations, seed, watch = () => {}) {
  const spec = specSchema.parse({ model });
  const kind = kindOf(spec.model);
  const outline = kind.outline(spec, data, STANDARD_LIMITS);
  const arena = new Arena();
  const context = { random: new Random("chapter 3", seed), arena, warmup: iterations / 2, chain: 0, chains: 1 };
  const sampler = kind.samplers[settings.type].create(
    kind.build(outline, data, arena),
    context,
    samplerSchema.parse(settings),
  );
  const { rungs } = sampler.state;
  const observation = new Observation(quantityCount(outline));
  const draws = [];
  sampler.start();
  const start = process.cpuUsage();
  for (let iteration = 0; iteration < iterations; iteration++) {
    watch(rungs, iteration);
    sampler.step(iteration);
    if (iteration < context.warmup || iteration % THIN !== 0) continue;
    observation.clear();
    sampler.observe(observation);
    draws.push(observation.draw.values.slice(1, observation.draw.count));
  }
  const { user, system } = process.cpuUsage(start);
  arena.release();
  return { rungs, draws, swapRates: sampler.report().tempering.swapRates, seconds: (user + system) / 1e6 };
}

function fixedAt(rungs) {
  return {
    type: "pt",
    inverseTemperatures: rungs.map(({ inverseTemperature }) => inverseTemperature),
    proposalVariances: rungs.map(({ proposalVariances }) => [...proposalVariances]),
  };
}

const extremes = (values, show = rounded) =>
  [...new Set([show(Math.min(...values)), show(Math.max(...values))])].join(" to ");
const centred = (values, digits = 3) => `${rounded(mean(values), digits)} (${rounded(Math.sqrt(variance(values)), 2)})`;

async function fourNormals({ fourNormalsRuns }, plotFolder) {
  const runs = range(fourNormalsRuns).map((seed) => {
    const seen = { firstCut: Infinity, hottest: [] };
    const run = runChain(FOUR_NORMALS, AS_PUBLISHED, FOUR_NORMALS_ITERATIONS, seed, (rungs, iteration) => {
      if (rungs.length < 25) seen.firstCut = Math.min(seen.firstCut, iteration);
      if (iteration >= FOUR_NORMALS_ITERATIONS / 2 && iteration % THIN === 0)
        seen.hottest.push([...rungs.at(-1).point.coordinates]);
    });
    return { ...run, ...seen };
  });
  const rows = PUBLISHED.inverseTemperatures.map((published, rung) => {
    const having = runs.filter(({ rungs }) => rungs.length > rung);
    const ours = (of) => (having.length > 1 ? centred(having.map(of)) : "");
    return [
      `${rung + 1} (${having.length} runs)`,
      published,
      rung === 0 ? 1 : ours(({ rungs }) => rungs[rung].inverseTemperature),
      PUBLISHED.swapRates[rung - 1] ?? "",
      rung === 0 ? "" : ours(({ swapRates }) => swapRates[rung - 1]),
      rounded(PUBLISHED.varianceSums[rung], 4),
      ours(({ rungs }) => sum(rungs[rung].proposalVariances)),
    ];
  });
  const modeOf = ([x, y]) => (Math.abs(y) > Math.abs(x) ? 1 - Math.sign(y) : 2 - Math.sign(x));
  const shares = runs.flatMap(({ draws }) =>
    range(4).map((mode) => mean(draws.map((draw) => Number(modeOf(draw) === mode)))),
  );
  const pointsOf = (rung, draws) => draws.filter((_, i) => i % 4 === 0).map(([x, y]) => ({ rung, x, y }));
  const series = ["Hottest rung", "Target"];
  const plot = await savePlot(plotFolder, "four-normals", "Draws from the target and from the hottest rung", {
    series,
    width: 480,
    height: 500,
    marks: [
      dot([...pointsOf(series[0], runs[0].hottest), ...pointsOf(series[1], runs[0].draws)], {
        x: "x",
        y: "y",
        fill: "rung",
        r: 1.3,
      }),
    ],
  });
  const header = [
    "Rung",
    "Inverse temperature: thesis",
    "Ours",
    "Swap rate with the rung before: thesis",
    "Ours",
    "Sum of proposal variances: thesis",
    "Ours",
  ];
  return `### Four normals (section 4.1, Figures 3.1 and 3.2)

Each of ${runs.length} runs has ${rounded(FOUR_NORMALS_ITERATIONS)} iterations and starts with 25 rungs, all in one mode. Standard deviations over the runs are in brackets.

${table(header, rows)}

The thesis's run was cut to 5 rungs after 30,000 iterations. Ours were first cut after ${extremes(runs.map(({ firstCut }) => firstCut))} iterations, and ended with ${extremes(runs.map(({ rungs }) => rungs.length))} rungs. Every swap rate lay within ${extremes(runs.flatMap(({ swapRates }) => swapRates))}, and each mode, whose true share is 0.25, held ${extremes(shares)} of a run's draws. The proposal variances depend on how many moves a rung makes between swaps, and so on the number of rungs kept.

${plot}`;
}

async function convergence(plotFolder) {
  const starts = [
    [0.99, 1e-4],
    [0.96, 300],
    [0.01, 1e6],
  ].map(([t, variance]) => ({ t, variance, name: `From ${t} and ${rounded(variance)}` }));
  const points = [];
  for (const [seed, { t, variance: initialVariance, name }] of starts.entries()) {
    let due = 0;
    runChain(
      FOUR_NORMALS,
      { ...ADAPTIVE, initialVariance },
      FOUR_NORMALS_ITERATIONS,
      `start ${seed}`,
      (rungs, iteration) => {
        if (iteration === 0) {
          const factor = t / rungs[1].inverseTemperature;
          for (const rung of rungs.slice(1)) rung.inverseTemperature *= factor;
        }
        if (iteration < due) return;
        due = 1.08 * iteration + 1;
        points.push({
          name,
          iteration: iteration + 1,
          t: rungs[1].inverseTemperature,
          variance: rungs[1].proposalVariances[0],
        });
      },
    );
  }
  const draw = (file, label, y, ...marks) =>
    savePlot(plotFolder, file, `${label} against the iteration`, {
      series: starts.map(({ name }) => name),
      x: { type: "log", label: "Iteration" },
      y: { type: "log", label, tickFormat: ",~g" },
      marks: [...marks, line(points, { x: "iteration", y, stroke: "name" })],
    });
  const ends = starts.map(({ name }) => points.findLast((point) => point.name === name));
  const published = ruleY([PUBLISHED.inverseTemperatures[1]], { strokeDasharray: "3 3" });
  return `### Convergence of the ladder and the variances (Figure 3.3)

The second rung starts from extreme inverse temperatures and proposal variances. It ends at inverse temperatures of ${extremes(ends.map(({ t }) => t))}, where the dashed line is the thesis's 0.328, and with a first variance of ${extremes(ends.map((end) => end.variance))}.

${await draw("ladder-convergence", "Inverse temperature of rung 2", "t", published)}

${await draw("variance-convergence", "First proposal variance of rung 2", "variance")}`;
}

/** Further rungs continue the ladder's last ratio, with the last rung's variances. */
function resized(rungs, change) {
  const [before, last] = rungs.slice(-2);
  const ratio = last.inverseTemperature / before.inverseTemperature;
  const added = range(Math.max(0, change)).map((i) => ({
    ...last,
    inverseTemperature: last.inverseTemperature * ratio ** (i + 1),
  }));
  return [...rungs, ...added].slice(0, Math.max(2, rungs.length + change));
}

const SHIFTS = [
  ["Fixed at what was learnt", (rungs) => rungs],
  ...[0.5, 3].map((by) => [
    `Log inverse temperatures × ${by}`,
    (rungs) => rungs.map((rung) => ({ ...rung, inverseTemperature: rung.inverseTemperature ** by })),
  ]),
  ...[0.1, 3].map((by) => [
    `Proposal sds × ${by}`,
    (rungs) =>
      rungs.map((rung) => ({ ...rung, proposalVariances: rung.proposalVariances.map((each) => each * by ** 2) })),
  ]),
  ["5 rungs fewer", (rungs) => resized(rungs, -5)],
  ["5 rungs more", (rungs) => resized(rungs, 5)],
];

async function sixComponents({ mixtureRuns, mixtureIterations }, plotFolder) {
  const problem = sixNormals();
  const errorOf = ({ draws }) =>
    Math.sqrt(mean(MEANS.map((_, k) => (mean(draws.map((draw) => draw[k])) - mean(MEANS)) ** 2)));
  const adaptive = range(mixtureRuns).map((seed) => runChain(problem, ADAPTIVE, mixtureIterations, seed));
  const fixed = SHIFTS.map(([name, shift]) => [
    name,
    adaptive.map(({ rungs }, seed) => runChain(problem, fixedAt(shift(rungs)), mixtureIterations, `${name} ${seed}`)),
  ]);
  const results = [["Adaptive", adaptive], ...fixed].map(([name, runs]) => {
    const errors = runs.map(errorOf);
    return { name, runs, errors, error: mean(errors), sd: Math.sqrt(variance(errors)) };
  });
  const [own] = results;
  const verdictOn = ({ error, sd }) => {
    const distance = (error - own.error) / (Math.hypot(sd, own.sd) / Math.sqrt(mixtureRuns));
    return Math.abs(distance) < 2 ? "no clear difference" : distance > 0 ? "worse" : "better";
  };
  const rows = results.map((result) => [
    result.name,
    spread(result.errors, 2),
    result === own ? "" : verdictOn(result),
    /^Log|^Proposal/.test(result.name) ? "worse" : result.name.endsWith("more") ? "no worse" : "",
    extremes(
      result.runs.flatMap(({ swapRates }) => swapRates),
      (rate) => rate.toFixed(2),
    ),
    spread(
      result.runs.map(({ seconds }) => seconds),
      1,
    ),
  ]);
  const plot = await savePlot(plotFolder, "six-normals", "The error of adaptive and of fixed tempering", {
    marginLeft: 190,
    x: { label: "RMSE of each run", zero: true },
    y: { label: null, domain: results.map(({ name }) => name) },
    marks: [
      ruleX([own.error], { strokeDasharray: "3 3" }),
      dot(
        results.flatMap(({ name, errors }) => errors.map((error) => ({ name, error }))),
        { x: "error", y: "name" },
      ),
    ],
  });
  return `### Six components: adaptive against fixed tempering (section 4.2, Figures 3.4 and 3.5)

There are ${mixtureRuns} runs of ${rounded(mixtureIterations)} iterations on one generated data set, where the thesis has 50 of 1,000,000. The adaptive runs kept ${extremes(adaptive.map(({ rungs }) => rungs.length))} rungs. Each fixed run takes an adaptive run's final ladder and variances, with one of them shifted; added rungs continue the last spacing, where the thesis adapts them. The error is the root mean square distance of the six posterior means from 2.5. The thesis gives its errors only as plots, so its finding stands beside ours, which calls a difference clear at two standard errors.

${table(["Ladder", "RMSE (sd)", "Against adaptive", "In the thesis", "Swap rates", "CPU seconds"], rows)}

${plot}`;
}

function costs() {
  const ratioOn = (problem, iterations) => {
    const pairs = range(10).map((seed) => {
      const adaptive = runChain(problem, ADAPTIVE, iterations, seed);
      return [adaptive.seconds, runChain(problem, fixedAt(adaptive.rungs), iterations, seed).seconds];
    });
    return sum(pairs.map(([adaptive]) => adaptive)) / sum(pairs.map(([, fixed]) => fixed));
  };
  const ours = [ratioOn(FOUR_NORMALS, 10_000), ratioOn(sixNormals(), 1000)];
  const rows = ["Four normals", "Six components"].map((name, i) => [
    name,
    PUBLISHED.costRatios[i].toFixed(2),
    ours[i].toFixed(2),
  ]);
  return `### The cost of adapting (Table 3.1)

The time of an adaptive run over that of a fixed one, both with 25 rungs, summed over ten runs. The cheaper the density, the more the learning steps show.

${table(["Target", "Thesis", "Ours"], rows)}`;
}

/** `form` is "quick" or "full". Resolves to a section of Markdown, and writes its plots into `plotFolder`. */
export async function reproduceTempering({ form, plotFolder }) {
  return [
    "## Adaptive parallel tempering (thesis, chapter 3)",
    "[Tempering](tempering.md) lists where `adaptive-pt` departs from the text. The galaxy densities of section 4.3 are not repeated here; that page times the samplers on the same posterior.",
    await fourNormals(SIZES[form], plotFolder),
    await convergence(plotFolder),
    await sixComponents(SIZES[form], plotFolder),
    costs(),
  ].join("\n\n");
}
