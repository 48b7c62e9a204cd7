// Types the manual's commands as a reader would, with the package installed outside the checkout, and compares what
// they print with what the page shows.
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { outputOf, ROOT, run, scratchFolder } from "../cli/run.js";
import { codeBlocks, missingFrom, pageText } from "../support/markdown.js";
import { until } from "../support/service.js";

/** .ci/run has steps for these, and the demo is a test of its own. */
const RUN_ELSEWHERE = ["npm ci && npm run demo", "npm ci && npm test"];
const INSTALL = "npm pack && npm install --global ./tempera-*.tgz";
const START = "npm start";
/** The pages run side by side, so more threads would only cost time. The estimates do not depend on their number. */
const ON_ONE_THREAD = 'tempera() { [ "$1" != fit ] || set -- "$@" --threads 1; command tempera "$@"; }\n';
const END_OF_BLOCK = "=== end of block ===";

const folder = scratchFolder();
const prefix = join(folder, "prefix");
const env = { PATH: join(prefix, "bin") + delimiter + process.env.PATH };
let service, address;

const withoutComments = (code) => code.replace(/ +# .*/g, "").trim();

/** Each block of commands, with the output that the page shows right after it. */
function stepsOf(page) {
  const blocks = codeBlocks(pageText(page));
  return blocks.flatMap(({ language, code }, i) => {
    const shown = ["text", "jsonc"].includes(blocks[i + 1]?.language) ? blocks[i + 1].code : "";
    return language === "sh" ? { commands: withoutComments(code), shown } : [];
  });
}

const needsCheckout = ({ commands }) => commands.startsWith("npm ");

beforeAll(async () => {
  const quietly = { npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  await outputOf("sh", ["-c", INSTALL], { env: { ...quietly, npm_config_prefix: prefix } }).finally(() =>
    rmSync(join(ROOT, `tempera-${version}.tgz`), { force: true }),
  );
  const settings = {
    PORT: "0",
    WORKER_THREADS: "1",
    REDIS_URL: "",
    BLOB_URL: "",
    API_KEYS: "",
    TENANTS: "",
    DATA_DIR: "",
  };
  service = run(join(prefix, "bin/tempera"), ["serve"], { cwd: folder, env: settings });
  [, address] = await until(() => /listening on http:\/\/([^"]+)/.exec(service.output.stdout));
}, 600_000);

afterAll(() => {
  service?.child.kill();
  return service;
});

test("the README's npm commands are those that are tested", () => {
  const given = stepsOf("README.md").filter(needsCheckout);
  expect(given.flatMap(({ commands }) => commands.split("\n"))).toEqual([...RUN_ELSEWHERE, INSTALL, START]);
});

test.concurrent.for(["README.md", "docs/tutorial.md", "docs/calling.md", "docs/effects.md"])(
  "%s runs, and prints what it shows",
  async (page, { expect }) => {
    const cwd = join(folder, page);
    cpSync(join(ROOT, "examples"), join(cwd, "examples"), { recursive: true });
    const steps = stepsOf(page).filter((step) => page !== "README.md" || !needsCheckout(step));
    const script = steps.map(({ commands }) => `${commands}\necho "${END_OF_BLOCK}"\n`).join("");
    writeFileSync(join(cwd, "page.sh"), ON_ONE_THREAD + script.replaceAll("localhost:8080", address));
    const printed = (await outputOf("sh", ["-eu", "page.sh"], { cwd, env })).split(END_OF_BLOCK);
    expect(steps.filter(({ shown }) => shown)).not.toEqual([]);
    for (const [i, { commands, shown }] of steps.entries()) {
      expect.soft(missingFrom(printed[i], shown), `${commands}\nprinted\n${printed[i]}`).toBeUndefined();
    }
  },
);
