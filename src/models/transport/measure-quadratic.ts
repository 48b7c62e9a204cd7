/** Measures the terms of a transport map, from the Hessian at a point and with each scale moved in turn. */
import { filledPattern } from "../../math/kernels/sparse-cholesky.js";
import { range } from "../../math/statistics.js";
import { clonePoint, type Point, type SmoothDensity } from "../density.js";
import type { Span } from "./centring.js";
import { logScaleAt, type Scale, withScaleMoved } from "./scales.js";
import type { Quadratic, QuadraticTerm } from "./transport-map.js";

/** What is to be measured. */
export interface Structure {
  latents: number[];
  scales: Scale[];
  /** Latent vectors by one column. Different groups are taken not to interact, so one probe serves a whole vector. */
  grouped: Span[];
  /** The effects of the groupings that have so few groups that their scale may be very large. */
  fewEffects: { coordinate: number; scale: Scale }[];
}

/** A gradient and minus a Hessian, whose entry (i, j) for i ≥ j has the key i × dimension + j. */
interface Expansion {
  slopes: Float64Array;
  entries: Map<number, number>;
}

type Term = Expansion & Pick<QuadraticTerm, "scale" | "fades">;

/** A difference is this many conditional sds, or at first this share of a coordinate's size. */
const DIFFERENCE = { usual: 1e-3, first: 1e-6 };
/** A term is measured where it outweighs the others, and their rounding errors, by e^this. */
const LOG_EMPHASIS = 10;
/** As shares of the diagonal: the entries that are taken for rounding error, and what is added to make up for them. */
const [NOISE, RIDGE] = [1e-9, 1e-8];

/** A move that takes a logit or a log rate well past the data. */
const FAR = 30;

export class QuadraticMeter {
  private readonly singles: number[];
  private readonly differences: Float64Array;

  constructor(
    private readonly density: SmoothDensity,
    private readonly structure: Structure,
  ) {
    const { latents, grouped } = structure;
    this.singles = latents.filter((j) => !grouped.some(({ offset, length }) => j >= offset && j < offset + length));
    this.differences = new Float64Array(density.dimension);
  }

  /** Roughly what `measure` takes. */
  get nanoseconds(): number {
    const { scales, grouped, latents } = this.structure;
    const probes = (scales.length + 1) * (this.singles.length + grouped.length + 1);
    return probes * (2 * this.density.nanoseconds + 100 * latents.length);
  }

  /** Nothing, if the density is not finite near the point or one factorisation would take over `mostWork`. */
  measure(point: Point, mostWork: number): Quadratic | undefined {
    const { differences, density } = this;
    const { latents, scales } = this.structure;
    if (differences[latents[0]] === 0) {
      for (const j of latents) differences[j] = DIFFERENCE.first * Math.max(1, Math.abs(point.coordinates[j]));
      this.suitDifferencesTo(this.expand(point));
    }
    const whole = this.expand(point);
    const constant = { slopes: whole.slopes.slice(), entries: new Map(whole.entries) };
    const scaled: Term[] = scales.map((scale) => ({ ...this.termOf(scale, point, whole), scale }));
    for (const term of scaled) addTo(constant, -1, term);
    for (const { coordinate, scale } of this.structure.fewEffects) {
      if (!this.isOneSided(point, coordinate)) continue;
      this.dropNoise(constant, whole);
      const share = this.shareOf(constant, coordinate);
      addTo(constant, -1, share);
      scaled.push({ ...share, scale, fades: true });
    }
    this.dropNoise(constant, whole);
    for (const j of latents) {
      const key = j * (density.dimension + 1);
      constant.entries.set(key, (constant.entries.get(key) ?? 0) + RIDGE * this.diagonalOf(whole, j));
    }
    const expansions: Term[] = [constant, ...scaled];
    if (!expansions.every(({ entries }) => [...entries.values()].every(Number.isFinite))) return undefined;
    this.suitDifferencesTo(whole);
    return this.arranged(expansions, point, mostWork);
  }

  /** Whether the likelihood bounds an effect on one side only, as it does in a group with no events. */
  private isOneSided(point: Point, j: number): boolean {
    const [here, ...far] = [0, -FAR, FAR].map((move) => {
      const moved = clonePoint(point);
      moved.coordinates[j] += move;
      this.density.evaluate(moved);
      return moved.logLikelihood;
    });
    return Math.max(...far) > here && Math.min(...far) < here;
  }

  /** The part of rank one that holds all that an expansion says of coordinate j: h hᵀ / hⱼ, for h its column. */
  private shareOf(expansion: Expansion, j: number): Expansion {
    const { dimension } = this.density;
    const share: Expansion = { slopes: new Float64Array(dimension), entries: new Map() };
    const pivot = this.diagonalOf(expansion, j);
    const column = this.structure.latents
      .map((i) => [i, expansion.entries.get(Math.max(i, j) * dimension + Math.min(i, j)) ?? 0])
      .filter(([, entry]) => entry !== 0 && pivot > 0);
    for (const [i, entry] of column) {
      share.slopes[i] = (entry * expansion.slopes[j]) / pivot;
      for (const [k, other] of column) if (k <= i) share.entries.set(i * dimension + k, (entry * other) / pivot);
    }
    return share;
  }

  private diagonalOf({ entries }: Expansion, j: number): number {
    return Math.abs(entries.get(j * (this.density.dimension + 1)) ?? 0);
  }

  private suitDifferencesTo(expansion: Expansion): void {
    for (const j of this.structure.latents) {
      const curvature = this.diagonalOf(expansion, j);
      if (curvature > 0) this.differences[j] = DIFFERENCE.usual / Math.sqrt(curvature);
    }
  }

  /** The part of the `whole` expansion at the point that one scale multiplies. */
  private termOf(scale: Scale, point: Point, whole: Expansion): Expansion {
    const movedBy = (logWeight: number): Point => withScaleMoved(point, scale, logWeight / scale.power);
    const isInBounds = Number.isFinite(movedBy(LOG_EMPHASIS).coordinates[scale.coordinate]);
    const logWeight = isInBounds ? LOG_EMPHASIS : -LOG_EMPHASIS;
    const change = this.expand(movedBy(logWeight));
    const level = { ...change, entries: new Map(isInBounds ? change.entries : whole.entries) };
    addTo(change, -1, whole);
    this.dropNoise(change, level);
    const term: Expansion = { slopes: new Float64Array(change.slopes.length), entries: new Map() };
    addTo(term, 1 / Math.expm1(logWeight), change);
    return term;
  }

  private dropNoise({ entries }: Expansion, level: Expansion): void {
    const { dimension } = this.density;
    const roots = range(dimension).map((j) => Math.sqrt(this.diagonalOf(level, j)));
    entries.forEach((entry, key) => {
      if (Math.abs(entry) <= NOISE * roots[Math.floor(key / dimension)] * roots[key % dimension]) entries.delete(key);
    });
  }

  /** By central differences of the gradient. */
  private expand(point: Point): Expansion {
    const { density, differences } = this;
    const { dimension } = density;
    const { latents, grouped } = this.structure;
    const [slopes, ahead, behind, spans] = range(4).map(() => new Float64Array(dimension));
    const entries = new Map<number, number>();
    const probe = (offset: number, length: number): void => {
      const [up, down] = [clonePoint(point), clonePoint(point)];
      for (let j = offset; j < offset + length; j++) {
        up.coordinates[j] += differences[j];
        down.coordinates[j] -= differences[j];
        spans[j] = up.coordinates[j] - down.coordinates[j];
      }
      density.differentiate(up, 1, ahead);
      density.differentiate(down, 1, behind);
    };
    const record = (i: number, j: number): void => {
      const entry = (behind[i] - ahead[i]) / spans[j];
      if (entry !== 0) entries.set(Math.max(i, j) * dimension + Math.min(i, j), entry);
    };
    density.differentiate(clonePoint(point), 1, slopes);
    for (const { offset, length } of grouped) {
      probe(offset, length);
      for (const other of grouped) for (let i = 0; i < length; i++) record(other.offset + i, offset + i);
    }
    for (const j of this.singles) {
      probe(j, 1);
      for (const i of latents) record(i, j);
    }
    return { slopes, entries };
  }

  /** The coordinates with the fewest neighbours are eliminated first, which keeps the factor sparse. */
  private arranged(expansions: Term[], { coordinates }: Point, mostWork: number): Quadratic | undefined {
    const { dimension } = this.density;
    const keys = new Set(expansions.flatMap(({ entries }) => [...entries.keys()]));
    const [degrees, ranks] = [new Int32Array(dimension), new Int32Array(dimension)];
    for (const key of keys) {
      degrees[Math.floor(key / dimension)]++;
      degrees[key % dimension]++;
    }
    const order = this.structure.latents.toSorted((a, b) => degrees[a] - degrees[b]);
    order.forEach((j, rank) => {
      ranks[j] = rank;
    });
    const below = order.map((): number[] => []);
    for (const key of keys) {
      const a = ranks[Math.floor(key / dimension)];
      const b = ranks[key % dimension];
      if (a !== b) below[Math.min(a, b)].push(Math.max(a, b));
    }
    const pattern = filledPattern(below, mostWork);
    if (!pattern) return undefined;
    const placeOf = new Map<number, number>();
    order.forEach((j, column) => {
      for (let p = pattern.starts[column]; p < pattern.starts[column + 1]; p++) {
        const i = order[pattern.rows[p]];
        placeOf.set(Math.max(i, j) * dimension + Math.min(i, j), p);
      }
    });
    const terms = expansions.map(({ slopes, entries, scale, fades }): QuadraticTerm => {
      return {
        ...(scale && { scale }),
        ...(fades && { fades }),
        origin: scale ? logScaleAt(scale, coordinates[scale.coordinate]) : 0,
        slopes: Float64Array.from(order, (j) => slopes[j]),
        entries: Float64Array.from(entries.values()),
        places: Int32Array.from(entries.keys(), (key) => placeOf.get(key) as number),
      };
    });
    return { latents: Int32Array.from(order), centre: Float64Array.from(order, (j) => coordinates[j]), pattern, terms };
  }
}

function addTo({ slopes, entries }: Expansion, multiple: number, other: Expansion): void {
  for (let j = 0; j < slopes.length; j++) slopes[j] += multiple * other.slopes[j];
  other.entries.forEach((entry, key) => {
    entries.set(key, (entries.get(key) ?? 0) + multiple * entry);
  });
}
