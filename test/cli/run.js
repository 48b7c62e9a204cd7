// Runs programs as a user would, and collects what they print.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";
import { temporaryFolder } from "../support/service.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const MAIN = `${ROOT}dist/src/cli/main.js`;
export const example = (name) => `${ROOT}examples/${name}`;

/** The pump data's predictors that matter, by the account in examples/make-data.js. */
export const PUMP_CAUSES = ["age", "vibration", "temperature", "maker"];

/** A promise of `{code, stdout, stderr}`, which also has the `child` and its `output` so far. */
export function run(command, args, { input = "", env, cwd = ROOT } = {}) {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of Object.keys(output)) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  // A program may end without reading its input.
  child.stdin.on("error", () => {}).end(input);
  const ended = once(child, "close").then(([code, signal]) => ({ code: code ?? signal, ...output }));
  return Object.assign(ended, { child, output });
}

/** What the program printed, provided that it succeeded. */
export async function outputOf(command, args, options) {
  const { code, stdout, stderr } = await run(command, args, options);
  if (code !== 0) throw new Error(`${command} ${args.join(" ")} ended with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

export const tempera = (args, options) => run(process.execPath, [MAIN, ...args], options);

/** A folder that lasts as long as the test file. */
export function scratchFolder() {
  const folder = temporaryFolder();
  afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}
