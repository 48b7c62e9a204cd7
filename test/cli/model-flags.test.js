// The flags that name levels, and a fix as flags.
import { expect, test } from "vitest";
import { asFlags } from "#src/cli/fix-flags.js";
import { MODEL_FLAGS } from "#src/cli/model-flags.js";

const parse = (long, ...texts) =>
  texts.reduce((earlier, text) => MODEL_FLAGS.find((flag) => flag.long === long).parseArg(text, earlier), undefined);

test.each([
  [["arm=placebo,sex=male"], { arm: "placebo", sex: "male" }],
  [["arm = placebo", "age=>=65"], { arm: "placebo", age: ">=65" }],
  [["answer=No, never"], { answer: "No, never" }],
])("--reference %j", (texts, reference) => expect(parse("--reference", ...texts)).toEqual(reference));

test("a reference without its column is refused", () => {
  expect(() => parse("--reference", "placebo")).toThrow("arm=placebo");
});

test("a fix is written with the flags that it has, and removes a key by --fix", () => {
  expect(asFlags({ model: { positive: [1, 2] } })).toBe("--positive 1,2");
  expect(asFlags({ model: { weights: null, samplingWeights: "w" } })).toBe(
    `--sampling-weights w --fix '{"model":{"weights":null}}'`,
  );
});
