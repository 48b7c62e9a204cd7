// `tempera show` and `--events`, as a real process.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { example, scratchFolder, tempera } from "./run.js";

const folder = scratchFolder();
const eventsIn = (text) => text.match(/^\{.*$/gm).map((line) => JSON.parse(line));
const fit = (...args) => tempera(["fit", example("pumps.csv"), "--events", "--threads", "1", ...args]);

test("a saved model shows the result and the draws of its run, whose progress came as events", async () => {
  const [model, first, second] = ["model", "first.csv", "second.csv"].map((name) => join(folder, name));
  const fitted = await fit("--response", "failed", "--target-ess", "100", "--json", "--save", model, "--draws", first);
  expect(eventsIn(fitted.stderr)[0]).toMatchObject({ event: "progress", data: { fraction: expect.any(Number) } });
  const shown = await tempera(["show", model, "--json", "--draws", second]);
  expect(JSON.parse(shown.stdout)).toEqual(JSON.parse(fitted.stdout));
  expect(readFileSync(second, "utf8")).toBe(readFileSync(first, "utf8"));
});

test("an error is an event with its code", async () => {
  const { code, stderr } = await fit("--response", "faild");
  expect([code, eventsIn(stderr)]).toMatchObject([
    2,
    [{ event: "error", data: { code: "unknown_column", status: 422 } }],
  ]);
});
