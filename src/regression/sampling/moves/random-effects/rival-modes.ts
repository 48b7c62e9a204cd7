/**
 * Finds the modes of θ. There are two where a slope within groups differs from the slope between them: at a large τ the
 * coefficients are the fit within groups, and at a small τ they are the pooled fit. So one ascent starts at each end, and
 * another from the closest fit there if that strains the prior.
 *
 * A variable can make another. If it explains the groups' differences, τ is small with it and large without, and neither can
 * change alone. If its prior is far from zero, all the effects must change with it. So the model is also fitted without each
 * variable that a jump may flip, and without them all.
 */
import { withArena } from "../../../../math/kernels/arena.js";
import { inverseLogit } from "../../../../math/special.js";
import { sum } from "../../../../math/statistics.js";
import { slabRidge } from "../../../mode.js";
import type { RegressionModel } from "../../../regression-model.js";
import { Selection } from "../../../selection.js";
import type { RandomEffects } from "../../../terms/random-effects.js";
import { drawsToWeigh } from "../../mode-search/light-modes.js";
import { isStrained, SLACK } from "../../mode-search/strain.js";
import { freeColumnsOf, hasRoomFor, Laplace } from "./laplace.js";
import { ascend, type Mode, thetaOf, variancesAt, variancesIn } from "./theta.js";

export interface Rivals {
  /** Of the whole model. The pooled fit comes first, if it is a mode of its own. */
  modes: Mode[];
  /** Of models that lack some terms. */
  without: Mode[];
  /** How many draws a run needs so as not to miss a light one of those. */
  draws: number;
}

/** A jump may flip any variable in a model with no more columns than this, and in others those with a prior mean. */
const NARROW = 8;
/** In log posterior: a model that is this far below the whole one has no weight to speak of. */
const NEGLIGIBLE = 9;
/** The τ at which the ascents start, pooled and within groups. */
const ENDS = [0.02, 4];
/** The sd of a random slope, until the chain has its own. */
export const FIRST_SLOPE_SD = 0.3;
/** Ascents that end within so many sds of each other have found one mode. */
const SAME_MODE = 2;

/** The terms that a jump may flip. */
export function flippableIn(model: RegressionModel): number[] {
  const isWanted = (term: number): boolean => model.width <= NARROW || model.hasPriorMean(term);
  return model.free.filter((term) => model.slab.scaleOf(term) < 0 && isWanted(term));
}

function isSame(a: Mode, b: Mode): boolean {
  return a.centre.every((at, axis) => Math.abs(at - b.centre[axis]) < SAME_MODE * Math.min(a.sds[axis], b.sds[axis]));
}

/** In the sds of the first, with θ's members on their own scale and not the logarithm's. */
function distanceOf({ centre, sds }: Mode, to: Mode): number {
  return Math.hypot(...centre.map((at, axis) => Math.expm1(to.centre[axis] - at) / sds[axis]));
}

function search(model: RegressionModel, grouping: RandomEffects, terms: number[]): Rivals {
  const selection = new Selection(model);
  selection.state.covariances.fill(FIRST_SLOPE_SD, grouping.firstParameter, grouping.firstParameter + grouping.width);
  const [others, ridge] = [variancesIn(selection, grouping), slabRidge(model, selection)];
  const peaksOf = (held: number[], starts: number[][]): { mode: Mode; score: number }[] =>
    withArena((arena) => {
      const laplace = new Laplace(model, grouping, selection, freeColumnsOf(model, held), 1, arena);
      const prior = model.newModelPrior();
      prior.reset(held);
      const ofModel = prior.logProbability + sum(laplace.columns.map((column) => Math.log(ridge(column)) / 2));
      return starts.map((start) => {
        const mode = ascend(laplace, others, start);
        const { centre, sds } = mode;
        const height = laplace.fit(variancesAt(centre, others)) + sum(centre);
        laplace.forget();
        return { mode, score: ofModel + height + sum(sds.map(Math.log)) };
      });
    });
  const ends = ENDS.map((sd) => thetaOf(others).with(0, Math.log(sd)));
  /** Where the ascents end under next to no prior on the coefficients, if the true one is strained there. */
  const closest = withArena((arena) => {
    if (others.parameters.length === 0) return [];
    const columns = freeColumnsOf(model, terms);
    const laplace = new Laplace(model, grouping, selection, columns, 1, arena, (column) => SLACK * ridge(column));
    return ends.flatMap((end) => {
      laplace.forget().fit(variancesAt(end, others));
      return isStrained(model, ridge, columns, laplace.mode.coefficients) ? [ascend(laplace, others, end).centre] : [];
    });
  });
  const peaks = peaksOf(terms, [...ends, ...closest]);
  const [whole] = peaks.toSorted((a, b) => b.score - a.score);
  const modes = peaks
    .map(({ mode }) => mode)
    .filter((mode, i, all) => !all.slice(i + 1).some((later) => isSame(mode, later)));
  const rivals: Rivals = { modes, without: [], draws: 0 };
  if (!hasRoomFor(model, terms)) return rivals;
  const each = flippableIn(model).filter((term) => terms.includes(term) && model.parentsOf(term).length === 0);
  for (const lacks of [...each.map((term) => [term]), ...(each.length > 1 ? [each] : [])]) {
    const [{ mode, score }] = peaksOf(
      terms.filter((term) => !lacks.includes(term)),
      [peaks[1].mode.centre],
    );
    const logOdds = score - whole.score;
    // A chain may start on the wrong side of a far prior however hopeless that is, and only a jump would take it across.
    const hasFarPrior = lacks.some((term) => model.hasPriorMean(term));
    if (!hasFarPrior && (isSame(mode, whole.mode) || !(logOdds > -NEGLIGIBLE))) continue;
    const distance = logOdds < 0 ? distanceOf(whole.mode, mode) : distanceOf(mode, whole.mode);
    rivals.without.push({ ...mode, lacks });
    rivals.draws = Math.max(rivals.draws, drawsToWeigh(inverseLogit(-Math.abs(logOdds)), distance));
  }
  return rivals;
}

const found = new WeakMap<RandomEffects, Map<string, Rivals>>();

/**
 * Those of the model with the selection's terms, those with a prior mean and, in a narrow table, all the other variables,
 * since a rival may need one that is out. The chains that share a model share the search.
 */
export function rivalModes(model: RegressionModel, grouping: RandomEffects, selection: Selection): Rivals {
  const all = [...model.forced, ...model.freeMains];
  const isNarrow = 2 * model.columnsOf(all).length < model.observations && hasRoomFor(model, all);
  const terms = isNarrow
    ? all
    : [...new Set([...selection.state.terms, ...all.filter((term) => model.hasPriorMean(term))])];
  const key = [hasRoomFor(model, terms), ...freeColumnsOf(model, terms)].join();
  const known = found.get(grouping) ?? new Map<string, Rivals>();
  const rivals = known.get(key) ?? search(model, grouping, terms);
  found.set(grouping, known.set(key, rivals));
  return rivals;
}
