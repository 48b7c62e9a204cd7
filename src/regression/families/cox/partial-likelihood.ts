/**
 * Efron's (1977) partial likelihood. At a time with d events, whose risks exp η add up to E among a total S,
 *
 *   log ℓ = Σ η of the events - Σₗ log(S - l E / d), for l = 0, ..., d - 1.
 *
 * If frequencies make d a fraction, the last term counts by that fraction.
 */
import type { Arena } from "../../../math/kernels/arena.js";
import { type Derivatives, type RowData, type RowKernel, rowKernel } from "../../../math/kernels/row-kernels.js";
import { drawLogGamma, type Random } from "../../../math/random.js";
import { harmonicSum, logRising } from "../../../math/special.js";
import type { Outcomes } from "../../design/outcomes.js";
import type { Response } from "../../regression-outline.js";
import { type Curvature, type Likelihood, type RowLikelihood, rowData } from "../likelihood.js";
import { breslow } from "./baselines.js";
import { RiskSets } from "./risk-sets.js";

/** The sum over more tied events than this is taken in closed form. */
const MOST_SUMMED = 32;

export class PartialLikelihood implements Likelihood {
  readonly structure: "coupled" = "coupled";
  /** 1 for an event. */
  readonly y: Float64Array;
  readonly frequencies: Float64Array;
  readonly offset: Float64Array;
  readonly logConstant: number = 0;
  readonly neutralIntercept: number = 0;
  readonly isConcave: boolean = true;
  private readonly kernel: RowKernel = rowKernel("coxRows");
  private readonly data: RowData;
  private readonly sets: RiskSets;
  private readonly scratch: Derivatives;
  /** The events that share their time, or that count for more or less than one. */
  private readonly tiedRows: Int32Array;
  /** By slot: S and E; the rise in the cumulative hazard; and the part of that which the slot's own events escape. */
  private readonly totals: Float64Array;
  private readonly ofTied: Float64Array;
  private readonly rises: Float64Array;
  private readonly escaped: Float64Array;
  private readonly baselinesOf: (risks: Float64Array) => Float64Array;

  constructor(response: Response, outcomes: Outcomes, arena: Arena) {
    const sets = new RiskSets(outcomes);
    this.sets = sets;
    this.data = rowData(outcomes.events, outcomes.frequencies, 1, arena);
    this.y = this.data.y;
    this.frequencies = this.data.frequencies;
    this.offset = arena.doubles(this.y.length);
    this.offset.set(outcomes.offset);
    this.scratch = { residuals: arena.doubles(this.y.length), weights: arena.doubles(this.y.length) };
    this.tiedRows = Int32Array.from(sets.reach.keys()).filter(
      (row) => this.y[row] === 1 && sets.deaths[sets.reach[row]] !== 1,
    );
    this.totals = sets.bySlot();
    this.ofTied = sets.bySlot();
    this.rises = sets.bySlot();
    this.escaped = sets.bySlot();
    this.baselinesOf = breslow(response, outcomes, sets);
  }

  /** Its weights are the rows' risks. */
  evaluate(eta: Float64Array, _: Float64Array, derivatives?: Derivatives): number {
    const { y, frequencies, totals, rises, escaped } = this;
    const { deaths, reach } = this.sets;
    let logLikelihood = this.weighRisks(eta, derivatives ?? this.scratch);
    // One logarithm serves a run of lone events.
    let product = 1;
    for (let j = 1; j < totals.length; j++) {
      if (deaths[j] !== 1 || totals[j] < 1e-100) {
        if (deaths[j] > 0) logLikelihood -= this.sumTies(j);
        continue;
      }
      product *= totals[j];
      rises[j] = 1 / totals[j];
      escaped[j] = 0;
      if (product > 1e-100 && product < 1e100) continue;
      logLikelihood -= Math.log(product);
      product = 1;
    }
    if (derivatives) {
      const { residuals, weights } = derivatives;
      this.sets.sumWhileAtRisk(residuals, rises);
      for (let row = 0; row < reach.length; row++)
        residuals[row] = y[row] * frequencies[row] - weights[row] * (residuals[row] - y[row] * escaped[reach[row]]);
    }
    return logLikelihood - Math.log(product);
  }

  /** Breslow's form: Σ over the times of d × the covariance of the risk set, in which each row counts by its risk. */
  curvature(risks: Float64Array): Curvature {
    const { sets } = this;
    const { deaths } = sets;
    const [rises, means, hazards, work] = [sets.bySlot(), sets.bySlot(), sets.byRow(), sets.byRow()];
    return {
      times(out: Float64Array, x: Float64Array): void {
        for (let row = 0; row < work.length; row++) work[row] = risks[row] * x[row];
        sets.sumAtRisk(rises, risks);
        sets.sumAtRisk(means, work);
        for (let j = 1; j < rises.length; j++) {
          const rise = deaths[j] / rises[j];
          means[j] = (rise * means[j]) / rises[j];
          rises[j] = rise;
        }
        sets.sumWhileAtRisk(hazards, rises);
        sets.sumWhileAtRisk(work, means);
        for (let row = 0; row < work.length; row++) out[row] = risks[row] * (hazards[row] * x[row] - work[row]);
      },
    };
  }

  /** Each factor s⁻ᵗ is ∝ ∫ aᵗ⁻¹ exp(-a s) da. Given every a, the rows are Poisson counts with known exposures. */
  byRow(eta: Float64Array, _: Float64Array, inverseTemperature: number, random: Random): RowLikelihood {
    const { y, totals, ofTied, rises, escaped, data } = this;
    const { deaths, reach } = this.sets;
    this.weighRisks(eta, this.scratch);
    for (let j = 1; j < totals.length; j++) {
      const d = deaths[j];
      [rises[j], escaped[j]] = [0, 0];
      for (let l = 0; l < d; l++) {
        const gamma = Math.exp(drawLogGamma(random, inverseTemperature * Math.min(1, d - l)));
        const rise = gamma / inverseTemperature / (totals[j] - (l * ofTied[j]) / d);
        rises[j] += rise;
        escaped[j] += (rise * l) / d;
      }
    }
    const logExposures = this.sets.byRow();
    this.sets.sumWhileAtRisk(logExposures, rises);
    for (let row = 0; row < reach.length; row++) {
      const exposure = logExposures[row] - y[row] * escaped[reach[row]];
      logExposures[row] = Math.max(-500, Math.log(exposure)) - data.constants[0];
    }
    return (at: Float64Array, derivatives?: Derivatives, densities?: Float64Array): number => {
      let total = 0;
      for (let row = 0; row < reach.length; row++) {
        const logMean = at[row] + logExposures[row];
        const mean = Math.exp(Math.min(logMean, 600));
        const density = data.frequencies[row] * (y[row] * logMean - mean);
        total += density;
        if (densities) densities[row] = density;
        if (!derivatives) continue;
        derivatives.residuals[row] = data.frequencies[row] * (y[row] - mean);
        derivatives.weights[row] = data.frequencies[row] * mean;
      }
      return total;
    };
  }

  /** The baselines' cumulative hazards. */
  latents(eta: Float64Array): Float64Array {
    this.kernel(eta, this.data, this.scratch);
    return this.baselinesOf(this.scratch.weights).map((hazard) => hazard * Math.exp(-this.data.constants[0]));
  }

  /** Sets S and E, and returns Σ η of the events. All are relative to the highest η. */
  private weighRisks(eta: Float64Array, derivatives: Derivatives): number {
    const { ofTied, sets } = this;
    const ofEvents = this.kernel(eta, this.data, derivatives);
    sets.sumAtRisk(this.totals, derivatives.weights);
    ofTied.fill(0);
    for (const row of this.tiedRows) ofTied[sets.reach[row]] += derivatives.weights[row];
    return ofEvents;
  }

  /** Returns Σₗ log(S - l E / d) at one time, and sets the rise there. */
  private sumTies(j: number): number {
    const [d, total, tied] = [this.sets.deaths[j], this.totals[j], this.ofTied[j]];
    const step = tied / d;
    const closed = d > MOST_SUMMED ? Math.floor(d) : 0;
    const least = closed && total / step - closed + 1;
    let logarithms = closed && closed * Math.log(step) + logRising(least, closed);
    let rise = closed && harmonicSum(least, closed) / step;
    for (let l = closed; l < d; l++) {
      const share = Math.min(1, d - l);
      logarithms += share * Math.log(total - l * step);
      rise += share / (total - l * step);
    }
    this.rises[j] = rise;
    // Σₗ (l / d) / (S - l E / d) = (S × rise - d) / E
    this.escaped[j] = d > 1 ? (total * rise - d) / tied : 0;
    return logarithms;
  }
}
