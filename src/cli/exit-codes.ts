/** The command's exit codes, which tell a script whether to trust the result, mend the input or try again. */
import { CommanderError } from "commander";
import { TemperaError } from "../spec/errors.js";

export const EXIT = { converged: 0, failed: 1, badInput: 2, notConverged: 3, interrupted: 130 } as const;

const INPUT_STATUSES = [400, 413, 415, 422];

export function exitCodeOf(error: unknown): number {
  // Commander also throws after it has printed the help or the version, with a code of zero.
  if (error instanceof CommanderError) return error.exitCode && EXIT.badInput;
  return error instanceof TemperaError && INPUT_STATUSES.includes(error.status) ? EXIT.badInput : EXIT.failed;
}
