/**
 * Shares an iteration's work among the moves, by how well the surrogate has fitted in warm-up. Costs are counted in
 * multiply-adds and never timed, so that a seed gives the same chain on every machine.
 */
import { clamp } from "../../../math/special.js";
import { Tuned } from "../../../samplers/tuning.js";
import { drawsGaps } from "../../gaps/column-model.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Iteration } from "../move.js";
import type { Visits } from "./visits.js";

export interface Shares {
  /** Sweeps, where the model has them. */
  sweeps: number;
  /** Flips from a pseudo-prior. */
  flips: number;
  /** Compensated jumps. They come in so many rounds, each followed by a Hamiltonian move, and in paths of at most this length. */
  jumps: number;
  rounds: number;
  longestPath: number;
  /** The steps in an independence jump, or 0 if none is to be made. */
  independent: number;
}

const MOST_PATHS = 3;
const FLIPS_PER_JUMP = 1.5;
/** Even a good surrogate can be wrong about one variable. */
const LEAST_FLIPS_PER_VISIT = 0.02;
/** Beside partnered flips: the most other flips, and the jumps times the columns that are in. */
const WITH_PARTNERS = { flips: 12, jumpColumns: 90 };
const WIDE = { longestPath: 6, jumpsPerRound: 30, mostRounds: 8 };
/**
 * With more columns than rows, sweeps change the model more cheaply than jumps, which keep a share for their swaps. That
 * is not so with very few rows, on which many columns correlate by chance.
 */
const WITH_SWEEPS = { sweeps: 2, shareOfJumps: 0.5, fewestRows: 150 };
/** Independence jumps make 3 iterations in 4 at the first of these acceptances, 15 in 16 at the next, and then 63 in 64. */
const ACCEPTANCES = { nearlyNormal: 0.6, allButNormal: [0.92, 0.98] };
/** Their running acceptance is their mean with a guess, until the latest has no more than this weight. */
const RECENCY = 0.06;
const GUESS = { acceptance: 0.5, tries: 0.5 };
/** Sweeps serve from `always` columns on, and from `fewest` if they outnumber the rows. */
const SWEPT_COLUMNS = { fewest: 200, always: 1000 };

/** A sweep takes every column to be centred and of unit variance, and the prior to depend on the model's size alone. */
export function isWorthSweeping(model: RegressionModel): boolean {
  const { free, further, groupings, design, outline } = model;
  const singles = free.filter((term) => model.widthOf(term) === 1).length;
  const isWide = singles >= (singles > design.rows ? SWEPT_COLUMNS.fewest : SWEPT_COLUMNS.always);
  if (drawsGaps(outline)) return false;
  return (
    isWide && outline.spec.standardize && further.length === 0 && groupings.length === 0 && model.linearPredictors === 1
  );
}

export class Budget {
  readonly state: {
    /** How many compensated jumps the surrogate can be trusted with between exact checks. */
    pathLength: Tuned;
    independence: { acceptance: number; tries: number };
    usualColumns: number;
    hasPartners: boolean;
    /** Whether the chain jumps to a mode that one surrogate cannot describe along with the best. */
    hasFarMode: boolean;
  } = {
    pathLength: new Tuned(4, 1, 10_000),
    independence: { ...GUESS },
    usualColumns: 0,
    hasPartners: false,
    hasFarMode: false,
  };
  /** The plan for the iteration that is under way. */
  shares: Shares;
  isIndependenceTurn: boolean = false;

  constructor(
    private readonly model: RegressionModel,
    private readonly visits: Visits,
    private readonly isSwept: boolean,
  ) {
    this.shares = this.share(true);
  }

  get isAllButNormal(): boolean {
    return this.state.independence.acceptance >= ACCEPTANCES.allButNormal[0];
  }

  /** Of the iterations after warm-up. */
  get independenceShare(): number {
    return this.share(false).independent > 0 && this.isNearlyNormal ? 1 - 1 / this.period : 0;
  }

  /** Warm-up tries an independence jump in every period, unless the paths already show the surrogate to be poor. */
  plan({ number, isWarmup }: Iteration): void {
    this.shares = this.share(isWarmup);
    const { jumps, independent } = this.shares;
    const phase = number % this.period;
    const isWorthTrying = isWarmup && phase === 1 && jumps >= independent;
    this.isIndependenceTurn = phase > 0 && independent > 0 && (this.isNearlyNormal || isWorthTrying);
  }

  /**
   * Tall data make up to four times the usual number of visits, which cost little beside the passes over the rows. Flips
   * take over the visits that a poor surrogate, with its short paths, cannot be trusted with.
   */
  share(isWarmup: boolean): Shares {
    const { usualColumns: columns, pathLength, hasPartners } = this.state;
    const [{ rows }, visits] = [this.model.design, this.visits.steps];
    const [ofRows, ofVisit] = [3 * rows * (columns + 10), 5 * columns ** 2 + 2500];
    const wanted = clamp(ofRows / ofVisit, visits, 4 * visits);
    const jumps = Math.ceil(Math.min(wanted, MOST_PATHS * pathLength.value));
    const flips = Math.ceil(Math.max(FLIPS_PER_JUMP * (visits - jumps), LEAST_FLIPS_PER_VISIT * visits));
    const shares = {
      sweeps: 1,
      flips,
      jumps,
      rounds: 1,
      longestPath: pathLength.value,
      independent: Math.ceil(wanted),
    };
    if (hasPartners) {
      shares.flips = Math.min(flips, WITH_PARTNERS.flips);
      if (!isWarmup) shares.jumps = Math.min(jumps, Math.max(1, Math.round(WITH_PARTNERS.jumpColumns / columns)));
    } else if (!isWarmup && this.model.width > rows) {
      if (this.isSwept && rows >= WITH_SWEEPS.fewestRows)
        Object.assign(shares, { sweeps: WITH_SWEEPS.sweeps, jumps: Math.ceil(WITH_SWEEPS.shareOfJumps * jumps) });
      // The posterior has a long tail of large models, where the surrogate is poor and only short paths are accepted.
      shares.rounds = Math.min(WIDE.mostRounds, Math.ceil(shares.jumps / WIDE.jumpsPerRound));
      shares.longestPath = Math.min(pathLength.value, WIDE.longestPath);
      shares.independent = 0;
    }
    return shares;
  }

  noteIndependence(acceptance: number): void {
    const { independence } = this.state;
    independence.acceptance += Math.max(RECENCY, 1 / ++independence.tries) * (acceptance - independence.acceptance);
  }

  forgetIndependence(): void {
    Object.assign(this.state.independence, GUESS);
  }

  private get isNearlyNormal(): boolean {
    return this.state.independence.acceptance >= ACCEPTANCES.nearlyNormal;
  }

  /** All but one iteration in so many are independence jumps. */
  private get period(): number {
    const { acceptance } = this.state.independence;
    return ACCEPTANCES.allButNormal.reduce((period, least) => (acceptance >= least ? 4 * period : period), 4);
  }
}
