// `tempera fit` on this machine, as a real process.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fit } from "tempera";
import { expect, test } from "vitest";
import { specFrom } from "#src/cli/inputs.js";
import { ProgressBar } from "#src/cli/progress-bar.js";
import { VERSION } from "#src/spec/package.js";
import { bitsOf } from "../http/client.js";
import { CSV, MODEL } from "../http/samples.js";
import { scratchFolder, tempera } from "./run.js";

const folder = scratchFolder();
const table = join(folder, "table.csv");
writeFileSync(table, CSV);
const fitTable = (...args) => tempera(["fit", table, "--response", "y", "--seed", "1", ...args]);

test("on two threads, the JSON has the bits of the library's fit on one", async () => {
  const { code, stdout, stderr } = await fitTable("--json", "--threads", "2");
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(bitsOf(JSON.parse(stdout))).toEqual(bitsOf(await fit({ csv: CSV }, { model: MODEL, run: { seed: 1 } })));
});

test("piped data gives a table and a report, in which names stay text", async () => {
  const input = CSV.replace("x1,x2", "<b>x</b>,\u001b[2Jwipe\u009b");
  const report = join(folder, "report.html");
  const args = ["fit", "-", "--response", "y", "--exclude", "x4, x5,", "--threads", "1", "--report", report];
  const { code, stdout } = await tempera([...args, "--seed", "1"], { input });
  expect(code).toBe(0);
  expect(stdout).toMatch(/^<b>x<\/b> +>0\.999 .* █{16}$/m);
  expect(stdout).toMatch(/^\\u001b\[2Jwipe\\u009b +>0\.999 /m);
  expect(stdout).toContain("y ~ . - x4 - x5");
  expect(stdout.replace("y ~ . - x4 - x5", "").replaceAll("\n", "")).not.toMatch(/\p{Cc}|x4|x5/u);
  expect(stdout).toContain("The run converged.");
  expect(readFileSync(report, "utf8")).toContain("&#60;b&#62;x&#60;/b&#62;");
  expect(readFileSync(report, "utf8")).not.toContain("<b>");
});

test("a run that does not converge prints its estimates, says so, and exits with 3", async () => {
  const { code, stdout } = await fitTable("--threads", "1", "--spec", '{"run": {"iterations": 40}}');
  expect(code).toBe(3);
  expect(stdout).toMatch(/Provisional: .*Probability.*The run has not converged/s);
});

test.each([
  ["an unknown kind of model", ["--spec", '{"model": {"type": "Custom"}}'], 'model.type: give one of "regression", '],
  ["a misspelt column", ["--response", "yy"], 'Did you mean "y"?'],
  ["an unknown option", ["--sed", "2"], "Did you mean --seed?"],
  ["a misspelt key", ["--spec", '{"run": {"chain": 2}}'], 'Did you mean "chains"?'],
  ["a spec file that is not there", ["--spec", "absent.json"], 'Cannot read "absent.json"'],
  ["a report in a folder that is not there", ["--report", join(folder, "absent", "r.html")], "Cannot write the report"],
  ["a report over the data", ["--report", `${folder}/./table.csv`], "it is an input of this run"],
])("%s is named, with exit code 2", async (_, args, message) => {
  const { code, stdout, stderr } = await fitTable(...args);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toContain(message);
  expect(readFileSync(table, "utf8")).toBe(CSV);
});

test("a limit follows the setting that its message names", async () => {
  const { code, stderr } = await tempera(["fit", table, "--response", "y"], { env: { MAX_CHAINS: "3" } });
  expect(code).toBe(2);
  expect(stderr).toContain("limit of 3 chains. Reduce it, or raise MAX_CHAINS.");
});

test("the help lists the commands, and the version is the package's", async () => {
  const [help, version] = await Promise.all([tempera(["--help"]), tempera(["--version"])]);
  expect([help.code, version.code, version.stdout]).toEqual([0, 0, `${VERSION}\n`]);
  expect(help.stdout).toMatch(/ {2}fit .* {2}serve .* {2}api .* {2}worker /s);
});

test("flags override a spec, and imply the kind of model", async () => {
  const spec = '{"model": {"response": "a", "standardize": false}, "run": {"seed": 1, "chains": 2}}';
  expect(await specFrom({ spec, response: "b", missing: "impute", seed: 2 })).toEqual({
    model: { type: "regression", response: "b", standardize: false, missing: "impute" },
    run: { seed: 2, chains: 2 },
  });
  expect((await specFrom({ response: "b", components: 3 })).model.type).toBe("normal-mixture");
  await expect(specFrom({})).rejects.toThrow("--response");
});

test("the progress bar redraws one line of a terminal, and writes nothing to a pipe", () => {
  const written = (isTTY) => {
    const pieces = [];
    const bar = new ProgressBar({ isTTY, columns: 40, write: (text) => pieces.push(text) });
    bar.show({ iterations: 1500, fraction: 0.5, etaSeconds: 3, minEss: 480, maxRhat: 1.004 });
    bar.clear();
    return pieces;
  };
  expect(written(true)).toEqual(["\r\u001b[2K████████········  50%  1,500 iterations", "\r\u001b[2K"]);
  expect(written(false)).toEqual([]);
});
