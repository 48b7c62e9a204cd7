/**
 * Looks for the posterior's modes before any chain explores it. Chains that only make small moves can all settle in one
 * mode and agree on a wrong answer, so this climbs from the empty model, from crowded ones, from the best so far with sets
 * that a screen suggests, and from the best with some of its terms barred. Last, it refits the best model's neighbours.
 * It depends on the model and the run's seed alone.
 */

import { type Arena, withArena } from "../../../math/kernels/arena.js";
import { Random } from "../../../math/random.js";
import type { Context } from "../../../samplers/sampler.js";
import type { RegressionModel } from "../../regression-model.js";
import { climb, climbAtOnce, flipped, heldBy, type Peak, sweep } from "./climb.js";
import { distantNeighbours } from "./distant-neighbours.js";
import { type Scorer, scorerOf } from "./scorers.js";
import { Screens, type Suggestion } from "./screens.js";
import { crowdedTerms } from "./starts.js";

/** Flipping the terms of `change`, all at once, takes the best model to this one. */
interface Rival {
  change: number[];
  score: number;
}

export interface Modes {
  best: number[];
  score: number;
  /** By column: at the mode of the best model, or of one that was best before it. */
  coefficients: Float64Array;
  /** The likeliest comes first. */
  rivals: Rival[];
  /** How many of those rivals are near enough to the best for a chain to start there. */
  close: number;
}

/** In log posterior: a rival this far below the best has no weight to speak of, and one within `CLOSE` has much. */
const NEGLIGIBLE = 12;
/** A distant neighbour's score is surer than a rival's, being of a model much like the best, so it is dropped sooner. */
const NEGLIGIBLE_NEIGHBOUR = 6.5;
const CLOSE = 4;
const MOST_CHANGES = 8;
const MOST_SCREENINGS = 6;
const MOST_LOOKS = 4;
/** Further climbs go on until there have been this many, or the search has used so many multiply-adds. */
const FURTHER = { climbs: 48, work: 4e7, workPerCell: 12 };
/** A chain's own climb is made if one fit takes no more multiply-adds than this. */
const OWN_CLIMB = { others: 12, work: 5e5 };
/** A suggestion this strong gets a fit of its own, whatever the best model's quadratic makes of it. */
const COMPELLING = 60;

/** Whether the chains' own steps, which add, drop or swap one column, cannot make this change to the model. */
function isLarge(model: RegressionModel, terms: number[], change: number[]): boolean {
  const leavers = change.filter((term) => terms.includes(term)).length;
  const isSwap = change.length === 2 && leavers === 1 && change.every((term) => model.widthOf(term) === 1);
  return change.length > 1 && !isSwap;
}

/** One more climb, by a chain's own random numbers, from some of the best model's terms and a few others. */
export function climbOnOwn(model: RegressionModel, context: Context, modes: Modes): Modes {
  const { random } = context;
  const { best, score, rivals } = modes;
  const barred = best.filter(() => random.uniform() < 0.5);
  const others = random.shuffle(model.freeMains).slice(0, OWN_CLIMB.others);
  const start = [...new Set([...best, ...others])].filter((term) => !barred.includes(term));
  if (model.design.rows * (model.columnsOf([...model.forced, ...start]).length ** 2 + model.width) > OWN_CLIMB.work)
    return modes;
  const peak = withArena((arena) => climbAtOnce(scorerOf(model, { ...context, arena }), start, barred));
  const change = flipped(best, peak.terms);
  const isKnown = rivals.some((each) => flipped(each.change, change).length === 0);
  if (isKnown || !isLarge(model, best, change) || peak.score < score - NEGLIGIBLE) return modes;
  const rival = { change, score: peak.score };
  if (peak.score < score - CLOSE) return { ...modes, rivals: [...rivals, rival] };
  if (peak.score < score + CLOSE) return { ...modes, rivals: [rival, ...rivals], close: modes.close + 1 };
  return { ...modes, best: peak.terms, score: peak.score, rivals: [{ change, score }], close: 0 };
}

class ModeSearch {
  private readonly random: Random;
  private readonly scorer: Scorer;
  private readonly peaks: Peak[] = [];
  private readonly suggested: number[][] = [];
  private coefficients: Float64Array = new Float64Array(0);
  private best: Peak = { terms: [], score: Number.NEGATIVE_INFINITY };

  constructor(
    private readonly model: RegressionModel,
    private readonly seed: number,
    private readonly arena: Arena,
  ) {
    this.random = new Random("modes", seed);
    this.scorer = scorerOf(model, { random: this.random, arena, warmup: 0, chain: 0, chains: 1 });
  }

  *run(): Generator<undefined, Modes> {
    const { model, scorer, random } = this;
    yield* this.climbFrom([]);
    const crowd = crowdedTerms(model, random);
    if (crowd.length > 0) yield* this.climbFrom(crowd);
    const screens = new Screens(model, this.seed, this.arena);
    for (let round = 0, before = -Infinity; round < MOST_SCREENINGS && this.best.score > before + 1; round++) {
      before = this.best.score;
      scorer.score(this.best.terms);
      this.coefficients = scorer.selection.state.coefficients.slice();
      yield* this.tryAll(yield* screens.suggest(scorer.residuals()));
    }
    const budget = scorer.work + FURTHER.work + FURTHER.workPerCell * model.design.rows * model.freeMains.length;
    const isCrowdRandom = crowd.length > 0 && crowd.length < model.freeMains.length;
    const bars = [this.best.terms, ...random.shuffle(this.best.terms.map((term) => [term]))];
    for (let turn = 0; turn < FURTHER.climbs && scorer.work < budget; turn++) {
      const barred = bars[turn];
      if (barred?.length > 0) yield* this.climbWithout(barred, turn === 0 || turn % 2 === 1 ? crowd : this.best.terms);
      if (isCrowdRandom) yield* this.climbFrom(crowdedTerms(model, random));
    }
    return yield* this.conclude(model.groupings.length > 0 ? [] : yield* this.lookAround());
  }

  /** Looks around the best model, and then around each of its distant neighbours that rivals it. */
  private *lookAround(): Generator<undefined, Peak[]> {
    const { scorer } = this;
    const [distant, seen]: Peak[][] = [[this.best], []];
    const isDue = (peak: Peak): boolean => peak.score > this.best.score - CLOSE && !seen.includes(peak);
    for (let around: Peak | undefined = this.best; around && seen.length < MOST_LOOKS; around = distant.find(isDue)) {
      seen.push(around);
      scorer.score(around.terms);
      scorer.stayHere();
      around.score = scorer.score(around.terms);
      if (around === this.best) this.coefficients = scorer.selection.state.coefficients.slice();
      for (const peak of yield* distantNeighbours(scorer, around)) {
        if (distant.every(({ terms }) => flipped(terms, peak.terms).length > 0)) distant.push(peak);
      }
      [this.best] = distant.sort((a, b) => b.score - a.score);
    }
    return distant.filter(({ score }) => score > this.best.score - NEGLIGIBLE_NEIGHBOUR);
  }

  private *climbFrom(start: number[]): Generator<undefined, Peak> {
    const peak = yield* climb(this.scorer, start);
    this.note(peak);
    return peak;
  }

  private note(peak: Peak): void {
    this.peaks.push(peak);
    if (peak.score > this.best.score) this.best = peak;
  }

  private *climbWithout(barred: number[], from: number[]): Generator<undefined, void> {
    const peak = yield* climb(
      this.scorer,
      from.filter((term) => !barred.includes(term)),
      barred,
    );
    if (peak.score > this.best.score - NEGLIGIBLE && peak.terms.some((term) => !this.best.terms.includes(term))) {
      this.note(peak);
      yield* this.climbFrom(peak.terms);
    }
  }

  /** Lets each set in, and then takes out what it does not need. The scorer is at the best model. */
  private *tryAll(suggestions: Suggestion[]): Generator<undefined, void> {
    const { scorer } = this;
    const { integrated } = scorer;
    const sets = suggestions.flatMap(({ terms, statistic }) => {
      const entrants = terms.filter((term) => !integrated.has(term));
      let logOdds = entrants.reduce((total, term) => total + integrated.toggle(term, undefined), 0);
      for (let gain = 1; gain > 0; logOdds += gain)
        gain = sweep(
          scorer,
          entrants.filter((term) => integrated.has(term)),
          1,
        );
      const kept = heldBy(scorer).filter((term) => entrants.includes(term));
      integrated.moveTo(scorer.selection);
      if (kept.length > 1 && logOdds > -NEGLIGIBLE) return [kept];
      return statistic > COMPELLING && entrants.length > 1 ? [entrants] : [];
    });
    for (const set of sets) {
      const start = [...new Set([...this.best.terms, ...set])];
      this.suggested.push(set);
      if (scorer.score(start) > this.best.score - 2 * set.length) yield* this.climbFrom(start);
      else yield;
    }
  }

  private *conclude(distant: Peak[]): Generator<undefined, Modes> {
    const { best, scorer } = this;
    const rivalAt = ({ terms, score }: Peak): Rival => ({ change: flipped(best.terms, terms), score });
    const rivals = this.peaks.map(rivalAt);
    for (const change of this.suggested) {
      rivals.push({ change, score: scorer.score(flipped(best.terms, change)) });
      yield;
    }
    const worthy = [
      ...rivals.filter(
        ({ change, score }) => score > best.score - NEGLIGIBLE && isLarge(this.model, best.terms, change),
      ),
      ...distant.map(rivalAt).filter(({ change }) => change.length > 0),
    ];
    const distinct = new Map(worthy.map((rival) => [rival.change.sort((a, b) => a - b).join(), rival]));
    const kept = [...distinct.values()].sort((a, b) => b.score - a.score).slice(0, MOST_CHANGES);
    const close = kept.filter(({ score }) => score > best.score - CLOSE).length;
    return { best: best.terms, score: best.score, coefficients: this.coefficients, rivals: kept, close };
  }
}

interface Progress {
  seed: number;
  steps: Generator<undefined, Modes>;
  pauses: number;
  arena: Arena;
  found?: Modes;
}

/** The chains on a thread share one search. */
const searches: WeakMap<RegressionModel, Progress> = new WeakMap();

/** Carries the model's search on until it has paused more than so many times, or has ended with what it found. */
export function searchPast(model: RegressionModel, { seed = 0 }: Context, pauses: number): Modes | undefined {
  let progress = searches.get(model);
  if (progress?.seed !== seed) {
    const arena = model.arena.nested();
    progress = { seed, steps: new ModeSearch(model, seed, arena).run(), pauses: 0, arena };
  }
  while (!progress.found && progress.pauses <= pauses) {
    // A search that a deadline stops is not kept.
    searches.delete(model);
    progress.found = progress.steps.next().value;
    searches.set(model, progress);
    progress.pauses++;
    if (progress.found) progress.arena.release();
  }
  return progress.found;
}
