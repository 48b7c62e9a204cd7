/** Each variable's marginal prior probability. A further term's is E[1 / (1 + m); its parents are in], with m eligible. */
import { Random } from "../../math/random.js";
import { clamp } from "../../math/special.js";
import { range, sum } from "../../math/statistics.js";
import type { Layout } from "../design/layout.js";
import type { Priors } from "../regression-outline.js";
import { inclusionProbability } from "./model-prior.js";

type Inclusion = Priors["inclusion"];

/** The terms of one kind, each as its free parents, which are numbered from 0 up to `count`. */
interface Brood {
  children: number[][];
  count: number;
  /** The chances of the first of those, which are in apart from the rest. */
  own: number[];
}

const MOST_ENUMERATED = 18;
const SIMULATED = { work: 1e8, fewest: 100, most: 100_000 };

/** The chance that the next variable is in, when `taken` of the `seen` before it are: Pólya's urn. */
function nextChance(prior: Inclusion, taken: number, seen: number): number {
  return prior.type === "bernoulli" ? prior.probability : (prior.a + taken) / (prior.a + prior.b + seen);
}

function chanceOfAll(prior: Inclusion, count: number): number {
  return range(count).reduce((chance, i) => chance * nextChance(prior, i, i), 1);
}

/** The distribution of how many of `count` variables are in, given that the first `given` are. */
function sizeDistribution(prior: Inclusion, count: number, given: number): Float64Array {
  const chances = new Float64Array(count + 1);
  chances[given] = 1;
  for (let seen = given; seen < count; seen++) {
    for (let taken = seen; taken >= given; taken--) {
      const moved = chances[taken] * nextChance(prior, taken, seen);
      chances[taken + 1] += moved;
      chances[taken] -= moved;
    }
  }
  return chances;
}

function choose(n: number, k: number): number {
  return range(k).reduce((ways, i) => (ways * (n - i)) / (i + 1), 1);
}

/** If every set of so many parents has a child, m depends on nothing but how many parents are in. */
function whenComplete(prior: Inclusion, { children, count }: Brood, forced: number, arity: number): number[] {
  const byFreeParents = range(Math.min(arity, count) + 1).map((given) => {
    const shares = sizeDistribution(prior, count, given).map((chance, k) => chance / (1 + choose(forced + k, arity)));
    return chanceOfAll(prior, given) * sum(shares);
  });
  return children.map(({ length }) => byFreeParents[length]);
}

function byEnumeration(prior: Inclusion, { children, count, own }: Brood): number[] {
  const shared = count - own.length;
  const ofSize = sizeDistribution(prior, shared, 0).map((chance, k) => chance / choose(shared, k));
  const masks = children.map((parents) => sum(parents.map((parent) => 1 << parent)));
  const totals = children.map(() => 0);
  const sizes = new Uint8Array(1 << count);
  for (let model = 0; model < sizes.length; model++) {
    sizes[model] = sizes[model >> 1] + (model & 1);
    const chance = own.reduce(
      (all, each, i) => all * ((model >> i) & 1 ? each : 1 - each),
      ofSize[sizes[model >> own.length]],
    );
    let eligible = 0;
    for (const mask of masks) eligible += Number((model & mask) === mask);
    for (let i = 0; i < masks.length; i++) if ((model & masks[i]) === masks[i]) totals[i] += chance / (1 + eligible);
  }
  return totals;
}

function bySimulation(prior: Inclusion, { children, count, own }: Brood): number[] {
  const sharedIn = (given: number[]): number => given.filter((parent) => parent >= own.length).length;
  const random = new Random("prior inclusion");
  const draws = Math.ceil(
    clamp(SIMULATED.work / children.length / (count + children.length), SIMULATED.fewest, SIMULATED.most),
  );
  const isIn = new Uint8Array(count);
  const eligibleGiven = (given: number[]): number => {
    for (let parent = 0, taken = sharedIn(given), seen = taken; parent < count; parent++) {
      isIn[parent] = 1;
      if (given.includes(parent)) continue;
      isIn[parent] = Number(random.uniform() < (own[parent] ?? nextChance(prior, taken, seen++)));
      if (parent >= own.length) taken += isIn[parent];
    }
    return children.reduce((total, [a, b]) => total + (isIn[a] ?? 1) * (isIn[b] ?? 1), 0);
  };
  return children.map((given) => {
    let total = 0;
    for (let draw = 0; draw < draws; draw++) total += 1 / (1 + eligibleGiven(given));
    const chance = given.reduce((all, parent) => all * (own[parent] ?? 1), chanceOfAll(prior, sharedIn(given)));
    return (chance * total) / draws;
  });
}

function ofKind(prior: Inclusion, layout: Layout, parentLists: number[][]): number[] {
  const { ownChances } = layout;
  const parents = [...new Set(parentLists.flat())].sort(
    (a, b) => Number(ownChances.has(b)) - Number(ownChances.has(a)),
  );
  const places = new Map(parents.filter((term) => layout.isFree[term]).map((term, place) => [term, place]));
  const brood = {
    children: parentLists.map((list) => list.flatMap((term) => places.get(term) ?? [])),
    count: places.size,
    own: parents.flatMap((term) => ownChances.get(term) ?? []),
  };
  const arity = parentLists[0].length;
  if (brood.own.length === 0 && parentLists.length === choose(parents.length, arity))
    return whenComplete(prior, brood, parents.length - places.size, arity);
  return places.size <= MOST_ENUMERATED ? byEnumeration(prior, brood) : bySimulation(prior, brood);
}

export function priorInclusionOf(prior: Inclusion, layout: Layout): Float64Array {
  const { variables, further, firstVariable, isFree } = layout;
  const chances = Float64Array.from(variables, (_, i) =>
    isFree[firstVariable + i] ? (layout.ownChances.get(firstVariable + i) ?? inclusionProbability(prior)) : 1,
  );
  for (const kind of new Set(further.map((term) => term.kind))) {
    const members = range(variables.length).filter((i) => variables[i].kind === kind && isFree[firstVariable + i]);
    if (members.length === 0) continue;
    const parentLists = members.map((i) => layout.parentsOf(firstVariable + i));
    for (const [place, chance] of ofKind(prior, layout, parentLists).entries()) chances[members[place]] = chance;
  }
  return chances;
}
