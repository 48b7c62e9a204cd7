/** Searches for a custom model's modes, and fits the coordinates of its hierarchies on the way. */

import { DISTRIBUTIONS } from "../../expression/language/distributions.js";
import { endsOf } from "../../expression/tape/exact-logs.js";
import { Formula } from "../../expression/tape/tape.js";
import { withArena } from "../../math/kernels/arena.js";
import { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { isPossible, newPoint, type Point } from "../density.js";
import { type FoundModes, searchModes, workAllowed } from "../modes/mode-search.js";
import { fitTransport, type Layout, type Transport, transported } from "../transport/fit-transport.js";
import { CustomDensity } from "./custom-density.js";
import type { CustomModel } from "./custom-model.js";
import type { Decentring, Parameter } from "./custom-parameter.js";

/** This is stored with a job, so its keys stay as they are. */
export interface CustomModes {
  /** Its coordinates are those of `transport` if there is one, and are otherwise decentred by `pseudoData`. */
  survey: FoundModes;
  pseudoData: Float64Array;
  /** "scales" if it is absent. */
  decentring?: Decentring;
  transport?: Transport;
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

function layoutOf({ offset, length, spec, transform, isHierarchical, isFlat }: Parameter): Layout {
  const { lower, upper } = endsOf(transform.value) ?? {};
  const bounds = lower ? (upper ? "both" : "lower") : upper ? "upper" : "none";
  return { offset, length, by: spec.by, bounds, isOrdered: Boolean(spec.ordered), isHierarchical, isFlat };
}

/** A transport map needs normal effects. Others are better decentred one by one. */
function hasNormalEffects({ isHierarchical, transform: { law } }: Parameter): boolean {
  return (
    !isHierarchical || law.distribution === DISTRIBUTIONS.get("normal") || law.distribution.locationScale === "log"
  );
}

/** In the coordinates of a transport map, if one suits the model. `model` has no parameter decentred. */
export function searchTransported(
  model: CustomModel,
  anchor: Float64Array,
  maxSeconds: number,
): CustomModes | undefined {
  if (model.jumps || !model.parameters.every(hasNormalEffects)) return undefined;
  const [base, start] = [new CustomDensity(model, anchor), newPoint(model.dimension)];
  base.placeAtInitial(start, 0);
  if (!isPossible(start)) return undefined;
  const { mayHideModes, readsData } = model;
  return withArena((arena) => {
    const fitted = fitTransport(base, model.parameters.map(layoutOf), start, readsData, workAllowed(maxSeconds), arena);
    if (!fitted) return undefined;
    const { transport, mode } = fitted;
    const plan = { maxSeconds, hints: [mode], mayHideModes, readsData };
    const survey = searchModes(transported(base, transport, arena), plan);
    return { survey, transport, pseudoData: new Float64Array(0), jumps: false };
  });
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
    readsData: model.readsData,
    ...(density.pseudoData.length > 0 && { parametrisation: density }),
  });
  return { survey, pseudoData: density.pseudoData, decentring: "all", jumps: model.jumps };
}
