// The random choices from which an awkward table is made.
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { PLAIN_FAMILIES } from "./plain-families.js";

export const normal = (sd) => ({ type: "normal", sd });

export function toolsFor(kind, seed) {
  const random = new Random("awkward", kind, seed);
  const tools = {
    random,
    between: (low, high) => low * (high / low) ** random.uniform(),
    whole: (low, high) => Math.round(tools.between(low, high)),
    oneOf: (...options) => options[random.below(options.length)],
    noise: (rows) => range(rows).map(() => random.normal()),
    columns: (rows, count) => range(count).map(() => tools.noise(rows)),
    mix: (...parts) =>
      parts[1].map((_, i) => parts.reduce((total, part, j) => total + (j % 2 ? parts[j - 1] * part[i] : 0), 0)),
    eitherPrior: () => tools.oneOf(normal(1), normal(3), { type: "g" }),
    respond: (family, eta) => eta.map((value) => PLAIN_FAMILIES[family].draw([value], [1], random)),
  };
  return tools;
}
