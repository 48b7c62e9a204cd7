// The package as a user gets it: installed outside the checkout, with its dependencies from the registry.
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { example, outputOf, PUMP_CAUSES, ROOT, run, scratchFolder } from "../cli/run.js";
import { until } from "../support/service.js";

const INSTALL_MILLISECONDS = 600_000;
const folder = scratchFolder();

async function tarball() {
  const name = await outputOf("npm", ["pack", "--silent", "--pack-destination", folder]);
  return join(folder, name.trim());
}

/** A repository of the sources as they are now, committed or not, with nothing built. */
async function gitUrl() {
  const cwd = join(folder, "repository");
  const files = (await outputOf("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"])).split("\0");
  for (const file of files) if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(cwd, file));
  const author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"];
  for (const args of [["init"], ["add", "."], [...author, "commit", "-m", "Sources"]])
    await outputOf("git", args, { cwd });
  return `git+${pathToFileURL(cwd)}`;
}

describe.each([
  ["tarball", tarball],
  ["git", gitUrl],
])("installed from %s", (name, source) => {
  const cwd = join(folder, name);
  const command = join(cwd, "node_modules/.bin/tempera");
  const node = (script) => outputOf(process.execPath, ["--input-type=module", "-e", script], { cwd });

  beforeAll(async () => {
    mkdirSync(join(cwd, "examples"), { recursive: true });
    for (const file of ["pumps.csv", "call.ts"]) cpSync(example(file), join(cwd, "examples", file));
    writeFileSync(join(cwd, "package.json"), '{"type": "module", "private": true}');
    await outputOf("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", await source()], { cwd });
  }, INSTALL_MILLISECONDS);

  test("tempera fit samples on threads and writes a report", async () => {
    const args = "fit examples/pumps.csv --response failed --seed 1 --threads 2 --json --report report.html";
    expect(JSON.parse(await outputOf(command, args.split(" "), { cwd })).medianModel).toEqual(PUMP_CAUSES);
    expect(readFileSync(join(cwd, "report.html"), "utf8")).toContain("Which variables matter");
  });

  test("it exports six values, and its fit() works", async () => {
    expect(await node('console.log(Object.keys(await import("tempera")).join())')).toBe(
      "TemperaClient,TemperaError,fit,fitBatch,fitModel,loadModel\n",
    );
    const manual = readFileSync(join(ROOT, "docs/clients.md"), "utf8");
    const [, script] = /```js\n([^`]*import \{ fit \}[^`]*)```/.exec(manual);
    expect((await node(script)).match(/\w+/g)).toEqual(PUMP_CAUSES);
  });

  test("tempera serve has its page and its documents, and answers a caller compiled against the types", async () => {
    const service = run(command, ["serve"], { cwd, env: { PORT: "0", REDIS_URL: "", API_KEYS: "", DATA_DIR: "" } });
    onTestFinished(async () => {
      service.child.kill();
      expect((await service).code).toBe(0);
    });
    const [, url] = await until(() => /listening on (http[^"]+)/.exec(service.output.stdout));
    for (const path of ["/", "/assets/web/start-page.js", "/assets/page.css", "/docs", "/openapi.json"]) {
      expect([path, (await fetch(url + path)).status]).toEqual([path, 200]);
    }
    const types = ["--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
    const tsc = join(ROOT, "node_modules/.bin/tsc");
    await outputOf(tsc, ["--strict", "--module", "nodenext", ...types, "examples/call.ts"], { cwd });
    const output = await outputOf(process.execPath, ["examples/call.js"], { cwd, env: { TEMPERA_URL: url } });
    expect(output).toMatch(/^Converged: yes\nage +1\.000\n.*the new pump fails: 0\.9/s);
  });
});
