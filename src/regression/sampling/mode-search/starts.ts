/** The models from which a regression's chains, and the search for its modes, start. */
import type { Random } from "../../../math/random.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";

const MOST_COLUMNS = 300;
/** In rows × columns², for a fit that takes several passes over the rows for each pair of columns. */
const COSTLIEST_FIT = 2e8;
/** Among more columns than so many for each row, a random crowd holds nothing that matters. */
const HOPELESSLY_WIDE = 3;
const CROWD_IN_WIDE_DATA = 20;
const SCALE_RANGE = 8;

/** The offered terms that fit in so many columns. Factors go first, since they find it hardest to enter. */
function fitting(model: RegressionModel, offered: number[], columns: number, others: number): number[] {
  const isFactor = (term: number): boolean => model.widthOf(term) > model.predictors;
  let room = columns;
  return [...offered.filter(isFactor), ...offered.filter((term) => !isFactor(term)).slice(0, others)].filter((term) => {
    if (model.widthOf(term) > room) return false;
    room -= model.widthOf(term);
    return true;
  });
}

function roomFor(model: RegressionModel, share: number): number {
  const { observations, predictors, design, forced } = model;
  const affordable = model.isConjugate ? MOST_COLUMNS : Math.sqrt(COSTLIEST_FIT / design.rows);
  return Math.min(MOST_COLUMNS, affordable, share * observations * predictors) - model.columnsOf(forced).length;
}

/** The full model or, if the data cannot pin that down, as much of it as they can. */
export function crowdedTerms(model: RegressionModel, random: Random): number[] {
  const offered = random.shuffle(model.freeMains);
  const isWide = offered.length > HOPELESSLY_WIDE * Math.min(model.observations, MOST_COLUMNS / HOPELESSLY_WIDE);
  return fitting(model, offered, roomFor(model, model.isConjugate ? 0.93 : 0.5), isWide ? 0 : offered.length);
}

/** What a chain adds to the mode at which it starts: by turns nothing and a crowd, so that agreement means something. */
export function startingTerms(model: RegressionModel, random: Random, chain: number): number[] {
  if (chain % 2 === 0) return [];
  const offered = random.shuffle(model.freeMains.filter(() => chain % 4 === 1 || random.uniform() < 0.7));
  const room = roomFor(model, 0.7);
  return fitting(model, offered, room, offered.length <= room / 3 ? offered.length : CROWD_IN_WIDE_DATA);
}

/** A further term whose parents are not among the terms is left out. */
export function setFreeTerms(model: RegressionModel, selection: Selection, terms: number[]): void {
  for (const term of selection.state.terms.filter((each) => model.isFree[each])) selection.remove(term);
  for (const term of terms) if (model.parentsOf(term).length === 0) selection.add(term);
  for (const term of terms) if (!selection.has(term) && selection.prior.odds(term, false) > 0) selection.add(term);
}

/** Multiplies each of the slab's learnt scales by up to `SCALE_RANGE`, or divides it. */
export function scatterScales({ state: { scales } }: Selection, random: Random): void {
  for (let i = 0; i < scales.length; i++) scales[i] *= SCALE_RANGE ** (2 * random.uniform() - 1);
}
