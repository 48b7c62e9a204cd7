// Custom models beside CmdStan, in effective samples of the slowest parameter per CPU second, as Markdown.
//   node bench/custom/against-stan.js FOLDER [--seeds 1] [names of rows]
// FOLDER holds the reference cases in cases/ and their tables in data/. Stan's compiling is left out, and cached.
import { cpus, loadavg } from "node:os";
import { parseArgs } from "node:util";
import { mean, range, sum } from "#src/math/statistics.js";
import { rounded, table } from "../reproduce/markdown.js";
import { runStan } from "./cmdstan.js";
import { fitInNewProcess } from "./cold-fit.js";
import { NAMES, problemOf } from "./problems.js";

const { values, positionals } = parseArgs({ allowPositionals: true, options: { seeds: { type: "string" } } });
const [folder, ...chosen] = positionals;
const seeds = range(Number(values.seeds ?? 1)).map((k) => k + 1);

/** `declared` names the model's parameters, so that neither side's derived quantities count. */
function speedOf(runs, declared) {
  const isDeclared = ({ name }) => declared.includes(name.replace(/\[.*/, ""));
  const slowest = ({ parameters }) => Math.min(...parameters.filter(isDeclared).map(({ ess }) => ess));
  return sum(runs.map(slowest)) / sum(runs.map(({ seconds }) => seconds));
}

/** Between the means of parameters that have one name on both sides, in standard errors. */
function largestGap(ours, theirs) {
  const gaps = ours.parameters.flatMap(({ name, mean, mcse }) => {
    const other = theirs.parameters.find((each) => each.name === name);
    return other ? Math.abs(mean - other.mean) / Math.hypot(mcse, other.mcse) : [];
  });
  return Math.max(...gaps);
}

function compare(name) {
  const { model, columns, program, stanData, length } = problemOf(name, folder);
  const [theirs, first, later] = [[], [], []];
  for (const seed of seeds) {
    theirs.push(runStan(program, stanData, { seed, ...length }));
    const fits = fitInNewProcess({ columns }, model, seed, true);
    first.push(fits.first);
    later.push(fits.warm);
  }
  // The linear program has other names for the same parameters, in the same order.
  for (const { parameters } of program === "linear" ? theirs : [])
    for (const [j, parameter] of parameters.entries()) parameter.name = first[0].parameters[j].name;
  const [stan, cold, warm] = [theirs, first, later].map((runs) => speedOf(runs, Object.keys(model.parameters)));
  return {
    name,
    stan,
    cold,
    warm,
    gap: largestGap(first[0], theirs[0]),
    divergences: sum(theirs.map((run) => run.divergences)),
  };
}

console.log(`${cpus()[0].model}, Node ${process.versions.node}; load ${loadavg()[0].toFixed(1)} at the start.\n`);
const found = (chosen.length > 0 ? chosen : NAMES).map(compare);
const rows = found.map(({ name, stan, cold, warm, gap, divergences }) => [
  name,
  ...[stan, cold, cold / stan, warm, warm / stan].map((figure) => rounded(figure)),
  rounded(gap, 2),
  divergences,
]);
const overall = (side) => rounded(Math.exp(mean(found.map((each) => Math.log(each[side] / each.stan)))));
rows.push(["Geometric mean", "", "", overall("cold"), "", overall("warm"), "", ""]);
const header = ["Model", "Stan", "Tempera, first fit", "Ratio", "Warm", "Ratio"];
console.log(table([...header, "Largest gap between means, in errors", "Stan's divergences"], rows));
