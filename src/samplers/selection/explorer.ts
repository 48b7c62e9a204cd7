/** What the regression explorers add to any explorer, and where they start. */
import type { Random } from "../../math/random.js";
import type { RegressionModel } from "../../models/regression/model.js";
import type { Selection } from "../../models/regression/selection.js";
import type { Explorer } from "../sampler.js";
import type { ModelSearch } from "./model-search.js";

export interface SelectionExplorer extends Explorer {
  readonly selection: Selection;
  readonly search: ModelSearch;
  /** Jumps to the model with just these free terms, at plausible coefficients. */
  restart(terms: number[]): void;
  /** The cheap part of learning: it notes the current state. */
  watch(): void;
  /** The part of `retune` that needs only what `watch` noted. */
  refine(inverseTemperature: number): void;
}

const MOST_CROWDED_COLUMNS = 60;

/** As many of the offered terms, in order, as make a crowded model that the data can still pin down. */
export function crowd(model: RegressionModel, offered: Iterable<number>): number[] {
  let room = Math.min(MOST_CROWDED_COLUMNS, model.design.rows / 3);
  const terms: number[] = [];
  for (const term of offered) {
    if (model.widthOf(term) > room) continue;
    room -= model.widthOf(term);
    terms.push(term);
  }
  return terms;
}

/** Chains start by turns from the empty model and from a crowded one, so that their agreement means something. */
export function startingTerms(model: RegressionModel, random: Random, chain: number): number[] {
  return chain % 2 === 0 ? [] : crowd(model, random.shuffle(model.free.filter(() => random.uniform() < 0.7)));
}

export function setFreeTerms(model: RegressionModel, selection: Selection, terms: number[]): void {
  for (const term of selection.state.terms.filter((each) => model.isFree[each])) selection.remove(term);
  for (const term of terms) selection.add(term);
}
