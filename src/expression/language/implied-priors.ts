/** Finds a hierarchy that is written into a log density, so that it can be decentred like one that is written as priors. */
import type { CustomSpec } from "../../spec/custom.js";
import { DISTRIBUTIONS } from "./distributions.js";
import { type Call, namesIn, type Tree } from "./syntax.js";

function termsOf(target: Tree): Call[] {
  const terms = new Set([target]);
  for (const tree of terms) {
    if (tree.type === "call" && ["+", "sum"].includes(tree.name)) for (const input of tree.inputs) terms.add(input);
    if (tree.type === "call" && tree.name === "-") terms.add(tree.inputs[0]);
  }
  return [...terms].filter((tree) => tree.type === "call");
}

/**
 * A term such as normal_lpdf(theta, mu, tau), for a free parameter with a flat prior, gives it the stand-in
 * normal(mu, tau) in `priors`. That only changes its coordinates: the term stays where it is.
 */
export function implyPriors(
  target: Tree,
  specs: CustomSpec["parameters"],
  flat: Set<string>,
  priors: Map<string, Tree>,
): void {
  const leadsTo = (name: string, from: string[]): boolean => {
    const reached = new Set(from);
    for (const each of reached) {
      const prior = priors.get(each);
      // A definition could lead anywhere.
      if (!prior || each === name) return true;
      for (const use of namesIn(prior)) reached.add(use.name);
    }
    return false;
  };
  for (const term of termsOf(target)) {
    const [x, ...inputs] = term.inputs;
    const law = term.name.replace(/_lpdf$/, "");
    const distribution = DISTRIBUTIONS.get(law);
    if (distribution?.locationScale !== "x" || law === term.name || inputs.length !== distribution.parameters.length)
      continue;
    if (x.type !== "name" || x.quoted || !flat.has(x.name)) continue;
    const { lower, upper, ordered, size, by } = specs[x.name];
    const isFree = lower === undefined && upper === undefined && !ordered;
    const uses = inputs.flatMap(namesIn);
    const fits = uses.every(({ name, quoted }) => {
      const other = !quoted && priors.has(name) && specs[name];
      return other && ((other.size ?? other.by) === undefined || (`${other.size}` === `${size}` && other.by === by));
    });
    const hasUnknownScale = namesIn(inputs[inputs.length - 1]).length > 0;
    if (
      !isFree ||
      !fits ||
      !hasUnknownScale ||
      leadsTo(
        x.name,
        uses.map(({ name }) => name),
      )
    )
      continue;
    priors.set(x.name, { ...term, name: law, inputs });
    flat.delete(x.name);
  }
}
