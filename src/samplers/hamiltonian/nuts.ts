/**
 * The no-U-turn sampler (Hoffman and Gelman 2014; Betancourt 2017), in coordinates z where the metric is the identity.
 * As in WALNUTS (Bou-Rabee, Carpenter, Kleppe and Liu 2025), a leapfrog step is halved until it keeps the energy, so an
 * orbit can enter a narrow place that the tuned step would bounce off. The draw is from the orbit's points in proportion
 * to exp(−H): a doubling of weight W′ takes the place of the orbit before it, of weight W, with α = W′ / W.
 *
 * Near a standard normal, a step follows that normal's own orbit exactly, which is a rotation, and is kicked only by the
 * rest of the gradient (Shahbaba, Lan, Johnson and Neal 2014). Steps then need not shrink as the dimension grows.
 */
import type { Random } from "../../math/random.js";
import { clamp, logAddExp } from "../../math/special.js";
import { range } from "../../math/statistics.js";
import type { Point } from "../../models/density.js";

const DEEPEST = 10;
/** The range of the energy over a step's substeps that is allowed. */
const TOLERANCE = 2;
/** A step that still meets zero density after this many halvings has met the edge of the support. */
const HALVINGS_AT_A_WALL = 3;
const JITTER = 0.2;
/** An orbit's substeps are bounded so that they take about this many nanoseconds at most. */
const LONGEST_ORBIT = 5e7;
const SUBSTEPS = [32, 4096] as const;

/** A point of phase space. Its vectors lie end to end in `all`, so that one copy moves them. */
export class Phase implements Point {
  readonly all: Float64Array;
  readonly z: Float64Array;
  readonly momentum: Float64Array;
  /** The gradient of `logDensity` by z. */
  readonly slope: Float64Array;
  readonly coordinates: Float64Array;
  logDensity: number = 0;
  logPrior: number = 0;
  logLikelihood: number = 0;
  /** H = ½ ‖momentum‖² − logDensity */
  energy: number = 0;

  constructor(dimension: number) {
    this.all = new Float64Array(4 * dimension);
    const part = (k: number): Float64Array => this.all.subarray(k * dimension, (k + 1) * dimension);
    [this.z, this.momentum, this.slope, this.coordinates] = range(4).map(part);
  }

  copy(from: Phase): void {
    this.all.set(from.all);
    this.logDensity = from.logDensity;
    this.logPrior = from.logPrior;
    this.logLikelihood = from.logLikelihood;
    this.energy = from.energy;
  }
}

export interface Potential {
  /** Set if the density is close to a standard normal in z. */
  readonly isNearNormal?: boolean;
  /** Fills in all of a phase that follows from its z. */
  update(phase: Phase): void;
}

/** Why an orbit stopped short, if it did. It diverged if even the finest substeps lost the energy. */
type Stop = "turned" | "irreversible" | "wall" | "diverged";

/** Whether the ends of a stretch of orbit are drawing closer. `sign` is that of the time from `first` to `last`. */
function hasTurned(first: Phase, last: Phase, sign: number): boolean {
  let atFirst = 0;
  let atLast = 0;
  for (let i = 0; i < first.z.length; i++) {
    const span = last.z[i] - first.z[i];
    atFirst += span * first.momentum[i];
    atLast += span * last.momentum[i];
  }
  return sign * atFirst < 0 || sign * atLast < 0;
}

function countBits(n: number): number {
  return n === 0 ? 0 : 1 + countBits(n & (n - 1));
}

export class Nuts {
  /** Where an orbit starts, and afterwards the draw from it. */
  readonly current: Phase;
  /** Of the last orbit: how it ended, and the mean of exp(−|ΔH|) over its steps before any halving. */
  stop: Stop = "turned";
  accuracy: number = 0;
  private steps: number = 0;
  /** Those of the last step, and those within the last subtree. */
  private substeps: number = 0;
  private subtreeSubsteps: number = 0;
  private readonly mostSubsteps: number;
  private readonly ends: Phase[];
  private readonly candidate: Phase;
  private readonly trial: Phase;
  private readonly check: Phase;
  /** The first leaves of the subtrees that are open. */
  private readonly openings: Phase[];

  /** `nanoseconds` is roughly what a potential's update takes. */
  constructor(
    dimension: number,
    nanoseconds: number,
    private readonly random: Random,
  ) {
    const phases = (count: number): Phase[] => range(count).map(() => new Phase(dimension));
    [this.current, this.candidate, this.trial, this.check] = phases(4);
    this.ends = phases(2);
    this.openings = phases(DEEPEST);
    this.mostSubsteps = clamp(LONGEST_ORBIT / nanoseconds, ...SUBSTEPS);
  }

  /** Starts from `current.z`. Each doubling is taken with chance min(1, its weight / that of the orbit before it). */
  move(potential: Potential, stepSize: number): void {
    const { current, ends, random } = this;
    const step = stepSize * (1 + JITTER * (2 * random.uniform() - 1));
    potential.update(current);
    current.energy = -current.logDensity;
    for (let i = 0; i < current.z.length; i++) {
      current.momentum[i] = random.normal();
      current.energy += 0.5 * current.momentum[i] ** 2;
    }
    for (const end of ends) end.copy(current);
    this.stop = "turned";
    this.accuracy = 0;
    this.steps = 0;
    let logWeight = -current.energy;
    for (let depth = 0, substeps = 0; depth < DEEPEST && substeps < this.mostSubsteps; depth++) {
      const side = Number(random.uniform() < 0.5);
      const added = this.grow(potential, ends[side], (2 * side - 1) * step, depth);
      if (added === -Infinity) break;
      if (random.accepts(added - logWeight)) current.copy(this.candidate);
      logWeight = logAddExp(logWeight, added);
      substeps += this.subtreeSubsteps;
      if (hasTurned(ends[0], ends[1], 1)) break;
    }
    this.accuracy /= this.steps;
  }

  /**
   * Moves `end` on by 2^depth steps, and leaves in `candidate` one of them, drawn in proportion to exp(−H). Returns log
   * Σ exp(−H), or −∞ if an orbit that began within them would have stopped, for it could then never have come here.
   */
  private grow(potential: Potential, end: Phase, step: number, depth: number): number {
    const { openings, candidate, random } = this;
    let logWeight = -Infinity;
    let joining = 0;
    let within = 0;
    for (let leaf = 0; leaf < 1 << depth; leaf++) {
      if (!this.advance(potential, end, step)) return -Infinity;
      if (leaf === 0) joining = this.substeps;
      else within += this.substeps;
      if (within >= this.mostSubsteps) return -Infinity;
      logWeight = leaf === 0 ? -end.energy : logAddExp(logWeight, -end.energy);
      if (leaf === 0 || random.accepts(-end.energy - logWeight)) candidate.copy(end);
      // An odd leaf closes one subtree for each 1 at the end of its binary form.
      if (leaf % 2 === 0 && depth > 0) openings[countBits(leaf)].copy(end);
      for (let bits = leaf, slot = countBits(leaf) - 1; bits % 2 === 1; bits >>= 1, slot--) {
        if (hasTurned(openings[slot], end, step)) return -Infinity;
      }
    }
    this.subtreeSubsteps = joining + within;
    return logWeight;
  }

  /** One step, in the fewest substeps that keep the energy. The way back must need as many, or the step is refused. */
  private advance(potential: Potential, end: Phase, step: number): boolean {
    const { trial, check } = this;
    for (let substeps = 1; substeps <= Math.max(SUBSTEPS[0], this.mostSubsteps / 4); substeps *= 2) {
      const error = this.integrate(potential, end, trial, step, substeps);
      if (substeps === 1) {
        this.accuracy += Math.exp(-error);
        this.steps++;
      }
      if (isAtWall(error, substeps)) return this.halt("wall");
      if (error > TOLERANCE) continue;
      for (let fewer = 1; fewer < substeps; fewer *= 2) {
        const back = this.integrate(potential, trial, check, -step, fewer);
        if (back <= TOLERANCE || isAtWall(back, fewer)) return this.halt("irreversible");
      }
      end.copy(trial);
      this.substeps = substeps;
      return true;
    }
    return this.halt("diverged");
  }

  private halt(stop: Stop): false {
    this.stop = stop;
    return false;
  }

  /** Leapfrog. Returns max H − min H as soon as that passes the tolerance, or at the end. It is ∞ at zero density. */
  private integrate(potential: Potential, from: Phase, to: Phase, step: number, substeps: number): number {
    to.copy(from);
    const { z, momentum, slope } = to;
    const h = step / substeps;
    const spring = potential.isNearNormal ? 1 : 0;
    const cosine = spring ? Math.cos(h) : 1;
    const sine = spring ? Math.sin(h) : h;
    let least = from.energy;
    let most = least;
    for (let k = 0; k < substeps && most - least <= TOLERANCE; k++) {
      for (let i = 0; i < z.length; i++) {
        const kicked = momentum[i] + 0.5 * h * (slope[i] + spring * z[i]);
        momentum[i] = cosine * kicked - spring * sine * z[i];
        z[i] = cosine * z[i] + sine * kicked;
      }
      potential.update(to);
      if (to.logDensity === -Infinity) return Infinity;
      let squares = 0;
      for (let i = 0; i < z.length; i++) {
        momentum[i] += 0.5 * h * (slope[i] + spring * z[i]);
        squares += momentum[i] * momentum[i];
      }
      to.energy = 0.5 * squares - to.logDensity;
      if (!Number.isFinite(to.energy)) return Number.MAX_VALUE;
      least = Math.min(least, to.energy);
      most = Math.max(most, to.energy);
    }
    return most - least;
  }
}

function isAtWall(error: number, substeps: number): boolean {
  return error === Infinity && substeps >= 1 << HALVINGS_AT_A_WALL;
}
