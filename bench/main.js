// The speed of variable selection, as Markdown. Usage: npm run bench -- [--data FOLDER] [section ...]
// The folder holds the real tables; what needs a missing file or R package is skipped.

import { availableParallelism, cpus, loadavg } from "node:os";
import { parseArgs } from "node:util";
import { awkward } from "./selection/awkward.js";
import { families } from "./selection/families.js";
import { growth } from "./selection/growth.js";
import { moves } from "./selection/moves.js";
import { priors } from "./selection/priors.js";
import { samplers } from "./selection/samplers.js";
import { colon, shapes } from "./selection/shapes.js";
import { smallJobs } from "./selection/small-jobs.js";
import { terms } from "./selection/terms.js";
import { threads } from "./selection/threads.js";
import { genotypeFits, kindsOfFile, peakMemory, tallFit } from "./wide/wide.js";

const WIDE = { genotypes: genotypeFits, tall: tallFit, files: kindsOfFile, memory: peakMemory };
const SECTIONS = {
  samplers,
  moves,
  growth,
  colon,
  shapes,
  small: smallJobs,
  families,
  terms,
  priors,
  awkward,
  threads,
  ...WIDE,
};

const options = { data: { type: "string", default: "." } };
const { values, positionals } = parseArgs({ allowPositionals: true, options });
if (positionals.some((name) => !Object.hasOwn(SECTIONS, name))) {
  throw new Error(`The sections are ${Object.keys(SECTIONS).join(", ")}.`);
}

const machine = `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`;
console.log(`${machine}; load ${loadavg()[0].toFixed(1)} at the start.`);
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  console.log(`\n## ${name}\n\n${await SECTIONS[name](values.data)}`);
}
