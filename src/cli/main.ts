#!/usr/bin/env node
/** The tempera command. Each subcommand loads its code only when it is chosen, so that the others start quickly. */
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { printable } from "../report/wording.js";
import { messageOf, TemperaError } from "../spec/errors.js";
import { VERSION } from "../spec/package.js";
import type { BatchFlags } from "./batch-command.js";
import type { EffectsFlags } from "./effects-command.js";
import { type EventFlags, writeErrorEvent } from "./events.js";
import { EXIT, exitCodeOf } from "./exit-codes.js";
import type { FitFlags } from "./fit-command.js";
import { asFlags } from "./fix-flags.js";
import { MODEL_FLAGS, MODEL_KEYS, names, number } from "./model-flags.js";
import type { PredictFlags } from "./predict-command.js";
import type { ShowFlags } from "./show-command.js";

const ROLES = {
  serve: "run the API, a worker and, without REDIS_URL, a Redis of its own",
  api: "run the API alone",
  worker: "run a worker alone",
} as const;

const SERVICE_HELP = `
Settings come from the environment, among them HOST, PORT, REDIS_URL, DATA_DIR,
WORKER_THREADS and API_KEYS.`;

const FIT_HELP = `
Examples:
  tempera fit patients.csv --response relapse --report report.html
  tempera fit trial.csv 'score ~ keep(arm) + s(age) + (1 | site)'
  tempera fit survey.sav --response rating --advice follow
  tempera fit lengths.csv --response length --components 3
  tempera fit decay.csv --spec decay.json --json
  tempera fit sales.csv --response units --spec '{"validation": {"folds": 5}}'

Exit codes:
  ${EXIT.converged}    the run converged
  ${EXIT.failed}    the run failed, or the service could not be used
  ${EXIT.badInput}    a fault in the arguments, the spec or the data
  ${EXIT.notConverged}    there is a result, but the run did not converge
  ${EXIT.interrupted}  interrupted`;

const BATCH_HELP = `
Examples:
  tempera batch expression.csv --responses gene1,gene2,gene3 > found.csv
  tempera batch survey.csv --graph --report graph.html
  tempera batch trial.csv --response days --variants '[{}, {"model": {"family": "lognormal"}}]'

The exit codes are those of tempera fit. It is ${EXIT.notConverged} if any fit failed or did not converge.`;

const PREDICT_HELP = `
Example:
  tempera fit patients.csv --response relapse --save relapse.tempera
  tempera predict relapse.tempera newcomers.csv > predictions.csv

mean is the expected response: for two classes the positive one's probability,
and for cox the relative hazard. lower and upper bound its 95% interval.
A row that cannot be predicted has the reason in its error column.`;

const EFFECTS_HELP = `
Example:
  tempera fit trial.csv 'relapse ~ keep(arm + age + sex)' --save trial.tempera
  tempera effects trial.tempera trial.csv --vary arm=placebo,drug --by sex

Every row is given each value in turn, and the expected responses are averaged
over the rows. Each value is then compared with the first.`;

function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number, at least 1.");
  return Number(text);
}

function numbers(text: string): number[] {
  return text.split(",").map(number);
}

function fixes(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

function address(text: string): string {
  if (!/^https?:\/\//.test(text) || !URL.canParse(text)) throw new InvalidArgumentError("Give an http(s):// address.");
  return text;
}

function writeError(error: unknown): void {
  console.error(`tempera: ${printable(messageOf(error))}`);
  if (error instanceof TemperaError && error.fix) console.error(`Add: ${printable(asFlags(error.fix))}`);
}

const program = new Command("tempera")
  .description("Bayesian variable selection and tempering that tune themselves")
  .version(VERSION)
  .option("--events", "write progress and errors to standard error as lines of JSON, for programs")
  .exitOverride();

const fitting = program
  .command("fit")
  .description("fit a model to a file and print the result; needs no service")
  .argument("[file]", "a table (CSV, a workbook, JSON, Parquet, SPSS, Stata; may be gzipped), or - for standard input")
  .argument("[formula]", "such as 'y ~ a + log(b) + (1 | g)', in place of --response and the options that it covers")
  .option("--response <name>", "the column to explain")
  .option("--advice <how>", "follow: apply the fixes that the table calls for (default: only report them)");
for (const option of MODEL_FLAGS) fitting.addOption(option);
fitting
  .addOption(
    new Option("--components <n>", "fit a mixture of n normals to the response, not a regression")
      .argParser(count)
      .conflicts(MODEL_KEYS),
  )
  .option("--spec <spec>", "a spec, as JSON or a file of it, which the other options override")
  .option("--fix <json>", "a change to the spec, as a warning gives it; may be repeated", fixes)
  .option("--seed <n>", "repeat a run exactly (default: a random seed)", number)
  .option("--target-ess <n>", "the effective sample size at which to stop (default: 1000)", number)
  .option("--max-seconds <n>", "stop unconverged after this long (default: 600)", number)
  .option("--json", "print the whole result as JSON")
  .option("--report <file>", "also write the report, as one HTML file")
  .option("--save <file>", "also write the fitted model, for tempera predict")
  .option("--draws <file>", "also write the stored draws, as CSV")
  .addOption(new Option("--threads <n>", "threads to sample on (default: all cores)").argParser(count).conflicts("url"))
  .option("--url <url>", "run on this service, with the key in TEMPERA_API_KEY if it needs one", address)
  .addHelpText("after", FIT_HELP)
  .action(async (file: string | undefined, formula: string | undefined, flags: FitFlags): Promise<void> => {
    const { fitCommand } = await import("./fit-command.js");
    process.exitCode = await fitCommand(file, { ...flags, formula, ...program.opts<EventFlags>() });
  });

const batching = program
  .command("batch")
  .description("fit many responses or variants to one file, and print a summary of each as CSV")
  .argument("[file]", "a table, or - for standard input")
  .option("--responses <names>", "the columns to explain, none of which is a predictor", names)
  .addOption(new Option("--graph", "explain each column by all the others").conflicts("responses"))
  .option("--edges <file>", "write a graph's edges as CSV")
  .option("--variants <list>", "a list of changes to the spec, as JSON or a file of it");
for (const option of fitting.options)
  if (!["--save", "--draws"].includes(option.long ?? "")) batching.addOption(option);
batching.addHelpText("after", BATCH_HELP).action(async (file: string | undefined, flags: BatchFlags): Promise<void> => {
  const { batchCommand } = await import("./batch-command.js");
  process.exitCode = await batchCommand(file, { ...flags, ...program.opts<EventFlags>() });
});

program
  .command("predict")
  .description("predict the rows of a file from a saved model, as CSV; needs no service")
  .argument("<model>", "a file from tempera fit --save, or from a job's /model")
  .argument("<data>", "a table with the model's predictors, or - for standard input")
  .option("--json", "print JSON, as the service answers")
  .option("--copy <names>", "columns to copy into each answer, such as an id", names)
  .option("--times <times>", "for survival: also give the chance of no event by each of these", numbers)
  .option("--no-intervals", "leave the intervals out, which is quicker")
  .option("--named-headings", "name what is predicted in the CSV's headings, as in probability[died=yes]")
  .option("--format <json>", `how to read the table, if it is misread, such as '{"decimal": ","}'`)
  .addHelpText("after", PREDICT_HELP)
  .action(async (model: string, data: string, flags: PredictFlags): Promise<void> => {
    const { predictCommand } = await import("./predict-command.js");
    await predictCommand(model, data, flags);
  });

program
  .command("effects")
  .description("what the response would be if every row had each of some values; needs no service")
  .argument("<model>", "a file from tempera fit --save, or from a job's /model")
  .argument("<data>", "the rows to average over, such as the table that was fitted, or - for standard input")
  .option("--vary <values>", "such as arm=placebo,drug; a column alone takes its levels or its quartiles")
  .option("--by <names>", "columns whose values make subgroups", names)
  .option("--time <time>", "for survival: compare the chances of no event by this time", number)
  .option("--request <json>", "the same as the route takes them, as JSON or a file of it")
  .option("--json", "print JSON, as the service answers")
  .option("--format <json>", "how to read the table, if it is misread")
  .addHelpText("after", EFFECTS_HELP)
  .action(async (model: string, data: string, flags: EffectsFlags): Promise<void> => {
    const { effectsCommand } = await import("./effects-command.js");
    await effectsCommand(model, data, flags);
  });

program
  .command("show")
  .description("print the result that a saved model holds; needs no service")
  .argument("<model>", "a file from tempera fit --save, or from a job's /model")
  .option("--json", "print the whole result as JSON")
  .option("--report <file>", "also write the report, as one HTML file")
  .option("--draws <file>", "also write the stored draws, as CSV")
  .action(async (model: string, flags: ShowFlags): Promise<void> => {
    const { showCommand } = await import("./show-command.js");
    await showCommand(model, flags);
  });

for (const role of Object.keys(ROLES) as (keyof typeof ROLES)[]) {
  program
    .command(role)
    .description(ROLES[role])
    .addHelpText("after", SERVICE_HELP)
    .action(async (): Promise<void> => {
      const { serve } = await import("./serve.js");
      await serve(role);
    });
}

// A reader such as `head` may leave before all is printed.
process.stdout.on("error", (error: NodeJS.ErrnoException): void => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) (program.opts<EventFlags>().events ? writeErrorEvent : writeError)(error);
  process.exitCode = exitCodeOf(error);
}
