/** `tempera fit`: fits a model to a file, shows its progress, and prints the result. */
import { access, constants, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { hasConverged } from "../report/verdict.js";
import { messageOf, quote, TemperaError } from "../spec/errors.js";
import { EXIT } from "./exit-codes.js";
import { readInput, type SpecFlags, specFrom } from "./inputs.js";
import { ProgressBar } from "./progress-bar.js";
import { type Outcome, runHere, runOnService } from "./runners.js";
import { resultAsJson, resultAsText } from "./text.js";

export interface FitFlags extends SpecFlags {
  json?: boolean;
  report?: string;
  threads?: number;
  url?: string;
}

/** Answers with the exit code. */
export async function fitCommand(file: string | undefined, flags: FitFlags): Promise<number> {
  const outcome = await run(file, flags);
  if (!outcome) return EXIT.interrupted;
  const { spec, result, report } = outcome;
  console.log(flags.json ? resultAsJson(result) : resultAsText(spec, result));
  if (flags.report !== undefined) {
    await writeFile(flags.report, await report());
    console.error(`Wrote the report to ${flags.report}.`);
  }
  return hasConverged(result) ? EXIT.converged : EXIT.notConverged;
}

/** Answers with nothing if the user interrupts the run. */
async function run(file: string | undefined, flags: FitFlags): Promise<Outcome | undefined> {
  const spec = await specFrom(flags);
  if (file === undefined && spec.model.type !== "custom")
    throw new TemperaError("bad_request", "Name the file to fit.");
  if (flags.report !== undefined) await checkReportPath(flags.report, [file, flags.spec]);
  const data = file === undefined ? undefined : await readInput(file);

  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  const bar = new ProgressBar(process.stderr);
  const task = { data, spec, onProgress: bar.show, signal: interruption.signal };
  process.once("SIGINT", interrupt);
  try {
    return await (flags.url === undefined ? runHere(task, flags.threads) : runOnService(task, flags.url));
  } catch (error) {
    if (interruption.signal.aborted) return undefined;
    throw error;
  } finally {
    process.off("SIGINT", interrupt);
    bar.clear();
  }
}

/** A mistyped path should be found before a long run, not after it, and must not cost the user an input. */
async function checkReportPath(path: string, inputs: (string | undefined)[]): Promise<void> {
  const refuse = (reason: string): never => {
    throw new TemperaError("bad_request", `Cannot write the report to ${quote(path)}: ${reason}`);
  };
  const [existing, ...read] = await Promise.all([path, ...inputs].map((each) => stat(each ?? "").catch(() => null)));
  if (existing?.isDirectory()) refuse("it is a folder.");
  if (existing?.isFile() && read.some((input) => input?.ino === existing.ino && input.dev === existing.dev)) {
    refuse("it is an input of this run.");
  }
  await access(existing ? path : dirname(path), constants.W_OK).catch((error: unknown) => refuse(messageOf(error)));
}
