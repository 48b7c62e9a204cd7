// Compiles the SIMD kernels and the TypeScript into dist/, unless dist/ is already newer than every source.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const STAMP = "dist/.built";
const KERNELS = "dist/kernels.wasm";
const SOURCES = ["src", "workers", "web"];
const ASSEMBLY = "src/math/kernels/assembly";
/** What any other file there exports is a kernel. */
const HELPERS = ["lanes.ts", "row-outputs.ts"];

function isStale(output, folders) {
  if (!existsSync(output)) return true;
  const built = statSync(output).mtimeMs;
  const inputs = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  return [...folders, ...inputs, "tsconfig.json", "scripts/build.js"].some((path) => statSync(path).mtimeMs > built);
}

function run(script, ...args) {
  const { status } = spawnSync(process.execPath, [join("node_modules", script), ...args], { stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

if (isStale(KERNELS, [ASSEMBLY])) {
  const memory = "--importMemory --sharedMemory --initialMemory 1 --maximumMemory 65536";
  const flags = `-O3 --runtime stub --noAssert --disableWarning 112 --enable simd,threads ${memory}`;
  // Only fixed-width SIMD is used, so the bits are the same everywhere.
  const entries = readdirSync(ASSEMBLY).filter((name) => !HELPERS.includes(name));
  const paths = entries.sort().map((name) => join(ASSEMBLY, name));
  run("assemblyscript/bin/asc.js", ...paths, "-o", KERNELS, ...flags.split(" "));
}
if (isStale(STAMP, SOURCES)) {
  for (const folder of SOURCES) rmSync(join("dist", folder), { recursive: true, force: true });
  run("typescript/bin/tsc");
  chmodSync("dist/src/cli/main.js", 0o755);
  writeFileSync(STAMP, "");
}
