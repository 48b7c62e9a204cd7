/** About how many bytes a run's checkpoints and result will take at its end, erring on the large side. */
import { quantityCount } from "../../models/observation.js";
import { batchCapacity } from "../../posterior/tally.js";
import { samplerKindOf } from "../kinds/all-kinds.js";
import type { Problem } from "../problem.js";

const BYTES_PER_ENTRY = 12;
const RESULT_BYTES_PER_QUANTITY = 200;
/** For the random generator, the tuning and the report of a tempered sampler. */
const BYTES_PER_CHAIN = 40_000;

export function footprintOf({ spec, outline, budget }: Problem): number {
  const { run, model, sampler, validation } = spec;
  const quantities = quantityCount(outline);
  const iterations = run.iterations ?? Infinity;
  const draws = Math.min(budget.draws, iterations / budget.firstStride);
  const chain =
    BYTES_PER_ENTRY * Math.min(budget.entries, draws * (quantities - outline.variables.length)) +
    8 * quantities * Math.min(batchCapacity(outline), iterations) +
    (samplerKindOf(model, sampler.type).bytesPerChain?.(outline, sampler) ?? 0) +
    BYTES_PER_CHAIN;
  return Math.ceil(run.chains * (1 + (validation?.folds ?? 0)) * chain + RESULT_BYTES_PER_QUANTITY * quantities);
}
