// Repeats the publications' experiments and writes docs/reproduction.md with its plots.
import { existsSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { cpus } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Command, Option } from "commander";
import { baselines } from "./baselines.js";
import { convergence } from "./convergence.js";
import { crossValidation } from "./cross-validation.js";
import { readArrhythmia } from "./data.js";
import { FORMS } from "./forms.js";
import { inefficiency } from "./inefficiency.js";
import { introduction } from "./introduction.js";
import { referencePosterior } from "./run.js";
import { reproduceTempering } from "./tempering.js";
import { thesisArrhythmia, thesisSynthetic } from "./thesis.js";
import { timing } from "./timing.js";

/** Each `measure`s plain data from the form's sizes, and `render`s that as a section of the page. */
const EXPERIMENTS = {
  baselines,
  convergence,
  inefficiency,
  "cross-validation": crossValidation,
  timing,
  tempering: { measure: (_sizes, options) => reproduceTempering(options), render: (markdown) => markdown.trim() },
  "thesis-synthetic": thesisSynthetic,
  "thesis-arrhythmia": thesisArrhythmia,
};

const command = new Command("npm run reproduce --")
  .addOption(
    new Option("--form <form>", "quick takes about half an hour, and full about a day")
      .choices(Object.keys(FORMS))
      .default("quick"),
  )
  .option("--arrhythmia <path>", "the UCI file arrhythmia.data; without it, its experiments are left out")
  .option("--out <folder>", "where the page and its plots go", fileURLToPath(new URL("../../docs", import.meta.url)))
  .option("--keep <folder>", "save each experiment's measurements here, and reuse those that are there")
  .addOption(
    new Option("--only <experiments...>", "print these, and leave the page alone").choices(Object.keys(EXPERIMENTS)),
  )
  .parse();
const { form, arrhythmia: path, out, keep, only } = command.opts();
const plotFolder = join(out, "reproduction");
let cpuSeconds = 0;

async function measured(name, measure) {
  const file = keep && join(keep, `${form}-${name}.json`);
  let record;
  if (file && existsSync(file)) {
    record = JSON.parse(await readFile(file, "utf8"));
  } else {
    console.error(`Running ${name}`);
    const start = process.cpuUsage();
    const value = await measure();
    const { user, system } = process.cpuUsage(start);
    record = { value, seconds: (user + system) / 1e6 };
    if (file) await writeFile(file, JSON.stringify(record));
  }
  cpuSeconds += record.seconds;
  return record.value;
}

const data = path && (await readArrhythmia(path).catch(({ message }) => command.error(message)));
const chosen = (only ?? Object.keys(EXPERIMENTS)).filter((name) => data || !EXPERIMENTS[name].needsArrhythmia);
if (only && chosen.length < only.length) command.error("That experiment needs --arrhythmia.");
for (const folder of keep ? [out, keep] : [out]) await mkdir(folder, { recursive: true });

const sections = [];
let reference;
for (const name of chosen) {
  const { measure, render, needsArrhythmia } = EXPERIMENTS[name];
  if (needsArrhythmia)
    reference ??= await measured("reference", () => referencePosterior(data, FORMS[form].arrhythmia.reference));
  const value = await measured(name, () => measure(FORMS[form], { data, reference, form, plotFolder }));
  sections.push(await render(value, plotFolder));
}

if (only) {
  console.log(sections.join("\n\n"));
} else {
  const machine = `${cpus()[0].model.trim()}, Node ${process.versions.node}`;
  const page = join(out, "reproduction.md");
  await writeFile(
    page,
    `${[introduction({ form, machine, cpuSeconds, hasArrhythmia: !!data }), ...sections].join("\n\n")}\n`,
  );
  console.error(`Wrote ${page}`);
}
