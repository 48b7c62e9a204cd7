/** Finds the package's own files, whether this code runs from its sources or from dist/. */
import { existsSync, readFileSync } from "node:fs";

const nearRoot = new URL("../../", import.meta.url);
const root = existsSync(new URL("package.json", nearRoot)) ? nearRoot : new URL("../", nearRoot);

export function packageFile(path: string): URL {
  return new URL(path, root);
}

export const VERSION: string = JSON.parse(readFileSync(packageFile("package.json"), "utf8")).version;
