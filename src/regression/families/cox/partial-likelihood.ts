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
import { type Curvature, type Likelihood, type RowLikelihood, rowData } from "../likelihood.js";
import { countUpTo, RiskSets } from "./risk-sets.js";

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
  /** By time, from 1 on: S and E; the cumulative hazard; and the part of it that the time's own events escape. */
  private readonly totals: Float64Array;
  private readonly ofTied: Float64Array;
  private readonly hazards: Float64Array;
  private readonly escaped: Float64Array;

  /** The baseline hazard is kept at the times of `knots`. */
  constructor(
    outcomes: Outcomes,
    private readonly knots: Float64Array,
    arena: Arena,
  ) {
    const sets = new RiskSets(outcomes);
    this.sets = sets;
    this.data = rowData(outcomes.events, outcomes.frequencies, 1, arena);
    this.y = this.data.y;
    this.frequencies = this.data.frequencies;
    this.offset = arena.doubles(this.y.length);
    this.offset.set(outcomes.offset);
    this.scratch = { residuals: arena.doubles(this.y.length), weights: arena.doubles(this.y.length) };
    this.tiedRows = Int32Array.from(sets.reach.keys()).filter(
      (row) => this.y[row] === 1 && sets.deaths[sets.reach[row] - 1] !== 1,
    );
    this.totals = sets.byTime();
    this.ofTied = sets.byTime();
    this.hazards = sets.byTime();
    this.escaped = sets.byTime();
  }

  /** Its weights are the rows' risks. */
  evaluate(eta: Float64Array, _: Float64Array, derivatives?: Derivatives): number {
    const { y, frequencies, totals, hazards, escaped } = this;
    const { deaths, reach } = this.sets;
    let logLikelihood = this.weighRisks(eta, derivatives ?? this.scratch);
    // One logarithm serves a run of lone events.
    let product = 1;
    for (let j = 1; j < totals.length; j++) {
      if (deaths[j - 1] !== 1 || totals[j] < 1e-100) {
        logLikelihood -= this.sumTies(j);
        continue;
      }
      product *= totals[j];
      hazards[j] = hazards[j - 1] + 1 / totals[j];
      escaped[j] = 0;
      if (product > 1e-100 && product < 1e100) continue;
      logLikelihood -= Math.log(product);
      product = 1;
    }
    if (derivatives) {
      const { residuals, weights } = derivatives;
      for (let row = 0; row < reach.length; row++) {
        residuals[row] =
          y[row] * frequencies[row] - weights[row] * (hazards[reach[row]] - y[row] * escaped[reach[row]]);
      }
    }
    return logLikelihood - Math.log(product);
  }

  /** Breslow's form: Σ over the times of d × the covariance of the risk set, in which each row counts by its risk. */
  curvature(risks: Float64Array): Curvature {
    const { sets } = this;
    const { deaths, reach } = sets;
    const [hazards, means] = [sets.byTime(), sets.byTime()];
    return {
      times(out: Float64Array, x: Float64Array): void {
        sets.sumAtRisk(hazards, risks);
        sets.sumAtRisk(means, risks, x);
        hazards[0] = 0;
        means[0] = 0;
        for (let j = 1; j < hazards.length; j++) {
          const rise = deaths[j - 1] / hazards[j];
          means[j] = means[j - 1] + (rise * means[j]) / hazards[j];
          hazards[j] = hazards[j - 1] + rise;
        }
        for (let row = 0; row < reach.length; row++) {
          out[row] = risks[row] * (hazards[reach[row]] * x[row] - means[reach[row]]);
        }
      },
    };
  }

  /** Each factor s⁻ᵗ is ∝ ∫ aᵗ⁻¹ exp(-a s) da. Given every a, the rows are Poisson counts with known exposures. */
  byRow(eta: Float64Array, _: Float64Array, inverseTemperature: number, random: Random): RowLikelihood {
    const { y, totals, ofTied, hazards, escaped, data } = this;
    const { deaths, reach } = this.sets;
    this.weighRisks(eta, this.scratch);
    for (let j = 1; j < totals.length; j++) {
      const d = deaths[j - 1];
      [hazards[j], escaped[j]] = [hazards[j - 1], 0];
      for (let l = 0; l < d; l++) {
        const gamma = Math.exp(drawLogGamma(random, inverseTemperature * Math.min(1, d - l)));
        const rise = gamma / inverseTemperature / (totals[j] - (l * ofTied[j]) / d);
        hazards[j] += rise;
        escaped[j] += (rise * l) / d;
      }
    }
    const logExposures = Float64Array.from(
      reach,
      (j, row) => Math.max(-500, Math.log(hazards[j] - y[row] * escaped[j])) - data.constants[0],
    );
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

  /** Breslow's cumulative hazard of a row with η = 0, at each of the knots. */
  latents(eta: Float64Array): Float64Array {
    const { totals, hazards } = this;
    const { deaths, times } = this.sets;
    this.weighRisks(eta, this.scratch);
    for (let j = 1; j < totals.length; j++) hazards[j] = hazards[j - 1] + deaths[j - 1] / totals[j];
    return this.knots.map((time) => hazards[countUpTo(times, time)] * Math.exp(-this.data.constants[0]));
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

  /** Returns Σₗ log(S - l E / d) at one time, and sets the hazards there. */
  private sumTies(j: number): number {
    const [d, total, tied] = [this.sets.deaths[j - 1], this.totals[j], this.ofTied[j]];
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
    this.hazards[j] = this.hazards[j - 1] + rise;
    // Σₗ (l / d) / (S - l E / d) = (S × rise - d) / E
    this.escaped[j] = d > 1 ? (total * rise - d) / tied : 0;
    return logarithms;
  }
}
