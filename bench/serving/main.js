// Predictions and batches, as Markdown.
// Usage: node bench/serving/main.js [predictions|families|responses|growth|workers|graph ...]
// Each section's file names the variables of the environment that set its size.
import { availableParallelism, cpus, loadavg } from "node:os";
import { slowness } from "../slowness.js";
import { growth, responses, workers } from "./batches.js";
import { families } from "./families.js";
import { graph } from "./graph.js";
import { predictions } from "./predictions.js";

const SECTIONS = { predictions, families, responses, growth, workers, graph };
const names = process.argv.slice(2);
if (names.some((name) => !Object.hasOwn(SECTIONS, name)))
  throw new Error(`The sections are ${Object.keys(SECTIONS).join(", ")}.`);

const slow = slowness();
const machine = `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`;
console.log(
  `${machine}; load ${loadavg()[0].toFixed(1)} at the start. A standard second is ${slow.toFixed(2)} s here.`,
);
for (const name of names.length > 0 ? names : Object.keys(SECTIONS))
  console.log(`\n## ${name}\n\n${await SECTIONS[name](slow)}`);
