/** Each unit's effect under a random intercept, from the draws that hold them. */
import { centralInterval, mean, variance } from "../../math/statistics.js";
import { quantityCount } from "../../models/observation.js";
import type { Draws } from "../../posterior/draws.js";
import { figureOf, type Result } from "../../spec/result.js";
import type { RegressionOutline } from "../regression-outline.js";

export function describeUnits(outline: RegressionOutline, draws: Draws): Pick<Result, "units"> {
  const { spec, units } = outline;
  if (!spec.unitEffects || !units || draws.withLatents.count === 0) return {};
  const latents = [...draws.withLatents].map(({ indices, values }) =>
    values.subarray(indices.indexOf(quantityCount(outline))),
  );
  let number = 0;
  return {
    units: units.map(({ name, levels = [] }) => ({
      name,
      effects: levels.map((unit) => {
        const values = Float64Array.from(latents, (effects) => effects[number]);
        number++;
        const sd = figureOf(Math.sqrt(variance(values)));
        return { unit, mean: figureOf(mean(values)), sd, interval: centralInterval(values).map(figureOf) };
      }),
    })),
  };
}
