/** Each `type` of `prior.coefficient`. */
import type { Priors } from "../regression-outline.js";
import { IndependentSlab } from "./independent-slab.js";
import type { CoefficientPrior, Slab, SlabContext } from "./slab.js";
import { ZellnerSlab } from "./zellner-slab.js";

type Settings = Priors["coefficient"];
type Scale = { scale: number };

const normal: CoefficientPrior<{ sd: number }> = {
  isIndependent: true,
  widthKey: "sd",
  width: ({ sd }: { sd: number }): number => sd,
  slab: ({ sd }: { sd: number }, context: SlabContext): Slab => new IndependentSlab(context, sd, false),
};

/** The slopes share one variance, which is inverse-gamma(1/2, scale² / 2). Each alone is then Cauchy. */
const cauchy: CoefficientPrior<Scale> = {
  isIndependent: true,
  widthKey: "scale",
  width: ({ scale }: Scale): number => scale,
  slab: ({ scale }: Scale, context: SlabContext): Slab => new IndependentSlab(context, scale, true),
};

const fixedG: CoefficientPrior<{ g?: number }> = {
  isIndependent: false,
  complete: (asked: { g?: number }, observations: number): { g: number } => ({ ...asked, g: asked.g ?? observations }),
  widthKey: "g",
  width: ({ g }: { g: number }): number => g,
  slab: ({ g }: { g: number }, context: SlabContext): Slab => new ZellnerSlab(context, g, false),
};

/** g is inverse-gamma(1/2, scale² n / 2) (Zellner and Siow 1980). */
const zellnerSiow: CoefficientPrior<Scale> = {
  isIndependent: false,
  widthKey: "scale",
  width: ({ scale }: Scale): number => scale,
  slab: ({ scale }: Scale, context: SlabContext): Slab =>
    new ZellnerSlab(context, scale ** 2 * context.observations, true),
};

const PRIORS: Record<Settings["type"], unknown> = { normal, cauchy, g: fixedG, "zellner-siow": zellnerSiow };

export function coefficientPriorOf({
  coefficient,
}: {
  coefficient: Pick<Settings, "type">;
}): CoefficientPrior<Settings> {
  return PRIORS[coefficient.type] as CoefficientPrior<Settings>;
}
