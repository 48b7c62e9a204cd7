// Runs the R scripts that drive JAGS and BMS.
import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export function hasPackage(name) {
  return spawnSync("Rscript", ["-e", `library(${name}); library(jsonlite)`]).status === 0;
}

/** A script reads one JSON value, and prints one as its last line. */
export function runR(script, input) {
  const path = fileURLToPath(new URL(script, import.meta.url));
  const options = { input: JSON.stringify(input), encoding: "utf8", maxBuffer: 2 ** 30 };
  return JSON.parse(execFileSync("Rscript", [path], options).trim().split("\n").at(-1));
}
