/**
 * Strong heredity: a further term can be in only while its parents are. For each kind of term, the number that are in of
 * the m eligible ones is beta-binomial(m, 1, m), so a given set of k has the probability m k! (2m - k - 1)! / (2m)!.
 * A forced term is not counted in either number.
 */
import { logGamma } from "../../math/special.js";
import { range } from "../../math/statistics.js";
import type { Layout } from "../design/layout.js";
import { ModelPrior } from "./model-prior.js";

/** Which terms descend from which. Every chain on a thread shares one. */
export class Lineage {
  readonly kinds: number;
  /** By term. */
  readonly parents: number[][];
  readonly kindOf: Int32Array;
  /** By term: for each partner with which it makes a child eligible, that child's kind. It is its own partner in a curve. */
  readonly partners: Map<number, number>[];
  private readonly logFactorials: Float64Array;

  constructor(layout: Layout) {
    const { terms, further, variables, firstVariable } = layout;
    const kinds = [...new Set(further.map(({ kind }) => kind))];
    this.kinds = kinds.length;
    this.parents = range(terms).map((term) => layout.parentsOf(term));
    this.kindOf = Int32Array.from(range(terms), (term) => kinds.indexOf(variables[term - firstVariable]?.kind));
    this.partners = range(terms - further.length).map(() => new Map());
    for (const [term, [a, b = a]] of this.parents.entries()) {
      if (!layout.isFree[term]) continue;
      this.partners[a]?.set(b, this.kindOf[term]);
      this.partners[b]?.set(a, this.kindOf[term]);
    }
    this.logFactorials = new Float64Array(2 * further.length + 1).map((_, n) => logGamma(n + 1));
  }

  /** Of one set of k among m eligible terms. */
  logProbability(k: number, m: number): number {
    const { logFactorials } = this;
    return m === 0
      ? 0
      : logFactorials[m] -
          logFactorials[m - 1] +
          logFactorials[k] +
          logFactorials[2 * m - k - 1] -
          logFactorials[2 * m];
  }
}

export class HereditaryPrior extends ModelPrior {
  /** The parents that are in. */
  private readonly held: Set<number> = new Set();
  /** By kind. */
  private readonly included: Int32Array;
  private readonly eligible: Int32Array;
  /** By parent: its children that are in; and for each kind, while it is in, the eligible terms that need it. */
  private readonly children: Int32Array;
  private readonly needing: Int32Array[];

  constructor(
    layout: Layout,
    entryOdds: Float64Array[],
    private readonly lineage: Lineage,
  ) {
    super(layout, entryOdds);
    const { kinds, partners } = lineage;
    this.included = new Int32Array(kinds);
    this.eligible = new Int32Array(kinds);
    this.children = new Int32Array(partners.length);
    this.needing = range(kinds).map(() => new Int32Array(partners.length));
  }

  override reset(terms: readonly number[]): void {
    for (const counts of [this.included, this.eligible, this.children, ...this.needing]) counts.fill(0);
    this.held.clear();
    super.reset(terms);
  }

  override odds(term: number, isIn: boolean): number {
    const { lineage, included, eligible } = this;
    const kind = lineage.kindOf[term];
    if (kind >= 0) {
      if (!this.layout.isFree[term]) return Number.POSITIVE_INFINITY;
      for (const parent of lineage.parents[term]) if (!this.held.has(parent)) return 0;
      const others = included[kind] - Number(isIn);
      return (1 + others) / (2 * eligible[kind] - others - 1);
    }
    if (this.children[term] > 0) return Number.POSITIVE_INFINITY;
    if (!isIn) this.add(term);
    let logDilution = 0;
    for (let each = 0; each < lineage.kinds; each++) {
      const [k, m] = [included[each], eligible[each]];
      if (this.needing[each][term] === 0) continue;
      logDilution += lineage.logProbability(k, m) - lineage.logProbability(k, m - this.needing[each][term]);
    }
    const odds = super.odds(term, true) * Math.exp(logDilution);
    if (!isIn) this.remove(term);
    return odds;
  }

  override get logProbability(): number {
    const ofKind = (total: number, k: number, kind: number): number =>
      total + this.lineage.logProbability(k, this.eligible[kind]);
    return this.included.reduce(ofKind, super.logProbability);
  }

  protected override count(term: number, change: number): void {
    const { lineage, held, needing } = this;
    if (lineage.kindOf[term] >= 0) {
      if (!this.layout.isFree[term]) return;
      this.included[lineage.kindOf[term]] += change;
      for (const parent of lineage.parents[term]) this.children[parent] += change;
      return;
    }
    super.count(term, change);
    held.add(term);
    for (const other of held) {
      const kind = lineage.partners[term].get(other);
      if (kind === undefined) continue;
      this.eligible[kind] += change;
      needing[kind][term] += change;
      if (other !== term) needing[kind][other] += change;
    }
    if (change < 0) held.delete(term);
  }
}
