// The service's figure for two threads.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export function threads() {
  const script = fileURLToPath(new URL("../service.js", import.meta.url));
  return execFileSync(process.execPath, [script, "twoThreads"], { encoding: "utf8" });
}
