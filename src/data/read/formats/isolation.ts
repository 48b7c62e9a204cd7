/**
 * Reads a file in a process of its own. The libraries for Parquet and the older workbooks trust the sizes and links in a
 * file, so a damaged one can make them loop or fill the memory, which would end this process along with a thread.
 */
import { fork } from "node:child_process";
import { type ErrorCode, type FieldFault, TemperaError } from "../../../spec/errors.js";
import { type Limits, MEGABYTE, pastLimit } from "../../../spec/limits.js";
import type { Table } from "../../table.js";
import type { Instructions } from "../instructions.js";
import { damagedFile } from "./foreign.js";

export interface ReadRequest extends Instructions {
  kind: "Parquet" | ".xls" | ".xlsb" | ".ods";
  bytes: Uint8Array;
}

export type Outcome = { table: Table } | { fault: { code: ErrorCode; message: string; errors: FieldFault[] } };

export interface Allowance {
  cpuSeconds: number;
  megabytes: number;
}

/** Generous for a sound file of this size, so that only a damaged one is stopped short of the job's limit. */
function allowanceFor(size: number, limits: Limits): Allowance {
  return { cpuSeconds: 20 + (4 * size) / MEGABYTE, megabytes: 256 + limits.memoryMegabytes };
}

export function readInIsolation(request: ReadRequest, unpackedSize: number = request.bytes.length): Promise<Table> {
  const allowance = allowanceFor(unpackedSize, request.limits);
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
      reject(
        isTooLarge ? pastLimit(request.limits, "memoryMegabytes", subject) : damagedFile(request.kind, "it has no end"),
      );
    });
    child.send(request);
  });
}
