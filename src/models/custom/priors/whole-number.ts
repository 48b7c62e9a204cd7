/**
 * A whole number k is sampled as a real u in [k, k + 1), whose density there is P(k). So every sampler serves it unchanged,
 * and the evidence is the same.
 */
import { expandLaw, type Law } from "../../../expression/language/compile.js";
import { type Distribution, formulaAt, ifValid } from "../../../expression/language/distributions.js";
import { drawByInversion } from "../../../expression/language/inversion.js";
import { truncated } from "../../../expression/language/truncated.js";
import type { Step } from "../../../expression/tape/tape.js";
import type { Random } from "../../../math/random.js";
import type { Stated } from "./prior.js";

export function wholeNumber(given: Law, { spec, axis, tape, declare }: Stated): Step {
  const { lower, upper, initial, ordered, by } = spec;
  const [from, to] = [lower, upper].map((end) => (typeof end === "number" ? end : undefined));
  const isCut = (from ?? to) !== undefined;
  const whole = isCut ? truncated(given.distribution, from !== undefined, to !== undefined) : given.distribution;
  const inputs = isCut
    ? [...given.inputs, tape.constant(from ?? -Infinity), tape.constant(to ?? Infinity)]
    : given.inputs;
  // Rounding may carry u to its very end.
  const k = whole.upper ? `min(floor(x), ${whole.upper})` : "floor(x)";
  const distribution: Distribution = {
    parameters: whole.parameters,
    logDensity: ifValid(formulaAt(whole.logDensity, k), whole),
    tails: ["0 / 0", "0 / 0"],
    mean: "0 / 0",
    lower: whole.lower,
    upper: whole.upper && `${whole.upper} + 1`,
    draw: (random: Random, ...parameters: number[]): number =>
      (whole.draw?.(random, ...parameters) ?? drawByInversion(whole, random, parameters)) + random.uniform(),
  };
  const middles = Array.isArray(initial)
    ? initial.map((each) => each + 0.5)
    : initial === undefined
      ? undefined
      : initial + 0.5;
  const law = { distribution, inputs };
  return expandLaw(k, law, declare(law, axis, { by, ordered, initial: middles }), tape);
}
