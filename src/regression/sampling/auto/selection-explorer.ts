import type { Explorer } from "../../../samplers/explorer.js";
import type { Selection } from "../../selection.js";
import type { ModelSearch } from "./model-search.js";

export interface SelectionExplorer extends Explorer {
  readonly selection: Selection;
  readonly search: ModelSearch;
  /** Jumps to the model with just these free terms, at plausible coefficients, which may be `near` these. */
  restart(terms: number[], near?: Float64Array): void;
  /** The cheap part of learning: it notes the current state. */
  watch(): void;
  /** The part of `retune` that needs only what `watch` noted. */
  refine(inverseTemperature: number): void;
}
