// The example of docs/several-modes.md: a drug's flip-flop kinetics, by quadrature, by Tempera and by CmdStan.
//   node bench/custom/several-modes.js [--seeds 3] [--without-stan]
import { parseArgs } from "node:util";
import { Random } from "#src/math/random.js";
import { normalLogDensity } from "#src/math/special.js";
import { mean, range, sum } from "#src/math/statistics.js";
import { rounded, table } from "../reproduce/markdown.js";
import { runStan } from "./cmdstan.js";
import { fitInNewProcess } from "./cold-fit.js";

const [DOSE, NOISE] = [100, 0.05];
/** The ODE's closed form, which neither sampler is given. */
const amountAt = (hour, ka, ke) =>
  DOSE * ka * (ka === ke ? hour * Math.exp(-ka * hour) : (Math.exp(-ke * hour) - Math.exp(-ka * hour)) / (ka - ke));

const random = new Random("flip-flop");
const hour = [0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12];
const level = hour.map((t) =>
  Number(((amountAt(t, 1.5, 0.25) / 10) * Math.exp(NOISE * random.normal())).toPrecision(3)),
);

const model = {
  type: "custom",
  parameters: {
    ka: { prior: "lognormal(log(0.7), 1)" },
    ke: { prior: "lognormal(log(0.5), 1)" },
    volume: { prior: "lognormal(log(6), 1)" },
  },
  series: { time: "hour", from: 0 },
  states: { gut: { start: `${DOSE}`, rate: "-ka * gut" }, body: { start: "0", rate: "ka * gut - ke * body" } },
  likelihood: `level ~ lognormal(log(body / volume), ${NOISE})`,
  derived: { absorbsFaster: "ka > ke" },
};

/** Sums over a grid in log ka and log ke. Given those, log volume is normal, and is integrated out. */
function quadrature() {
  const [step, n] = [0.005, hour.length];
  const grid = range(1000).map((i) => -2.5 + step * i);
  const totals = { mass: 0, absorbsFaster: 0, volume: 0 };
  for (const a of grid) {
    for (const e of grid) {
      const gaps = hour.map((t, i) => Math.log(amountAt(t, Math.exp(a), Math.exp(e)) / level[i]));
      const precision = 1 + n / NOISE ** 2;
      const v = (Math.log(6) + sum(gaps) / NOISE ** 2) / precision;
      const logPrior =
        normalLogDensity(a, Math.log(0.7), 1) +
        normalLogDensity(e, Math.log(0.5), 1) +
        normalLogDensity(v, Math.log(6), 1);
      const logLikelihood = sum(gaps.map((gap, i) => normalLogDensity(gap, v, NOISE) - Math.log(level[i])));
      const mass = step ** 2 * Math.sqrt((2 * Math.PI) / precision) * Math.exp(logPrior + logLikelihood);
      totals.mass += mass;
      totals.absorbsFaster += a > e ? mass : 0;
      totals.volume += mass * Math.exp(v + 0.5 / precision);
    }
  }
  return [totals.absorbsFaster / totals.mass, totals.volume / totals.mass, Math.log(totals.mass)];
}

function byTempera(seed) {
  const { parameters, logEvidence, seconds } = fitInNewProcess({ columns: { hour, level } }, model, seed).first;
  const [share, volume] = ["absorbsFaster", "volume"].map((name) => parameters.find((each) => each.name === name));
  const figures = [
    [share.mean, share.mcse],
    [volume.mean, volume.mcse],
    [logEvidence.estimate, logEvidence.se],
  ];
  return [
    `Tempera, seed ${seed}`,
    ...figures.map(([x, se]) => `${x.toFixed(3)} ± ${se.toFixed(3)}`),
    rounded(seconds, 2),
  ];
}

function byStan(seed) {
  const { chains, seconds } = runStan("flip-flop", { N: hour.length, hour, level }, { seed });
  const shares = chains.map((draws) => mean(draws.get("ka").map((ka, i) => Number(ka > draws.get("ke")[i]))));
  const volume = mean(chains.map((draws) => mean(draws.get("volume"))));
  return [
    `Stan, seed ${seed}`,
    `${mean(shares).toFixed(3)}: chains ${shares.join(", ")}`,
    volume.toFixed(3),
    "",
    rounded(seconds, 2),
  ];
}

const { values } = parseArgs({ options: { seeds: { type: "string" }, "without-stan": { type: "boolean" } } });
const seeds = range(Number(values.seeds ?? 3)).map((k) => k + 1);
console.log(`hour,level\n${hour.map((t, i) => `${t},${level[i]}`).join("\n")}\n`);
const rows = [
  ["Quadrature", ...quadrature().map((figure) => figure.toFixed(3)), ""],
  ...seeds.map(byTempera),
  ...(values["without-stan"] ? [] : seeds.map(byStan)),
];
console.log(table(["Method", "P(ka > ke)", "Mean volume", "Log evidence", "CPU s"], rows));
