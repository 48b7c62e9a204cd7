/**
 * Fits a transport map (transport-map.ts) to a density, if it is a hierarchy that such a map suits. The map is measured
 * at a point, and the density is maximised in the new coordinates, by turns. That leads to the mode of Laplace's marginal
 * density of the scales, and not to the neck of a funnel.
 */
import { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { type Block, clonePoint, copyPoint, isPossible, type Point } from "../density.js";
import { FittedNormal } from "../modes/fitted-normal.js";
import { Lbfgs } from "../modes/lbfgs.js";
import { logDensityOf, type SearchableDensity } from "../modes/mode-set.js";
import { Centring, findNonCentred, type NonCentred, type Span } from "./centring.js";
import { MappedDensity } from "./mapped-density.js";
import { QuadraticMeter, type Structure } from "./measure-quadratic.js";
import { type Candidate, jittered, type Scale, scaleOf, withScaleMoved } from "./scales.js";
import { NANOSECONDS_PER_MULTIPLY_ADD, type Quadratic, TransportMap } from "./transport-map.js";

/** A parameter, as its coordinates show it. */
export interface Layout extends Span {
  by?: string;
  bounds: "none" | "lower" | "upper" | "both";
  isOrdered: boolean;
  /** Whether its prior has an unknown scale. */
  isHierarchical: boolean;
}

/** This is stored with a job, so its keys stay as they are. */
export interface Transport {
  nonCentred: NonCentred[];
  quadratic: Quadratic;
}

/** A bounded vector of at most this length may hold scales. */
const LONGEST_SCALE_VECTOR = 8;
const MOST_CANDIDATES = 40;
/** In nanoseconds: what the fit may take, and what the map may add to a gradient, besides a multiple of the gradient. */
const BUDGET = { fit: 1.5e9, map: 1.5e5, mapPerGradient: 4 };
const ROUNDS = { fewest: 3, most: 10 };
const STEPS = 60;
const LEAST_GAIN = 0.1;
/** The map is tested at the scales where the log density has fallen by this much. */
const FALL = 8;
/** In log weight. Past the narrow limit an effect is lost in the rounding error of its mean, so no mass may lie there. */
const FURTHEST = { narrow: 24, wide: 4 };
/** Of the mean square of z + ∂ log p / ∂z, which is 0 if the map is exact. */
const MOST_MISFIT = 2;

const SHRINKING = { factor: 0.4, steps: 60 };

const placesOf = ({ offset, length }: Span): number[] => range(length).map((i) => offset + i);

function centred(base: SearchableDensity, nonCentred: NonCentred[]): SearchableDensity {
  return nonCentred.length > 0 ? new MappedDensity(base, new Centring(nonCentred, base.dimension)) : base;
}

class TransportedDensity extends MappedDensity {
  constructor(
    base: SearchableDensity,
    private readonly quadratic: Quadratic,
  ) {
    const blocks: Block[] = range(base.dimension).map(() => ({ length: 1 }));
    for (const j of quadratic.latents) blocks[j].isStandardised = true;
    super(base, new TransportMap(quadratic), blocks);
  }

  readonly gradientsPerStart: number = 6;

  /** A draw from the prior has a vast z, from which an optimiser crawls. So z is drawn in for as long as that leads uphill. */
  override disperse(point: Point, random: Random): void {
    super.disperse(point, random);
    const trial = clonePoint(point);
    for (let step = 0; step < SHRINKING.steps && isPossible(point); step++) {
      for (const j of this.quadratic.latents) trial.coordinates[j] *= SHRINKING.factor;
      this.evaluate(trial);
      if (!(logDensityOf(trial) > logDensityOf(point) + 1)) return;
      copyPoint(point, trial);
    }
  }
}

export function transported(base: SearchableDensity, { nonCentred, quadratic }: Transport): SearchableDensity {
  return new TransportedDensity(centred(base, nonCentred), quadratic);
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
  const scales = found.map(({ coordinate, isLogit, power }) => ({ coordinate, isLogit, power }));
  const latents = free.filter((j) => !scales.some(({ coordinate }) => coordinate === j));
  const grouped = layouts.filter(({ by, length }) => longest && by === longest.by && length === longest.length);
  return isHierarchy && latents.length > 0 ? { latents, scales, grouped } : undefined;
}

/** The map, and the maximum in its coordinates. */
function ascend(
  density: SearchableDensity,
  start: Point,
  structure: Structure,
): { quadratic: Quadratic; mode: Point } | undefined {
  const meter = new QuadraticMeter(density, structure);
  if (ROUNDS.fewest * (meter.nanoseconds + STEPS * density.nanoseconds) > BUDGET.fit) return undefined;
  const mostWork = (BUDGET.map + BUDGET.mapPerGradient * density.nanoseconds) / NANOSECONDS_PER_MULTIPLY_ADD;
  const metric = new FittedNormal({ order: Int32Array.from(range(density.dimension)), leading: 0 });
  const point = clonePoint(start);
  for (let round = 0, spent = 0; round < ROUNDS.most && spent < BUDGET.fit; round++) {
    const quadratic = meter.measure(point, mostWork);
    if (!quadratic) return undefined;
    const map = new TransportMap(quadratic);
    const mapped = new MappedDensity(density, map);
    mapped.adopt(point);
    if (!map.isPositive || !isPossible(point)) return undefined;
    const before = logDensityOf(point);
    // z = 0 is Newton's step.
    const newton = clonePoint(point);
    for (const j of quadratic.latents) newton.coordinates[j] = 0;
    mapped.evaluate(newton);
    const mode = logDensityOf(newton) > before ? newton : clonePoint(point);
    const optimiser = new Lbfgs(mapped);
    optimiser.maximise(mode, metric, STEPS, BUDGET.fit - spent);
    if (logDensityOf(mode) < before + LEAST_GAIN && round > 0) return { quadratic, mode };
    spent += meter.nanoseconds + optimiser.nanoseconds;
    point.coordinates.set(mode.coordinates);
    map.forward(point.coordinates);
  }
  return undefined;
}

/** The coordinate of a scale whose log weight has gone up or down, as `sign` says, until the density has fallen off. */
function endOf(scale: Scale, sign: number, density: SearchableDensity, mode: Point): number {
  let inside = mode;
  for (let logWeight = 1; logWeight <= (sign > 0 ? FURTHEST.narrow : FURTHEST.wide); logWeight++) {
    const point = withScaleMoved(mode, scale, (sign * logWeight) / scale.power);
    density.evaluate(point);
    if (logDensityOf(point) < logDensityOf(mode) - FALL) return inside.coordinates[scale.coordinate];
    inside = point;
  }
  return sign > 0 ? Number.NaN : inside.coordinates[scale.coordinate];
}

/** Whether z is about standard normal with every scale at its narrow end, and with every scale at its wide end. */
function suits(density: SearchableDensity, mode: Point, { latents, scales }: Structure, random: Random): boolean {
  const gradient = new Float64Array(density.dimension);
  return [1, -1].every((sign) => {
    const point = jittered(mode, density, random);
    for (const scale of scales) point.coordinates[scale.coordinate] = endOf(scale, sign, density, mode);
    for (const j of latents) point.coordinates[j] = random.normal();
    density.differentiate(point, 1, gradient);
    let misfit = 0;
    for (const j of latents) misfit += (gradient[j] + point.coordinates[j]) ** 2;
    return isPossible(point) && misfit < MOST_MISFIT * latents.length;
  });
}

/** `start` has a finite density. With the map comes the maximum of the density in its coordinates. */
export function fitTransport(
  base: SearchableDensity,
  layouts: Layout[],
  start: Point,
  hasData: boolean,
): { transport: Transport; mode: Point } | undefined {
  const candidates = candidatesIn(layouts);
  if (candidates.length > MOST_CANDIDATES || ROUNDS.fewest * STEPS * base.nanoseconds > BUDGET.fit) return undefined;
  const random = new Random("transport");
  const point = jittered(start, base, random);
  if (!isPossible(point)) return undefined;
  const vectors = layouts.filter(
    ({ bounds, length, isHierarchical }) => bounds === "none" && length > 1 && !isHierarchical,
  );
  const nonCentred = findNonCentred(base, point, vectors, candidates);
  const density = centred(base, nonCentred);
  const structure = structureOf(density, jittered(start, density, random), layouts, hasData);
  const fitted = structure && ascend(density, start, structure);
  if (!fitted) return undefined;
  const { quadratic, mode } = fitted;
  const transport = { nonCentred, quadratic };
  return suits(transported(base, transport), mode, structure, random) ? { transport, mode } : undefined;
}
