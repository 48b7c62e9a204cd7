/** Searches for a custom model's modes, and fits the coordinates of its hierarchies on the way. */

import { Formula } from "../../expression/tape/tape.js";
import { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { isPossible, newPoint, type Point } from "../density.js";
import { type FoundModes, searchModes } from "../modes/mode-search.js";
import { CustomDensity } from "./custom-density.js";
import type { CustomModel } from "./custom-model.js";

/** This is stored with a job, so its keys stay as they are. */
export interface CustomModes {
  /** Its coordinates are decentred, by `pseudoData`. */
  survey: FoundModes;
  pseudoData: Float64Array;
  /** Whether the density has steps. */
  jumps: boolean;
}

/** How many starts are compared in order to choose where to maximise first. */
const HINTS = 8;

/** The same point in another model's coordinates. */
export function carriedOver(coordinates: Float64Array, from: CustomModel, to: CustomModel): Float64Array {
  const result = new Float64Array(coordinates.length);
  from.parameters.forEach(({ offset, length, coordinates: input, transform }, i) => {
    from.environment.tape.set(input, coordinates.subarray(offset, offset + length));
    const twin = to.parameters[i];
    const value = new Formula(transform.value).evaluate();
    result.set(twin.transform.pseudoData ? twin.coordinatesAt(value, "value") : input.values, offset);
    to.environment.tape.set(twin.coordinates, result.subarray(offset, offset + length));
  });
  return result;
}

export function searchCustom(model: CustomModel, anchor: Float64Array, maxSeconds: number): CustomModes | undefined {
  const density = new CustomDensity(model, anchor);
  const random = new Random("hints");
  const pointBy = (move: (point: Point) => void): Point => {
    const point = newPoint(model.dimension);
    move(point);
    return point;
  };
  const lists = model.parameters.map(({ spec, elements }) => (elements ? 1 : [spec.initial].flat().length));
  const given = range(Math.max(...lists)).map((chain) => pointBy((point) => density.placeAtInitial(point, chain)));
  const known = { ...newPoint(model.dimension), coordinates: anchor.slice() };
  density.evaluate(known);
  const drawn = range(HINTS).map(() => pointBy((point) => density.search(point, random, 0, 1)));
  const hints = [...given, known, ...drawn].filter(isPossible);
  if (hints.length === 0) return undefined;
  const survey = searchModes(density, {
    maxSeconds,
    hints,
    mayHideModes: model.mayHideModes,
    ...(density.pseudoData.length > 0 && { parametrisation: density }),
  });
  return { survey, pseudoData: density.pseudoData, jumps: model.jumps };
}
