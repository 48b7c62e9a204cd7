/**
 * Reads a file in a process of its own. The libraries for Parquet and workbooks trust the sizes and links in a
 * file, so a damaged one can make them loop or fill the memory, which would end this process along with a thread.
 */
import { fork } from "node:child_process";
import { type ErrorCode, type FieldFault, TemperaError } from "../../../spec/errors.js";
import { MEGABYTE } from "../../../spec/limits.js";
import type { Table } from "../../table.js";
import type { Instructions } from "../instructions.js";
import { tooLargeToRead } from "../size-limits.js";
import { damagedFile } from "./foreign.js";
import type { WorkbookKind } from "./sheets.js";

export interface ReadRequest extends Instructions {
  kind: "Parquet" | WorkbookKind;
  bytes: Uint8Array;
}

export type Outcome = { table: Table } | { fault: { code: ErrorCode; message: string; errors: FieldFault[] } };

export interface Allowance {
  cpuSeconds: number;
  megabytes: number;
}

/** A binary workbook stores every cell, in 6 bytes or more, so its size bounds the memory that a sound one takes. */
const MOST_GROWTH = 100;

/** Generous for a sound file of this size, so that only a damaged one is stopped short of the job's limit. */
function allowanceFor({ kind, limits }: ReadRequest, size: number): Allowance {
  const isBinary = kind === ".xls" || kind === ".xlsb";
  const needed = isBinary ? (MOST_GROWTH * size) / MEGABYTE : Number.POSITIVE_INFINITY;
  return { cpuSeconds: 20 + (4 * size) / MEGABYTE, megabytes: 256 + Math.min(needed, limits.memoryMegabytes) };
}

function outgrown(subject: string, { megabytes }: Allowance, { limits }: ReadRequest): TemperaError {
  if (megabytes > limits.memoryMegabytes + 255) return tooLargeToRead(subject, limits);
  return new TemperaError(
    "too_large",
    `${subject} takes far more memory than its size calls for. Save it as .xlsx or CSV.`,
  );
}

export function readInIsolation(request: ReadRequest, unpackedSize: number = request.bytes.length): Promise<Table> {
  const allowance = allowanceFor(request, unpackedSize);
  const child = fork(new URL("./isolated-reader.js", import.meta.url), [JSON.stringify(allowance)], {
    execArgv: [`--max-old-space-size=${Math.ceil(2 * allowance.megabytes)}`],
    serialization: "advanced",
    stdio: ["ignore", "pipe", "ignore", "ipc"],
  });
  let said = "";
  child.stdout?.on("data", (text: Buffer) => {
    said = text.toString();
  });
  return new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("message", (outcome: Outcome) => {
      if ("table" in outcome) resolve(outcome.table);
      else reject(new TemperaError(outcome.fault.code, outcome.fault.message, outcome.fault.errors));
      child.kill();
    });
    child.on("close", () => {
      const subject = `Reading the ${request.kind} file, which may be damaged,`;
      const isTooLarge = said.endsWith("megabytes");
      reject(isTooLarge ? outgrown(subject, allowance, request) : damagedFile(request.kind, "it has no end"));
    });
    child.send(request);
  });
}
