import { expect, test } from "vitest";
import { chance, duration, inWords, listed, measured, printable, shorten } from "#src/report/wording.js";

test.each([
  [0.051234, 0.011, "0.051"],
  [1000000.123, 0.5, "1,000,000.12"],
  [123456, 4200, "123,500"],
  [-0.0001, 0.3, "0.00"],
  [2.5432e-9, 1.5e-9, "2.5e-9"],
  [3, 90000, "0"],
  [1.23456, 0, "1.235"],
  [null, 1, "n/a"],
])("%d with a spread of %d reads %s", (value, spread, text) => {
  expect(measured(value, spread)).toBe(text);
});

test("probabilities stop short of certainty", () => {
  expect([0, 0.0004, 0.41, 0.9996, 1].map(chance)).toEqual(["<0.001", "<0.001", "0.410", ">0.999", ">0.999"]);
});

test("control characters are spelt out, and other text is kept", () => {
  expect(printable("a\u001b[2J\n\u009b\u202e")).toBe("a\\u001b[2J\\u000a\\u009b\\u202e");
  expect(printable("größe <年齢>")).toBe("größe <年齢>");
  expect(shorten("🙂🙂🙂🙂", 3)).toBe("🙂🙂…");
});

test("lists, durations and camelCase names read as words", () => {
  expect(listed(["a", "b", "c", "d"], 2)).toBe("a, b and 2 more");
  expect([0.734, 104, 600, 9000].map(duration)).toEqual(["0.73 s", "104 s", "10 min", "2.5 h"]);
  expect(inWords("leapfrogSteps")).toBe("Leapfrog steps");
});
