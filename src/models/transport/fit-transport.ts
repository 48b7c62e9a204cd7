/**
 * Fits a transport map (transport-map.ts) to a density, if it is a hierarchy that such a map suits. The map is measured
 * at a point, and the density is maximised in the new coordinates, by turns. That leads to the mode of Laplace's marginal
 * density of the scales, and not to the neck of a funnel.
 */
import type { Arena } from "../../math/kernels/arena.js";
import { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { type Block, clonePoint, copyPoint, isPossible, type Point } from "../density.js";
import { FittedNormal } from "../modes/fitted-normal.js";
import { Lbfgs } from "../modes/lbfgs.js";
import { logDensityOf, type SearchableDensity } from "../modes/mode-set.js";
import { Centring, findNonCentred, type NonCentred, type Span } from "./centring.js";
import { MappedDensity } from "./mapped-density.js";
import { type Marginal, MarginalMap, marginalOf, profileOf, type Sounding } from "./marginal-map.js";
import { QuadraticMeter, type Structure } from "./measure-quadratic.js";
import { type Candidate, jittered, logScaleAt, logWeightAt, type Scale, scaleOf, withScaleMoved } from "./scales.js";
import { LARGEST_LOG_WEIGHT, NANOSECONDS_PER_MULTIPLY_ADD, type Quadratic, TransportMap } from "./transport-map.js";

/** A parameter, as its coordinates show it. */
export interface Layout extends Span {
  by?: string;
  bounds: "none" | "lower" | "upper" | "both";
  isOrdered: boolean;
  /** Whether its prior has an unknown scale. */
  isHierarchical: boolean;
  /** If so, that prior is a term of the log density. */
  isFlat: boolean;
}

/** This is stored with a job, so its keys stay as they are. */
export interface Transport {
  nonCentred: NonCentred[];
  quadratic: Quadratic;
  marginals: Marginal[];
}

/** A bounded vector of at most this length may hold scales. */
const LONGEST_SCALE_VECTOR = 8;
const FEW_GROUPS = 15;
const MOST_CANDIDATES = 40;
/** In nanoseconds: what the fit may take, and what the map may add to a gradient, besides a multiple of the gradient. */
const BUDGET = { fit: 3e9, map: 5e5, mapPerGradient: 4 };
const ROUNDS = { fewest: 3, most: 10 };
const STEPS = 60;
const LEAST_GAIN = 0.1;
/** The map is tested where the log density has fallen by `fall`, or else at this log weight on a funnel's wide side. */
const ENDS = { fall: 8, widest: -4 };
/** The log weights at which a funnel's tail is measured, and the share of the mass that the map may cut off. */
const TAIL = { near: 18, far: 24, mostLost: 1e-5 };
/** Of the mean square of z + ∂ log p / ∂z, which is 0 if the map is exact. */
const MOST_MISFIT = 2;

const SHRINKING = { factor: 0.4, steps: 60 };

const placesOf = ({ offset, length }: Span): number[] => range(length).map((i) => offset + i);

function centred(base: SearchableDensity, nonCentred: NonCentred[]): SearchableDensity {
  return nonCentred.length > 0 ? new MappedDensity(base, [new Centring(nonCentred, base.dimension)]) : base;
}

class TransportedDensity extends MappedDensity {
  constructor(
    base: SearchableDensity,
    private readonly transport: Transport,
    arena: Arena,
  ) {
    const { nonCentred, quadratic, marginals } = transport;
    const blocks: Block[] = range(base.dimension).map(() => ({ length: 1 }));
    for (const j of quadratic.latents) blocks[j].isStandardised = true;
    super(
      base,
      [new MarginalMap(marginals), new TransportMap(quadratic, arena), new Centring(nonCentred, base.dimension)],
      blocks,
    );
  }

  readonly gradientsPerStart: number = 6;

  /** A draw from the prior has a vast z, from which an optimiser crawls. So z is drawn in for as long as that leads uphill. */
  override disperse(point: Point, random: Random): void {
    super.disperse(point, random);
    const trial = clonePoint(point);
    for (let step = 0; step < SHRINKING.steps && isPossible(point); step++) {
      for (const j of this.transport.quadratic.latents) trial.coordinates[j] *= SHRINKING.factor;
      this.evaluate(trial);
      if (!(logDensityOf(trial) > logDensityOf(point) + 1)) return;
      copyPoint(point, trial);
    }
  }
}

export function transported(base: SearchableDensity, transport: Transport, arena: Arena): SearchableDensity {
  return new TransportedDensity(base, transport, arena);
}

/** Short bounded parameters are never latent. An unbounded number is latent unless it proves to be a scale. */
function isHyperparameter({ bounds, by, length, isOrdered, isHierarchical }: Layout): boolean {
  return bounds !== "none" && by === undefined && length <= LONGEST_SCALE_VECTOR && !isOrdered && !isHierarchical;
}

function candidatesIn(layouts: Layout[]): Candidate[] {
  return layouts
    .filter((each) => isHyperparameter(each) || (each.length === 1 && !each.isHierarchical))
    .flatMap((each) => placesOf(each).map((coordinate) => ({ coordinate, isLogit: each.bounds === "both" })));
}

/** Nothing, unless the scales are those of a hierarchy. A regression's noise alone makes no funnel. */
function structureOf(
  density: SearchableDensity,
  point: Point,
  layouts: Layout[],
  hasData: boolean,
): Structure | undefined {
  const free = layouts.filter((each) => !isHyperparameter(each)).flatMap(placesOf);
  const found = candidatesIn(layouts)
    .flatMap((candidate) => scaleOf(candidate, density, point, free) ?? [])
    // The intercept of a log link passes for a log precision.
    .filter(({ coordinate, power, isOfPrior }) => isOfPrior || power !== 1 || !free.includes(coordinate));
  const [longest] = layouts.filter(({ by }) => by !== undefined).sort((a, b) => b.length - a.length);
  const isHierarchy = found.length > 1 || found.some(({ isOfPrior }) => isOfPrior || longest || !hasData);
  // A prior whose scale was not found, as with correlated effects, would keep its funnel.
  const isCovered = ({ isHierarchical, isFlat, offset }: Layout): boolean =>
    !isHierarchical || found.some(({ isOfPrior, moved }) => (isOfPrior || isFlat) && moved.has(offset));
  const scales = found.map(({ coordinate, isLogit, power }) => ({ coordinate, isLogit, power }));
  const latents = free.filter((j) => !scales.some(({ coordinate }) => coordinate === j));
  const fewEffects = found.flatMap(({ isOfPrior, moved }, k) =>
    isOfPrior && moved.size <= FEW_GROUPS
      ? latents.filter((j) => moved.has(j)).map((coordinate) => ({ coordinate, scale: scales[k] }))
      : [],
  );
  const grouped = layouts.filter(({ by, length }) => longest && by === longest.by && length === longest.length);
  return isHierarchy && layouts.every(isCovered) && latents.length > 0
    ? { latents, scales, grouped, fewEffects }
    : undefined;
}

/** The map, and the maximum in its coordinates. */
function ascend(
  density: SearchableDensity,
  start: Point,
  structure: Structure,
  budget: number,
  arena: Arena,
): { quadratic: Quadratic; mode: Point } | undefined {
  const meter = new QuadraticMeter(density, structure);
  if (ROUNDS.fewest * (meter.nanoseconds + STEPS * density.nanoseconds) > budget) return undefined;
  const mostWork = (BUDGET.map + BUDGET.mapPerGradient * density.nanoseconds) / NANOSECONDS_PER_MULTIPLY_ADD;
  const metric = new FittedNormal({ order: Int32Array.from(range(density.dimension)), leading: 0 });
  const point = clonePoint(start);
  for (let round = 0, spent = 0; round < ROUNDS.most && spent < budget; round++) {
    const quadratic = meter.measure(point, mostWork);
    if (!quadratic) return undefined;
    const map = new TransportMap(quadratic, arena);
    const mapped = new MappedDensity(density, [map]);
    mapped.adopt(point);
    if (!map.isPositive || !isPossible(point)) return undefined;
    const before = logDensityOf(point);
    // z = 0 is Newton's step.
    const newton = clonePoint(point);
    for (const j of quadratic.latents) newton.coordinates[j] = 0;
    mapped.evaluate(newton);
    const mode = logDensityOf(newton) > before ? newton : clonePoint(point);
    const optimiser = new Lbfgs(mapped);
    optimiser.maximise(mode, metric, STEPS, budget - spent);
    if (logDensityOf(mode) < before + LEAST_GAIN && round > 0) return { quadratic, mode };
    spent += meter.nanoseconds + optimiser.nanoseconds;
    point.coordinates.set(mode.coordinates);
    map.forward(point.coordinates);
  }
  return undefined;
}

/** Whether the mass past the largest weight is negligible. Under a prior such as gamma(0.001, 0.001) on an sd it is not. */
function hasShortTail(scale: Scale, density: SearchableDensity, mode: Point): boolean {
  const [near, far] = [TAIL.near, TAIL.far].map((logWeight) => {
    const point = withScaleMoved(mode, scale, logWeight / scale.power);
    density.evaluate(point);
    return logDensityOf(mode) - logDensityOf(point);
  });
  const rate = Math.max(1e-9, (far - near) / (TAIL.far - TAIL.near));
  return far === Infinity || Math.exp(-far - rate * (LARGEST_LOG_WEIGHT - TAIL.far)) / rate < TAIL.mostLost;
}

/** A scale's coordinate at the wide and at the narrow end of its posterior. */
function endsOf(scale: Scale, profile: Sounding[], { coordinates }: Point): number[] {
  const logWeightOf = (at: number): number => logWeightAt(scale, at, logScaleAt(scale, coordinates[scale.coordinate]));
  const inside = profile
    .filter(({ at, fall }) => fall < ENDS.fall && logWeightOf(at) > ENDS.widest)
    .map(({ at }) => at);
  return [inside[0], inside[inside.length - 1]].sort((a, b) => logWeightOf(a) - logWeightOf(b));
}

/** Whether z is about standard normal with every scale at its narrow end, and with every scale at its wide end. */
function suits(
  density: SearchableDensity,
  mode: Point,
  { latents, scales }: Structure,
  profiles: Sounding[][],
  random: Random,
): boolean {
  const gradient = new Float64Array(density.dimension);
  const ends = scales.map((scale, k) => endsOf(scale, profiles[k], mode));
  return range(2).every((end) => {
    const point = jittered(mode, density, random);
    for (const [k, { coordinate }] of scales.entries()) point.coordinates[coordinate] = ends[k][end];
    for (const j of latents) point.coordinates[j] = random.normal();
    // Of z and −z, one may run into the wall that a group with no events has on one side.
    return range(2).some(() => {
      for (const j of latents) point.coordinates[j] *= -1;
      density.differentiate(point, 1, gradient);
      let misfit = 0;
      for (const j of latents) misfit += (gradient[j] + point.coordinates[j]) ** 2;
      return isPossible(point) && misfit < MOST_MISFIT * latents.length;
    });
  });
}

/** `start` has a finite density, and the work is at most about `nanoseconds`. With the map comes the maximum of the density in its coordinates. */
export function fitTransport(
  base: SearchableDensity,
  layouts: Layout[],
  start: Point,
  hasData: boolean,
  nanoseconds: number,
  arena: Arena,
): { transport: Transport; mode: Point } | undefined {
  const budget = Math.min(BUDGET.fit, nanoseconds);
  const candidates = candidatesIn(layouts);
  if (candidates.length > MOST_CANDIDATES || ROUNDS.fewest * STEPS * base.nanoseconds > budget) return undefined;
  const random = new Random("transport");
  const point = jittered(start, base, random);
  if (!isPossible(point)) return undefined;
  const vectors = layouts.filter(
    ({ bounds, length, isHierarchical }) => bounds === "none" && length > 1 && !isHierarchical,
  );
  const nonCentred = findNonCentred(base, point, vectors, candidates);
  const density = centred(base, nonCentred);
  const structure = structureOf(density, jittered(start, density, random), layouts, hasData);
  const fitted = structure && ascend(density, start, structure, budget, arena);
  if (!fitted) return undefined;
  const { quadratic, mode } = fitted;
  const mapped = new MappedDensity(density, [new TransportMap(quadratic, arena)]);
  if (!structure.scales.every((scale) => hasShortTail(scale, mapped, mode))) return undefined;
  const profiles = structure.scales.map(({ coordinate }) => profileOf(mapped, mode, coordinate));
  if (!suits(mapped, mode, structure, profiles, random)) return undefined;
  const marginals = structure.scales.map(({ coordinate }, k) => marginalOf(coordinate, profiles[k]));
  const transport = { nonCentred, quadratic, marginals };
  new MarginalMap(marginals).inverse(mode.coordinates);
  transported(base, transport, arena).evaluate(mode);
  return isPossible(mode) ? { transport, mode } : undefined;
}
