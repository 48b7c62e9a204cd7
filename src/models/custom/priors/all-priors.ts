/** Lays out a parameter under any prior. */
import { compileLaw } from "../../../expression/language/laws.js";
import { hasWrittenBound } from "../../../expression/language/stand-ins.js";
import type { Call } from "../../../expression/language/syntax.js";
import type { Step } from "../../../expression/tape/tape.js";
import { correlated } from "./correlated.js";
import { dirichlet } from "./dirichlet.js";
import { latentProcess } from "./latent-process.js";
import { lkj } from "./lkj.js";
import { argumentOf, type Stated } from "./prior.js";
import { wholeNumber } from "./whole-number.js";

const JOINT: ReadonlyMap<string, (stated: Stated<Call>) => Step> = new Map(
  Object.entries({ dirichlet, lkj, multi_normal: correlated, gp: latentProcess }),
);

/** Gives its value. */
export function layOutPrior(stated: Stated): Step {
  const { tree, axis, scope, tape, declare } = stated;
  const joint = tree.type === "call" && JOINT.get(tree.name);
  if (joint) return joint({ ...stated, tree });
  const { distribution, inputs } = compileLaw(tree, scope, tape);
  const law = { distribution, inputs: inputs.map((input) => argumentOf(input, stated)) };
  const spec = hasWrittenBound(stated.spec) ? { ...stated.spec, lower: undefined, upper: undefined } : stated.spec;
  return distribution.isDiscrete ? wholeNumber(law, { ...stated, spec }) : declare(law, axis, spec);
}
