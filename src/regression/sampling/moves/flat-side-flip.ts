/**
 * Flips and redraws a term whose likelihood is flat on one side, as that of a rare level is when its rows have no events.
 * The surrogate knows only the curvature near zero, so its jumps never reach the part of the prior where most of such a
 * term's posterior lies, and look excellent all the same.
 *
 * So the flat columns are drawn from their prior, and any other columns of the term from a normal about zero. The
 * intercept shifts so that only the rare rows' η moves. That has Jacobian 1, and with q the density of the draw, this is a
 * reversible jump (Green 1995):
 *
 *   α = [π(after) / q(new values)] / [π(before) / q(old values)],  where q = 1 for a term that is out.
 */
import { normalLogDensity } from "../../../math/special.js";
import { range } from "../../../math/statistics.js";
import { type SparseColumn, sparseColumnsOf } from "../adaptation/sparse-columns.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";
import { JointChange } from "./joint-change.js";

/** A side is flat if the log-likelihood has fallen by less than this at one prior sd. */
const FLAT = 4;
/** Other moves reach a flat side if the surrogate is never out by this much, at so many prior sds, before it has fallen that far. */
const MISJUDGED = { gain: 1, sds: [0.5, 1, 2] };
/** A term is tried in this many iterations in one, times the odds that its flat side gives it, and at most in all. */
const TRIES_PER_ODDS = 10;
const RAREST_TRY = 0.005;
/** The variance of the other columns' draws, over that of their posterior. */
const INFLATION = 2;
/** After the first, probes take at most about this many passes over the rows for each iteration. */
const PROBES_PER_ITERATION = 0.25;

export class FlatSideFlip implements Move {
  readonly resizable: string[] = ["terms", "rates", "flat"];
  /** The terms with a flat side, the chance that an iteration tries each, and their flat columns. */
  readonly state: { terms: number[]; rates: number[]; flat: number[]; nextProbe: number } = {
    terms: [],
    rates: [],
    flat: [],
    nextProbe: 1,
  };
  private readonly change: JointChange;

  constructor(
    private readonly chain: SurrogateChain,
    private readonly sparse: Map<number, SparseColumn[]>,
  ) {
    this.change = new JointChange(chain.model, chain.fit, chain.context.arena);
  }

  step(): void {
    const { model, selection, context } = this.chain;
    const { terms, rates, flat } = this.state;
    for (let i = 0; i < terms.length; i++) {
      if (context.random.uniform() >= rates[i]) continue;
      const term = terms[i];
      if (model.isFree[term]) this.attempt(term, model.columnsOf([term]), true);
      if (!selection.has(term)) continue;
      const own = this.sparseOf(term).filter(({ column }) => flat.includes(column));
      this.attempt(term, this.sameLevel(own[context.random.below(own.length)]), false);
    }
  }

  /** Looks at the exact likelihood one prior sd to either side of each sparse column. What was once flat stays so. */
  adapt({ number, inverseTemperature }: Iteration): void {
    const { state } = this;
    const { model, selection } = this.chain;
    if (number < state.nextProbe) return;
    state.nextProbe = number + (2 * [...this.sparse.values()].flat().length) / PROBES_PER_ITERATION;
    for (const [term, columns] of this.sparse) {
      const sd = model.slab.precisionOf(term, selection.state.scales) ** -0.5;
      const odds = selection.has(term) ? Number.POSITIVE_INFINITY : selection.prior.odds(term, false);
      for (const each of columns) {
        const gains = [sd, -sd].map((value) => this.propose(term, [each.column], [value], false).gain());
        const gain = inverseTemperature * Math.max(...gains.filter(Number.isFinite));
        const rate = Math.min(1, (TRIES_PER_ODDS * odds * Math.exp(gain)) / 2);
        if (gain > -FLAT && rate > RAREST_TRY && this.isMisjudged(term, each.column, sd))
          this.include(term, this.sameLevel(each), rate);
      }
    }
  }

  include(term: number, columns: number[], rate: number): void {
    const { terms, rates, flat } = this.state;
    if (!terms.includes(term)) terms.push(term);
    rates[terms.indexOf(term)] = Math.max(rates[terms.indexOf(term)] ?? 0, rate);
    flat.push(...columns.filter((column) => !flat.includes(column)));
  }

  private isMisjudged(term: number, column: number, sd: number): boolean {
    const { fit, surrogate } = this.chain;
    return [...MISJUDGED.sds, ...MISJUDGED.sds.map((sds) => -sds)].some((sds) => {
      const gains = [
        this.propose(term, [column], [sds * sd], false).gain(),
        surrogate.gain(fit.state.eta, fit.trialEta),
      ];
      const [exact, guessed] = gains.map((gain) => Math.max(-FLAT, fit.inverseTemperature * gain));
      return Math.abs(exact - guessed) > MISJUDGED.gain;
    });
  }

  private attempt(term: number, columns: number[], flips: boolean): void {
    const { model, selection, surrogate, fit, context } = this.chain;
    const { coefficients, scales } = selection.state;
    const precision = model.slab.precisionOf(term, scales);
    const [wasIn, willBeIn] = [selection.has(term), selection.has(term) !== flips];
    let ofDraws = 0;
    const values = columns.map((column) => {
      const curvature = fit.inverseTemperature * surrogate.quadratic.diagonal(column);
      const sd = Math.sqrt(this.state.flat.includes(column) ? 1 / precision : INFLATION / (precision + curvature));
      const value = willBeIn ? sd * context.random.normal() : 0;
      if (wasIn) ofDraws += normalLogDensity(coefficients[column], 0, sd);
      if (willBeIn) ofDraws -= normalLogDensity(value, 0, sd);
      return value;
    });
    const change = this.propose(term, columns, values, flips);
    if (context.random.accepts(change.logRatio() + ofDraws)) change.accept();
  }

  /** Sets the columns to the values, and shifts each intercept by what that adds to the usual row. */
  private propose(term: number, columns: number[], values: number[], flips: boolean): JointChange {
    const { change } = this;
    const { coefficients } = this.chain.selection.state;
    const intercepts = new Map<number, number>();
    change.begin(flips ? [term] : []);
    for (const [i, column] of columns.entries()) change.set(column, values[i]);
    for (const { column, usual, intercept } of this.sparseOf(term)) {
      if (intercept === undefined || !columns.includes(column)) continue;
      const step = values[columns.indexOf(column)] - coefficients[column];
      intercepts.set(intercept, (intercepts.get(intercept) ?? coefficients[intercept]) - usual * step);
    }
    for (const [column, value] of intercepts) change.set(column, value);
    return change;
  }

  private sparseOf(term: number): SparseColumn[] {
    return this.sparse.get(term) ?? [];
  }

  /** With a linear predictor for each class, a level has a column in each. */
  private sameLevel({ column }: SparseColumn): number[] {
    const { predictors } = this.chain.model;
    return range(predictors).map((p) => column - (column % predictors) + p);
  }
}

export const flatSideFlip: MoveKind<SurrogateChain> = {
  suits: ({ model }: SurrogateChain): boolean => sparseColumnsOf(model).size > 0,
  create: (chain: SurrogateChain): Move => new FlatSideFlip(chain, sparseColumnsOf(chain.model)),
};
