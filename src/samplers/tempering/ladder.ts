/**
 * Non-reversible parallel tempering (Syed, Bouchard-Côté, Deligiannidis and Doucet 2022) around any explorer. Rungs at
 * inverse temperatures t > t′, whose states have log-likelihoods ℓ and ℓ′, swap them with log α = (t − t′)(ℓ′ − ℓ).
 */

import { sum } from "../../math/statistics.js";
import type { Observation } from "../../models/observation.js";
import { copy, restore } from "../../storage/state.js";
import type { Explorer } from "../explorer.js";
import type { Context, Report, Sampler } from "../sampler.js";
import { closesWindow } from "../tuning.js";
import { Evidence } from "./evidence.js";
import { RoundTrips } from "./round-trips.js";
import { Spacing } from "./spacing.js";

interface LadderPlan<Rung> {
  /** Rung 0 is the posterior's. */
  createRung(rung: number): Rung;
  /** The inverse temperature of the last rung, from what the posterior's rung has learnt. It is always 0, or never. */
  hottest(coldest: Rung): number;
  mostRungs: number;
  /** Whether the last rung is the model's own prior, so that the ladder measures its evidence. */
  hasEvidence: boolean;
  /** Whether a rung's move takes so long that the chain should be able to pause after each. */
  isCostly?: boolean;
  /** For a ladder that ends at a fitted normal: the state that its rungs share, and how many gaps a barrier needs. */
  toNormal?: { shared: object; gapsFor(barrier: number): number };
}

export const TO_THE_PRIOR = { hottest: (): number => 0, mostRungs: 128 };

const FIRST_RUNGS = 6;
/** With fewer swaps expected across a gap than this, its two rungs have too little in common to compare. */
const FEWEST_SWAPS = 5;
/** Until states have crossed a ladder this often, the spread of the evidence's terms says little of its error. */
const FEWEST_TRIPS = 3;
const UNKNOWN = { estimate: Number.NaN, se: Number.NaN };

/** Rung 0 is the posterior. The ladder is learnt in warm-up, and stands still after it. */
export class Ladder<Rung extends Explorer> implements Sampler {
  readonly state: {
    rungs: Rung[];
    /** How many rungs have moved in the iteration that is under way. */
    moved: number;
    spacing: Spacing;
    trips: RoundTrips;
    evidence?: Evidence;
    shared?: object;
  };
  /** An arena frees nothing until the chain ends, so the explorers of dropped rungs are used again. */
  private readonly spare: Rung[] = [];

  constructor(
    private readonly context: Context,
    private readonly plan: LadderPlan<Rung>,
  ) {
    this.state = {
      rungs: [],
      moved: 0,
      spacing: new Spacing(plan.mostRungs, plan.toNormal?.gapsFor),
      trips: new RoundTrips(),
      ...(plan.hasEvidence && { evidence: new Evidence() }),
      ...(plan.toNormal && { shared: plan.toNormal.shared }),
    };
  }

  reshape(saved: { rungs: unknown[] }): void {
    this.resize(saved.rungs.length);
  }

  start(): void {
    const { rungs, spacing } = this.state;
    this.resize(this.plan.toNormal ? 2 : FIRST_RUNGS);
    for (const explorer of rungs) explorer.start();
    rungs[0].retune(1, rungs[0]);
    spacing.lay(rungs.length, this.plan.hottest(rungs[0]));
    this.retuneHotRungs();
  }

  step(iteration: number): undefined | "unfinished" {
    const { state } = this;
    const { warmup } = this.context;
    const { rungs, spacing, evidence } = state;
    const { inverseTemperatures } = spacing.state;
    const learning = iteration < warmup;
    if (state.moved === 0) {
      if (iteration === warmup) this.freeze();
      // Even and odd gaps take turns, so a state keeps its direction until a swap is refused.
      const first = rungs.length > 2 ? iteration % 2 : 0;
      for (let gap = first; gap + 1 < rungs.length; gap += 2) this.trySwap(gap, learning);
    }
    // The first iteration is never cut short, since a result needs a draw, so a slow model's makes no move.
    if (iteration === 0 && this.plan.isCostly) return undefined;
    while (state.moved < rungs.length) {
      rungs[state.moved].explore(inverseTemperatures[state.moved], learning);
      if (++state.moved < rungs.length && this.plan.isCostly) return "unfinished";
    }
    state.moved = 0;
    if (learning) evidence?.learn(rungs);
    else evidence?.add(rungs, inverseTemperatures);
    if (learning && closesWindow(iteration, warmup)) this.retune();
    return undefined;
  }

  observe(out: Observation): void {
    this.state.rungs[0].observe(out);
  }

  report(): Report {
    const { rungs, spacing, trips, evidence } = this.state;
    const inverseTemperatures = [...spacing.state.inverseTemperatures];
    const cold = rungs[0].report();
    const { acceptances, attempts } = spacing.state;
    const isBroken = acceptances.some((swaps, gap) => swaps < Math.min(FEWEST_SWAPS, 0.05 * attempts[gap]));
    const logEvidence = isBroken ? { ...UNKNOWN } : evidence?.logEvidence(inverseTemperatures);
    if (logEvidence && !this.plan.toNormal && trips.count < FEWEST_TRIPS) logEvidence.se = Number.NaN;
    return {
      ...cold,
      adaptation: { ...cold.adaptation, rungs: rungs.length },
      tempering: {
        inverseTemperatures,
        swapRates: spacing.swapRates,
        roundTrips: trips.count,
        turnovers: trips.turnovers,
        ...(this.plan.toNormal && { reference: "normal" }),
      },
      ...(cold.nonFiniteProposals !== undefined && {
        nonFiniteProposals: sum(rungs.map((explorer) => explorer.report().nonFiniteProposals ?? 0)),
      }),
      ...(evidence && { logEvidence }),
    };
  }

  private trySwap(gap: number, learning: boolean): void {
    const { rungs, spacing, trips } = this.state;
    const { inverseTemperatures } = spacing.state;
    const width = inverseTemperatures[gap] - inverseTemperatures[gap + 1];
    const logRatio = width * (rungs[gap + 1].logLikelihood - rungs[gap].logLikelihood);
    spacing.record(gap, logRatio);
    if (!this.context.random.accepts(logRatio)) return;
    rungs[gap].exchange(rungs[gap + 1]);
    if (!learning) trips.swap(gap);
  }

  private retune(): void {
    const { rungs, spacing } = this.state;
    rungs[0].retune(1, rungs[0]);
    const sources = spacing.respace(this.plan.hottest(rungs[0]));
    const inherited = sources.map((source, rung) => (source === rung ? undefined : copy(rungs[source])));
    this.resize(sources.length);
    inherited.forEach((saved, rung) => {
      if (saved) restore(rungs[rung], saved);
    });
    this.retuneHotRungs();
  }

  private retuneHotRungs(): void {
    const { rungs, spacing, evidence } = this.state;
    const { inverseTemperatures } = spacing.state;
    for (let rung = 1; rung < rungs.length; rung++) rungs[rung].retune(inverseTemperatures[rung], rungs[0]);
    evidence?.lay(rungs);
  }

  private freeze(): void {
    const { rungs, spacing, trips } = this.state;
    spacing.forget();
    trips.restart(rungs.length);
  }

  private resize(count: number): void {
    const { rungs } = this.state;
    this.spare.push(...rungs.splice(count));
    while (rungs.length < count) rungs.push(this.spare.pop() ?? this.plan.createRung(rungs.length));
  }
}
