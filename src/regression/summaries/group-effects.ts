/** Each group's random effects, in the data's units, from the draws that hold them. */
import { centralInterval, mean, range, variance } from "../../math/statistics.js";
import { quantityCount } from "../../models/observation.js";
import type { Draws } from "../../posterior/draws.js";
import { figureOf, type Result } from "../../spec/result.js";
import { familyOf } from "../families/choose-family.js";
import type { RegressionOutline } from "../regression-outline.js";
import { effectsLayoutsOf } from "../terms/random-effects.js";

/** One list for each grouping's intercepts and for each of its slopes, in each linear predictor. */
export function describeUnits(outline: RegressionOutline, draws: Draws): Pick<Result, "units"> {
  const { spec, units } = outline;
  if (!spec.unitEffects || !units || draws.withLatents.count === 0) return {};
  const latents = [...draws.withLatents].map(({ indices, values }) =>
    values.subarray(indices.indexOf(quantityCount(outline))),
  );
  const suffixes = familyOf(spec).predictors?.(outline) ?? [""];
  const lists = effectsLayoutsOf(outline).flatMap((layout) =>
    range(layout.width * layout.predictors).map((list) => {
      const column = Math.floor(list / layout.predictors);
      const effects = (layout.grouping.levels ?? []).map((unit, group) => {
        const place = layout.first + list * layout.groups + group;
        const values = Float64Array.from(latents, (all) => all[place] / layout.scaleOf(column));
        const sd = figureOf(Math.sqrt(variance(values)));
        return { unit, mean: figureOf(mean(values)), sd, interval: centralInterval(values).map(figureOf) };
      });
      return { name: layout.nameOf(column) + suffixes[list % layout.predictors], effects };
    }),
  );
  return { units: lists };
}
