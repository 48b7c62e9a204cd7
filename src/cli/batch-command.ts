/** `tempera batch`: fits many responses or variants to one file, and prints a summary of each. */
import { availableParallelism } from "node:os";
import { TemperaClient } from "../client/client.js";
import { fitBatch } from "../engine/batch/fit-batch.js";
import { batchVerdict, batchWarnings, renderBatchReport } from "../report/batch-report.js";
import { batchCsv, edgesCsv } from "../report/batch-table.js";
import type { BatchInput, BatchResult } from "../spec/batch.js";
import { TemperaError } from "../spec/errors.js";
import { isRecord } from "../spec/parse.js";
import { EXIT } from "./exit-codes.js";
import { type FitFlags, watched } from "./fit-command.js";
import { readInput, readJson, writtenSpec } from "./inputs.js";
import { checkOutputs, writeOutputs } from "./outputs.js";
import type { Watch } from "./runners.js";

export interface BatchFlags extends FitFlags {
  responses?: string[];
  graph?: boolean;
  variants?: string;
}

/** Answers with the exit code. */
export async function batchCommand(file: string | undefined, flags: BatchFlags): Promise<number> {
  const spec = await specFrom(flags);
  await checkOutputs(flags, [file, flags.spec, flags.variants]);
  if (file === undefined && spec.model?.type !== "custom")
    throw new TemperaError("bad_request", "Name the file to fit.");
  const data = file === undefined ? undefined : await readInput(file);
  const { url, threads = availableParallelism() } = flags;
  const result = await watched(flags, (watch) =>
    url === undefined ? fitBatch(data, spec, { ...watch, threads }) : onService(url, data, spec, watch),
  );
  if (!result) return EXIT.interrupted;
  process.stdout.write(flags.json ? `${JSON.stringify(result)}\n` : batchCsv(result));
  const { isSound, words } = batchVerdict(result);
  if (!flags.events) console.error([words, batchWarnings(result) ?? []].flat().join("\n"));
  await writeOutputs(flags, {
    report: (): string => renderBatchReport(spec.name, result),
    edges: (): string => edgesCsv(result),
  });
  return isSound ? EXIT.converged : EXIT.notConverged;
}

async function specFrom(flags: BatchFlags): Promise<BatchInput> {
  const spec = await writtenSpec(flags);
  if (flags.graph || flags.responses) spec.responses = flags.graph || flags.responses;
  if (flags.variants !== undefined) spec.variants = await readJson(flags.variants, "The variants");
  if (spec.responses === undefined && spec.variants === undefined)
    throw new TemperaError("bad_request", "Say what to fit with --responses, --graph or --variants, or in a --spec.");
  if (flags.edges !== undefined && spec.responses !== true)
    throw new TemperaError("bad_request", "Only a graph has edges. Give --graph with --edges.");
  if (isRecord(spec.model)) spec.model.type ??= "regression";
  return spec as BatchInput;
}

async function onService(
  url: string,
  data: Uint8Array | undefined,
  spec: BatchInput,
  watch: Watch,
): Promise<BatchResult> {
  const { batches } = new TemperaClient(url, { apiKey: process.env.TEMPERA_API_KEY });
  const { id } = await batches.submit(data, spec);
  console.error(`Submitted batch ${id}.`);
  try {
    return await batches.wait(id, watch);
  } catch (error) {
    if (watch.signal.aborted) await batches.cancel(id);
    throw error;
  }
}
