// The service's figures that bear on wide tables and on threads.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export function threads() {
  const script = fileURLToPath(new URL("../service.js", import.meta.url));
  return execFileSync(process.execPath, [script, "wideJob", "twoThreads"], { encoding: "utf8" });
}
