/**
 * One credible set for each signal, as in SuSiE (Wang, Sarkar, Carbonetto and Stephens 2020), but read from the draws:
 * the likeliest variable, and as few of its stand-ins as make it 95% probable that at least one of them is in.
 */
import { range } from "../../math/statistics.js";
import { firstIndicator } from "../../models/observation.js";
import type { Outline } from "../../models/outline.js";
import type { Draws } from "../../posterior/draws.js";
import type { Group, Variable } from "../../spec/result.js";
import type { Correlations } from "./correlations.js";

/** A variable, with the numbers of the draws that hold it. */
interface Candidate {
  variable: number;
  draws: number[];
}

const CREDIBLE = 0.95;
/** A set that runs out of stand-ins is still worth naming from this probability on. */
const WORTH_NAMING = 0.75;
/** The correlations from which columns are alike, which is SuSiE's bound on a set's purity, and are near-copies. */
const [ALIKE, NEAR_COPY] = [0.5, 0.9];
/**
 * A stand-in's odds of being in are so many times higher while the rest of its set is out. A column that is not like the
 * set's first must show more, and in a larger share of the draws, since among hundreds some would by chance.
 */
const UNLIKE = { oddsRatio: 4, share: 0.02 };
/** The excess must be this many times what chance would give. */
const LEAST_Z = 2;

interface Rule {
  oddsRatio: number;
  probability: number;
  /** Near-copies need show nothing. Of very many, several are in at once, and none excludes another. */
  trustsCopies: boolean;
}

/** Sets of close stand-ins are sought first, so that no loose set takes one of their members. */
const PASSES: Rule[] = [
  { oddsRatio: 8, probability: CREDIBLE, trustsCopies: true },
  { oddsRatio: 1.5, probability: WORTH_NAMING, trustsCopies: false },
];
const MOST_CANDIDATES = 1000;
/** Sets are grown from the likeliest variables down, until so many have come to nothing. */
const MOST_FAILURES = 24;

function candidatesOf(outline: Outline, draws: Draws, variables: number[]): Candidate[] {
  const first = firstIndicator(outline);
  const candidates = variables.map((variable): Candidate => ({ variable, draws: [] }));
  const placeOf = new Int32Array(outline.variables.length).fill(-1);
  for (const [place, variable] of variables.entries()) placeOf[variable] = place;
  draws.forEachEntry((draw, quantity) => {
    if (quantity >= first && placeOf[quantity - first] >= 0) candidates[placeOf[quantity - first]].draws.push(draw);
  });
  return candidates.filter((each) => each.draws.length > 0);
}

function overlap(isCovered: Uint8Array, draws: number[]): number {
  let total = 0;
  for (let i = 0; i < draws.length; i++) total += isCovered[draws[i]];
  return total;
}

/** Each step adds the stand-in that is in the most draws without the set, beyond those that independence would give. */
function grow(pool: Candidate[], total: number, rule: Rule, correlation?: Correlations): [Candidate[], number] {
  const [members, isCovered]: [Candidate[], Uint8Array] = [[], new Uint8Array(total)];
  // By place in the pool: the correlation with the first, once it is known.
  const likeness = new Float64Array(pool.length).fill(Number.NaN);
  let count = 0;
  for (let best = 0; best >= 0; ) {
    const { draws } = pool[best];
    members.push(pool[best]);
    count += draws.length - overlap(isCovered, draws);
    for (const draw of draws) isCovered[draw] = 1;
    // The first one's own probability is short, even if its share of the stored draws is not.
    if (members.length > 1 && count >= CREDIBLE * total) break;
    best = -1;
    let most = rule.trustsCopies ? -Infinity : 0;
    for (let place = 1; place < pool.length; place++) {
      const other = pool[place];
      const held = other.draws.length;
      if (held <= most) continue;
      const beside = overlap(isCovered, other.draws);
      const alone = held - beside;
      const excess = alone - (beside / count) * (total - count);
      if (!(excess > most && alone > 0)) continue;
      const oddsRatio = (alone * (count - beside)) / ((total - count - alone) * beside);
      const variance = (held * (total - held) * (total - count)) / (total * count);
      const isShown = oddsRatio > rule.oddsRatio && excess > LEAST_Z * Math.sqrt(variance);
      if (!(isShown && oddsRatio > UNLIKE.oddsRatio && alone > UNLIKE.share * total)) {
        if (!isShown && !rule.trustsCopies) continue;
        if (Number.isNaN(likeness[place])) likeness[place] = correlation?.(pool[0].variable, other.variable) ?? 0;
        if (likeness[place] < (isShown ? ALIKE : NEAR_COPY)) continue;
      }
      best = place;
      most = excess;
    }
  }
  return [members, count / total];
}

function leastCorrelation(members: number[], correlation: Correlations): number {
  let least = 1;
  for (const [i, a] of members.entries())
    for (const b of members.slice(0, i)) least = Math.min(least, correlation(a, b));
  return least;
}

/** Without `correlation`, only the draws tell stand-ins. */
export function credibleSets(
  outline: Outline,
  draws: Draws,
  variables: Variable[],
  correlation?: Correlations,
): Group[] {
  const probabilityOf = (variable: number): number => variables[variable].inclusion.probability;
  const groupOf = (members: number[], probability: number): Group => ({
    variables: members.map((variable) => variables[variable].name),
    probability,
    minCorrelation: correlation ? leastCorrelation(members, correlation) : null,
  });
  const ranked = range(variables.length)
    .filter((variable) => variables[variable].inclusion.prior < 1)
    .sort((a, b) => probabilityOf(b) - probabilityOf(a));
  const leaders = ranked.filter((each) => probabilityOf(each) >= CREDIBLE);
  const groups = leaders.map((each) => groupOf([each], probabilityOf(each)));
  let pool = candidatesOf(outline, draws, ranked.slice(groups.length, groups.length + MOST_CANDIDATES));
  for (const pass of PASSES) {
    const failed: Candidate[] = [];
    while (pool.length > 1 && failed.length < MOST_FAILURES) {
      // The copies that a set did not need are no second signal, unless the draws show one.
      const [{ variable: seed }] = pool;
      const isSpare = leaders.some((leader) => (correlation?.(leader, seed) ?? 0) >= NEAR_COPY);
      const [members, probability] = grow(
        pool,
        draws.count,
        isSpare ? { ...pass, trustsCopies: false } : pass,
        correlation,
      );
      const isNamed = members.length > 1 && probability >= pass.probability;
      if (isNamed)
        groups.push(
          groupOf(
            members.map(({ variable }) => variable),
            probability,
          ),
        );
      if (isNamed) leaders.push(seed);
      else failed.push(pool[0]);
      pool = isNamed ? pool.filter((each) => !members.includes(each)) : pool.slice(1);
    }
    pool = [...failed, ...pool];
  }
  return groups.sort((a, b) => b.probability - a.probability);
}
