// The accuracy and speed of random effects, as Markdown. Usage: node bench/random-effects/main.js [section ...]
import { coverage, rivals } from "./accuracy.js";
import { moves } from "./moves.js";
import { growth, peers } from "./speed.js";

const SECTIONS = { coverage, rivals, moves, growth, peers };
const asked = process.argv.slice(2);
if (asked.some((name) => !Object.hasOwn(SECTIONS, name))) {
  throw new Error(`The sections are ${Object.keys(SECTIONS).join(", ")}.`);
}
for (const name of asked.length > 0 ? asked : Object.keys(SECTIONS))
  console.log(`\n## ${name}\n\n${await SECTIONS[name]()}`);
