/**
 * Shares an iteration's work between compensated and plain flips. Costs are counted in multiply-adds and never timed,
 * so that a seed gives the same chain on every machine.
 */
import { clamp } from "../../../math/special.js";

export interface Mix {
  plain: number;
  compensated: number;
  /** The most compensated flips between exact checks. */
  block: number;
  /** The compensated flips come in so many parts, each followed by a Hamiltonian move. */
  parts: number;
  /** The steps in a fresh jump, or 0 if none is to be made. */
  fresh: number;
  /** Whether there is a sweep of partnered flips. */
  partnered?: boolean;
}

const MOST_EXACT_CHECKS = 3;
const PLAIN_PER_COMPENSATED = 1.5;
/** Even a good surrogate can be wrong about one variable. */
const LEAST_PLAIN_SHARE = 0.02;
/** Beside partnered flips: the most plain ones, and the compensated ones times the columns that are in. */
const WITH_PARTNERS = { plain: 12, compensatedColumns: 90 };
const IN_TAIL = { block: 6, part: 30, mostParts: 8 };

/**
 * Tall data make up to four times the usual number of `visits`, which cost little beside the passes over the rows.
 * Plain flips take over the visits that a poor surrogate, with its short blocks, cannot be trusted with.
 */
export function mixFor(rows: number, columns: number, visits: number, blockLength: number): Mix {
  const ofRows = 3 * rows * (columns + 10);
  const ofVisit = 5 * columns ** 2 + 2500;
  const wanted = clamp(ofRows / ofVisit, visits, 4 * visits);
  const compensated = Math.ceil(Math.min(wanted, MOST_EXACT_CHECKS * blockLength));
  const plain = Math.ceil(Math.max(PLAIN_PER_COMPENSATED * (visits - compensated), LEAST_PLAIN_SHARE * visits));
  return { plain, compensated, block: blockLength, parts: 1, fresh: Math.ceil(wanted) };
}

/**
 * With more columns than rows, the posterior has a long tail of large models that fit the noise. The surrogate is poor
 * there, so a block that suits the bulk is refused, and the chain sticks. Short blocks are accepted everywhere, and their
 * checks cost little beside the cross-products of a wide table. All coefficients swell as the model grows, which takes
 * Hamiltonian moves on the way.
 */
export function forLongTail(mix: Mix): Mix {
  const parts = Math.min(IN_TAIL.mostParts, Math.ceil(mix.compensated / IN_TAIL.part));
  return { ...mix, block: Math.min(mix.block, IN_TAIL.block), parts, fresh: 0 };
}

/** Partnered flips do the work of most plain ones and, once warm-up has shown the surrogate to be poor, of compensated ones. */
export function withPartners(mix: Mix, columns: number, learning: boolean): Mix {
  const affordable = learning ? mix.compensated : Math.max(1, Math.round(WITH_PARTNERS.compensatedColumns / columns));
  const [plain, compensated] = [Math.min(mix.plain, WITH_PARTNERS.plain), Math.min(mix.compensated, affordable)];
  return { ...mix, plain, compensated, parts: 1, partnered: true };
}
