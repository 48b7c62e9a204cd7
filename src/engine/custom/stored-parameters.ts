/** A custom model's parameters, without its derived quantities, in some of the stored draws. */
import { FIRST_PARAMETER } from "../../models/observation.js";
import type { Outline } from "../../models/outline.js";
import type { Draws } from "../../posterior/draws.js";

/** At most `most` of them, evenly spaced. */
export function parametersIn(draws: Draws, { parameters, firstDerived }: Outline, most: number): Float64Array[] {
  const count = firstDerived ?? parameters.length;
  return draws.thinnedTo(most).map(({ indices, values }) => {
    const own = new Float64Array(count);
    for (let k = 0; k < indices.length; k++) {
      const i = indices[k] - FIRST_PARAMETER;
      if (i >= 0 && i < count) own[i] = values[k];
    }
    return own;
  });
}
