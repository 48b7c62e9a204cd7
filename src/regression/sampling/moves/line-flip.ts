/**
 * An informed flip (Zanella 2020) of a column along a line on which its coefficient is b, and on which others may give way
 * in proportion to b. From the slope and the curvature at the present point, the posterior along the line is about normal,
 * with mean m and precision λ. If the column's prior precision is d, its odds of being in are then about
 *
 *   O = prior odds × √(d / λ) exp(m² λ / 2).
 *
 * An entry is proposed with chance min(1, O), and an exit with chance min(1, 1 / O), so most offers cost no likelihood. An
 * entrant draws b from q, a logistic distribution about m. With O' the same odds as seen from the far end, it is accepted with
 *
 *   α = [π(in, b) min(1, 1 / O')] / [π(out) min(1, O) q(b)],
 *
 * and an exit with the reciprocal.
 */
import type { Random } from "../../../math/random.js";
import { logit, normalLogDensity } from "../../../math/special.js";
import type { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";

/** An entrant is drawn from a logistic distribution, whose tails suit a likelihood that flattens. This is its scale, in sds. */
const SCALE = 0.6;

/** By term: 1 if it is free, is one column, and has the slab's common scale. */
export function loneColumnsOf(model: RegressionModel): Uint8Array {
  return model.isFree.map((isFree, term) => Number(isFree && model.isSingle(term) && model.slab.scaleOf(term) < 0));
}

export abstract class LineFlip {
  /** m and λ, at the point that was last looked at. */
  protected readonly line: { mean: number; precision: number } = { mean: 0.5, precision: 0.5 };

  constructor(
    protected readonly model: RegressionModel,
    protected readonly fit: Fit,
    protected readonly random: Random,
  ) {}

  /** Makes a trial of the point a `step` further on. Returns the rise in the log density, but for the column's own prior. */
  protected abstract tryStep(column: number, step: number): number;

  /** Sets `line` from that trial alone, as it would be set if the chain were there. The column's coefficient is `value`. */
  protected abstract lookFromTrial(column: number, value: number): void;

  /** Moves the other coefficients to that trial. */
  protected giveWay(_step: number): void {}

  /** How often an entrant is drawn from its prior, as suits a likelihood that is flat on one side. */
  protected shareOfPrior(_column: number): number {
    return 0;
  }

  /**
   * `line` must be that of the present state, and `level` uniform. Returns whether it came to a trial. The prior odds are
   * those of the model with the term against the one without.
   */
  protected offer(term: number, priorOdds: number, level: number): boolean {
    const { model, fit, random } = this;
    const { selection } = fit;
    const { coefficients, scales } = selection.state;
    const [column, sign] = [model.firstColumn[term], selection.has(term) ? -1 : 1];
    const precision = model.slab.precisionOf(term, scales);
    const logChance = this.logChance(sign, priorOdds, precision);
    if (!(level < Math.exp(logChance))) return false;

    const isEntry = sign > 0;
    const value = isEntry ? this.drawEntrant(column, precision) : coefficients[column];
    const ofThere = logChance + (isEntry ? this.logDensityOfEntrant(column, precision, value) : 0);
    const gain = this.tryStep(column, sign * value);
    this.lookFromTrial(column, isEntry ? value : 0);
    const ofBack =
      this.logChance(-sign, priorOdds, precision) + (isEntry ? 0 : this.logDensityOfEntrant(column, precision, value));
    const ofPrior = Math.log(priorOdds) + normalLogDensity(value, 0, 1 / Math.sqrt(precision));
    if (!random.accepts(gain + sign * ofPrior + ofBack - ofThere)) return true;
    fit.acceptTrial();
    selection.flip(term);
    if (isEntry) coefficients[column] = value;
    this.giveWay(sign * value);
    return true;
  }

  /** Proposes a new coefficient for a term that is in, as if it entered. Returns whether that was accepted. */
  protected redraw(term: number): boolean {
    const { model, fit } = this;
    const { coefficients, scales } = fit.selection.state;
    const column = model.firstColumn[term];
    const precision = model.slab.precisionOf(term, scales);
    const [old, value] = [coefficients[column], this.drawEntrant(column, precision)];
    const ofThere = this.logDensityOfEntrant(column, precision, value);
    const gain = this.tryStep(column, value - old) - (precision * (value * value - old * old)) / 2;
    this.lookFromTrial(column, value);
    if (!this.random.accepts(gain + this.logDensityOfEntrant(column, precision, old) - ofThere)) return false;
    fit.acceptTrial();
    coefficients[column] = value;
    this.giveWay(value - old);
    return true;
  }

  /** Of proposing an entry, or with the sign -1 an exit. */
  private logChance(sign: number, priorOdds: number, priorPrecision: number): number {
    const { mean, precision } = this.line;
    const logOdds = Math.log(priorOdds * Math.sqrt(priorPrecision / precision)) + (mean * mean * precision) / 2;
    return Math.min(0, sign * logOdds);
  }

  private drawEntrant(column: number, priorPrecision: number): number {
    const { line, random } = this;
    if (random.uniform() < this.shareOfPrior(column)) return random.normal() / Math.sqrt(priorPrecision);
    return line.mean + (SCALE * logit(random.uniform())) / Math.sqrt(line.precision);
  }

  private logDensityOfEntrant(column: number, priorPrecision: number, value: number): number {
    const share = this.shareOfPrior(column);
    const rate = Math.sqrt(this.line.precision) / SCALE;
    const tail = Math.exp(-rate * Math.abs(value - this.line.mean));
    const ofLogistic = (rate * tail) / ((1 + tail) * (1 + tail));
    const ofPrior = share && Math.exp(normalLogDensity(value, 0, 1 / Math.sqrt(priorPrecision)));
    return Math.log((1 - share) * ofLogistic + share * ofPrior);
  }
}
