/**
 * The search for modes that precedes sampling: L-BFGS from many starts. It decides whether chains need a ladder to the
 * prior, and gives them a first metric. Its work is counted and never timed, so it is repeatable.
 */
import { Random } from "../../math/random.js";
import { clamp } from "../../math/special.js";
import { clonePoint, type Point } from "../density.js";
import { FittedNormal, type Pattern, patternOf } from "./fitted-normal.js";
import { gradientsForHessian, type Laplace } from "./laplace.js";
import { lowerBoundOf, normalAbout, normalOnTheWay } from "./lower-bound.js";
import { type Ascent, ascendMarginal, MARKED_FALL, type Parametrisation } from "./marginal-ascent.js";
import {
  LOG_LEAST_SHARE,
  logDensityOf,
  logMassOf,
  type Maximum,
  MOST_STEPS,
  type Mode,
  ModeSet,
  type SearchableDensity,
} from "./mode-set.js";
import { searchNarrowModes } from "./narrow-modes.js";
import { radialScan } from "./radial-scan.js";

interface SearchPlan {
  /** Where to start first, the likeliest first. There is at least one, and all have a finite density. */
  hints: Point[];
  /** Whether to spend time on modes with small basins. */
  mayHideModes: boolean;
  /** A sum over rows that has such a mode nearly always has lesser ones too, in which the ordinary starts end. */
  readsData?: boolean;
  /** The job's. */
  maxSeconds: number;
  /** A hierarchy's. The hints are in its non-centred coordinates. */
  parametrisation?: Parametrisation;
}

/** This is stored with a job, so its keys and the words of `doubt` stay as they are. */
export interface FoundModes {
  /** The largest first. A minor one is kept, since it may be the largest at a higher temperature. */
  modes: Mode[];
  /** That of the modes' normals. */
  pattern: Pattern;
  /** Why the posterior cannot be taken as unimodal, if it cannot. */
  doubt?: "several modes" | "a top that few climbs reach" | "no smooth top" | "a broad shoulder";
  /** The independent starts from which the optimiser converged. */
  climbs: number;
  /** Roughly what a gradient takes. */
  nanoseconds: number;
}

/** Work in nanoseconds: what any search spends, what it adds for small basins or an ascent, and the most in all. */
const BUDGET = { least: 1e7, narrowModes: 3e8, ascent: 2e8, most: 8e8 };
const LEAST_ALLOWED = 1e8;
const MOST_STARTS = 2000;
/** A gradient that takes fewer nanoseconds than this leaves time for a lower bound on the evidence. */
const QUICK = 5e5;
/** The Hessian takes two gradients for each leading coordinate. Beyond 64, only so long is allowed. */
const LEADING = { fewest: 64, nanoseconds: 2e8 };
/** The search ends once `wanted` independent starts have led to the largest mode, which is trusted after `fewest`. */
const HITS = { wanted: 16, fewest: 4 };
const FIRST_HINTS = 3;

/** The most work, in nanoseconds, for any one stage before sampling. There are at most three, and none can pause. */
export function workAllowed(maxSeconds: number): number {
  return Math.max(LEAST_ALLOWED, (1e9 * maxSeconds) / 5);
}

/** One that converges or passes `maximum`, if there is one. The coordinates are then left as its own. */
function betterAscent(set: ModeSet, maximum: Maximum & Laplace, starts: Point[]): Ascent | undefined {
  const { parametrisation, optimiser } = set;
  if (!parametrisation || !set.hasTime) return undefined;
  const { pseudoData } = parametrisation;
  const recentred = clonePoint(maximum.point);
  parametrisation.recentre(recentred, maximum.conditionalPrecisions());
  let [best, toBeat]: [Ascent | undefined, number] = [undefined, logDensityOf(recentred) + MARKED_FALL];
  for (const start of starts) {
    const deadline = Math.min(set.budget, optimiser.nanoseconds + BUDGET.ascent);
    const ascent = ascendMarginal(start, parametrisation, set, deadline);
    if (ascent && (ascent.hasConverged || logDensityOf(ascent.point) > toBeat))
      [best, toBeat] = [ascent, logDensityOf(ascent.point)];
    if (best?.hasConverged) break;
  }
  parametrisation.pseudoData = best?.pseudoData ?? pseudoData;
  return best;
}

/**
 * Takes the best of a few short runs to its maximum, which also settles a hierarchy's coordinates. If a hierarchy has no
 * maximum to be trusted, this returns the best point that was seen.
 */
function findFirstMode(set: ModeSet, [given, ...rest]: Point[]): Point | undefined {
  const byDensity = (a: Point, b: Point): number => logDensityOf(b) - logDensityOf(a);
  const untouched = clonePoint(given);
  const hints = [given, ...rest.sort(byDensity)];
  const count = clamp(Math.floor(set.budget / (MOST_STEPS * set.density.nanoseconds)), 1, FIRST_HINTS);
  const tried = hints.slice(0, count);
  for (const [k, hint] of tried.entries())
    set.optimiser.maximise(hint, new FittedNormal(set.pattern), MOST_STEPS / 6, ((k + 1) * set.budget) / (3 * count));
  const [first] = tried.sort(byDensity);
  const maximum = set.restartAt(clonePoint(first));
  const ascent = maximum.isCentred && maximum.isPeak ? undefined : betterAscent(set, maximum, [first, untouched]);
  if (ascent && !ascent.hasConverged) return ascent.point;
  if (ascent) set.restartAt(ascent.point);
  for (const hint of hints) if (hint !== first && set.hasTime) set.searchFrom(hint, false);
  return undefined;
}

function isSettled({ optimiser, maxima, rivals, starts }: ModeSet): boolean {
  const isEnough = maxima[0].hits >= HITS.wanted || (rivals.length > 1 && starts >= 4 * HITS.wanted);
  return isEnough && optimiser.nanoseconds > BUDGET.least;
}

export function searchModes(density: SearchableDensity, plan: SearchPlan): FoundModes {
  const { nanoseconds } = density;
  const { hints, parametrisation } = plan;
  const budget = Math.min(BUDGET.most, workAllowed(plan.maxSeconds));
  const pattern = patternOf(density.blocks, Math.max(LEADING.fewest, LEADING.nanoseconds / (2 * nanoseconds)));
  const set = new ModeSet(density, pattern, new Random("survey"), budget, parametrisation);
  const { optimiser, random } = set;
  const withoutMaximum = ({ state }: FittedNormal): FoundModes => ({
    modes: [state],
    pattern,
    climbs: 0,
    nanoseconds,
    doubt: "no smooth top",
  });

  // A Hessian is never left half measured, so the budget may be overrun by three, each with its maximisation.
  const overrun = 3 * (gradientsForHessian(pattern) + 30) * nanoseconds;
  if (overrun > 2 * workAllowed(plan.maxSeconds)) {
    const normal = new FittedNormal(pattern);
    optimiser.maximise(hints[0], normal, MOST_STEPS, budget);
    normal.state.mean.set(hints[0].coordinates);
    return withoutMaximum(normal);
  }

  const early = nanoseconds < QUICK ? normalOnTheWay(hints[0], pattern, optimiser, random) : undefined;
  const earlyBound = early ? lowerBoundOf(early, optimiser, random) : -Infinity;
  const earlyBeats = (normal: FittedNormal): boolean => earlyBound > lowerBoundOf(normal, optimiser, random);
  const withEarly = (normal: FittedNormal): FoundModes => {
    if (parametrisation) parametrisation.pseudoData = parametrisation.pseudoData.fill(0);
    return withoutMaximum(normal);
  };
  const bestPoint = findFirstMode(set, hints);
  if (bestPoint) {
    const normal = normalAbout(bestPoint, pattern, optimiser, random);
    return early && earlyBeats(normal) ? withEarly(early) : withoutMaximum(normal);
  }
  const [first, firstProfile] = [set.maxima[0], radialScan(set)];
  for (let start = 0; start < MOST_STARTS && set.hasTime && !isSettled(set); start++)
    set.searchFrom(set.dispersedStart(), true);
  const isPlain = plan.readsData && set.misses === 0 && set.maxima.length === 1;
  if (plan.mayHideModes && set.rivals.length === 1) searchNarrowModes(set, BUDGET.narrowModes / (isPlain ? 10 : 1));

  const { maxima, rivals, starts, misses } = set;
  const [best] = maxima;
  const profile = best === first ? firstProfile : radialScan(set);
  const doubts = {
    "several modes": rivals.length > 1,
    "a top that few climbs reach": best.isPeak && best.hits < HITS.fewest && misses > best.hits,
    "a broad shoulder": profile === "shoulder",
    "no smooth top": !best.isPeak || !best.hasConverged || profile !== "normal",
  };
  const doubt = (Object.keys(doubts) as (keyof typeof doubts)[]).find((each) => doubts[each]);
  const isSpike = earlyBound > logMassOf(best) - LOG_LEAST_SHARE;
  if (early && (isSpike || (doubt === "no smooth top" && earlyBeats(best.normal)))) return withEarly(early);
  const modes = maxima.map(({ normal }) => normal.state);
  return { modes, pattern, climbs: starts, nanoseconds, ...(doubt && { doubt }) };
}
