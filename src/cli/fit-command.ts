/** `tempera fit`: fits a model to a file, shows its progress, and prints the result. */
import { hasConverged } from "../report/verdict.js";
import { TemperaError } from "../spec/errors.js";
import { type EventFlags, writeProgressEvent } from "./events.js";
import { EXIT } from "./exit-codes.js";
import { readInput, type SpecFlags, specFrom } from "./inputs.js";
import { checkOutputs, type OutputFlags, writeOutputs } from "./outputs.js";
import { ProgressBar } from "./progress-bar.js";
import { type Outcome, runHere, runOnService, type Watch } from "./runners.js";
import { resultAsJson, resultAsText } from "./text.js";

export interface FitFlags extends SpecFlags, OutputFlags, EventFlags {
  json?: boolean;
  threads?: number;
  url?: string;
}

/** Answers with the exit code. */
export async function fitCommand(file: string | undefined, flags: FitFlags): Promise<number> {
  const outcome = await run(file, flags);
  if (!outcome) return EXIT.interrupted;
  const { spec, result } = outcome;
  console.log(flags.json ? resultAsJson(result) : resultAsText(spec, result));
  await writeOutputs(flags, outcome);
  return hasConverged(result) ? EXIT.converged : EXIT.notConverged;
}

/** Answers with nothing if the user interrupts the run. */
async function run(file: string | undefined, flags: FitFlags): Promise<Outcome | undefined> {
  const spec = await specFrom(flags);
  if (file === undefined && spec.model.type !== "custom")
    throw new TemperaError("bad_request", "Name the file to fit.");
  await checkOutputs(flags, [file, flags.spec]);
  const data = file === undefined ? undefined : await readInput(file);
  const { url, threads } = flags;
  return watched(flags, (watch) =>
    url === undefined ? runHere({ data, spec, ...watch }, threads) : runOnService({ data, spec, ...watch }, url),
  );
}

/** Shows the progress of `work`, and answers with nothing if the user interrupts it. */
export async function watched<T>(flags: EventFlags, work: (watch: Watch) => Promise<T>): Promise<T | undefined> {
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  const bar = new ProgressBar(process.stderr);
  const watch = { onProgress: flags.events ? writeProgressEvent : bar.show, signal: interruption.signal };
  process.once("SIGINT", interrupt);
  try {
    return await work(watch);
  } catch (error) {
    if (interruption.signal.aborted) return undefined;
    throw error;
  } finally {
    process.off("SIGINT", interrupt);
    bar.clear();
  }
}
