// Holds the direction of imports: a folder may import only from itself and the folders listed before it.
// No file may lead back to itself either, even by importing only types.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const LAYERS =
  "spec math storage expression data models samplers posterior regression engine jobs report http client library"
    .split(" ")
    .map((name) => `src/${name}/`)
    .concat("workers/", "src/cli/", "src/index.", "web/");
const FIRST_SERVICE_LAYER = LAYERS.indexOf("src/jobs/");
const SERVICE_PACKAGES = /^(bullmq|ioredis|fastify|@fastify\/|prom-client|aws4fetch|@aws-sdk\/.*|node:https?$)/;

const layerOf = (path) => LAYERS.findIndex((layer) => path.startsWith(layer));

/** Packages by their names, and the project's files by their paths. */
function importsOf(file) {
  return [...readFileSync(file, "utf8").matchAll(/(?:from |import ?\(?)"([^"]+)"/g)].map(([, target]) =>
    target.startsWith(".") ? join(dirname(file), target).replace(/\.js$/, ".ts") : target,
  );
}

function directionFaults([file, targets]) {
  const layer = layerOf(file);
  if (layer < 0) return [`${file} is in no known layer`];
  return targets
    .filter((target) => layerOf(target) > layer || (SERVICE_PACKAGES.test(target) && layer < FIRST_SERVICE_LAYER))
    .map((target) => `${file} may not import ${target}`);
}

/** One cycle for each import that a depth-first search finds to lead back into its own path. */
function cycleFaults(graph) {
  const [faults, seen] = [new Set(), new Set()];
  const visit = (file, path) => {
    const cycle = path.includes(file) && [...path.slice(path.indexOf(file)), file];
    if (cycle) faults.add(`Import cycle: ${cycle.join(" > ")}`);
    if (seen.has(file)) return;
    seen.add(file);
    for (const target of graph.get(file) ?? []) visit(target, [...path, file]);
  };
  for (const file of graph.keys()) visit(file, []);
  return [...faults];
}

const files = ["src", "workers", "web"]
  .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => join(root, name)))
  .filter((file) => file.endsWith(".ts"))
  .sort();
const graph = new Map(files.map((file) => [file, importsOf(file)]));
const faults = [...[...graph].flatMap(directionFaults), ...cycleFaults(graph)];
console.log(faults.join("\n") || `Imports point the right way in ${files.length} files.`);
process.exitCode = faults.length > 0 ? 1 : 0;
