// A whole custom model's density, in the plain coordinates.
import { Formula } from "#src/expression/tape/tape.js";
import { CustomDensities } from "#src/models/custom/custom-densities.js";
import { outlineCustom } from "#src/models/custom/custom-outline.js";
import { newPoint } from "#src/models/density.js";
import { customSchema } from "#src/spec/custom.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { tableOf } from "../../support/tables.js";

export const flat = (names) =>
  Object.fromEntries(names.split(" ").map((name) => [name, { prior: "flat", initial: 0.5 }]));

/** With the need "coordinates", a hierarchy is in those that are fitted to it. */
export function wholeModel(data, spec, need = "nothing") {
  const table = data && tableOf(data);
  const outline = outlineCustom(customSchema.parse({ type: "custom", ...spec }), table, STANDARD_LIMITS, need, 600);
  const { posterior: density, model } = new CustomDensities(outline, table);
  const pointAt = (coordinates) => ({ ...newPoint(0), coordinates: Float64Array.from(coordinates) });
  const evaluated = (coordinates) => {
    const point = pointAt(coordinates);
    density.evaluate(point);
    return point;
  };
  return {
    outline,
    density,
    evaluated,
    logLikelihood: (...coordinates) => evaluated(coordinates).logLikelihood,
    interpreted(coordinates) {
      for (const { offset, length, coordinates: input } of model.parameters)
        model.environment.tape.set(input, coordinates.slice(offset, offset + length));
      return new Formula(model.target).evaluate()[0];
    },
    gradient(coordinates) {
      const gradient = new Float64Array(coordinates.length);
      density.differentiate(pointAt(coordinates), 1, gradient);
      return gradient;
    },
  };
}
