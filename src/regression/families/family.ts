/** What a family offers. No code outside this folder asks which family it has. */
import type { Column, Table } from "../../data/table.js";
import type { Arena } from "../../math/kernels/arena.js";
import type { Prediction, Result, Score, Warning } from "../../spec/result.js";
import type { Outcome, Outcomes } from "../design/outcomes.js";
import type { Regression, Response, Setting } from "../regression-outline.js";
import type { Likelihood } from "./likelihood.js";

export type { Outcome };

/** The keys of a spec that change a row's distribution. */
export const MODIFYING_KEYS = ["event", "censoring", "knownVariance", "zeroInflation", "hurdle", "dispersion"] as const;

/** The keys of a spec that some families take and others refuse. */
export const FAMILY_KEYS = [
  ...MODIFYING_KEYS,
  "offset",
  "trials",
  "levels",
  "degreesOfFreedom",
  "entry",
  "strata",
  "randomIntercept",
] as const;

/** The response's column, on the rows that are used. */
export interface Source {
  spec: Omit<Regression, "prior">;
  table: Table;
  column: Column;
  rows: Int32Array;
}

/** A linear predictor besides η, with terms of its own. Its intercept is one of the family's parameters. */
export interface FurtherPredictor {
  /** Its terms are named x@name. */
  name: string;
  /** It is 0 at the average row, and not where every column is 0. */
  isCentred: boolean;
}

export interface Family {
  /** As in "Poisson regression". */
  readonly title: string;
  /** What a slope changes, as a phrase. */
  quantity(positiveClass: unknown): string;
  /** What the exponential of a slope is called, if it is a ratio that people report. */
  readonly ratio?: string;
  /** The function of the response's scale on which η lies. */
  readonly link: "identity" | "log" | "logit" | "probit";
  readonly structure: Likelihood["structure"];
  readonly keys: readonly (typeof FAMILY_KEYS)[number][];
  readonly defaults?: Partial<Regression>;
  /** Sampled but reported within the family's own parameters, or of no effect on the likelihood. Else the spec decides. */
  readonly intercept?: "absorbed" | "none";
  /** The response is a measurement with noise of its own, and the offset is in its units. */
  readonly hasNoise?: boolean;

  /** Refuses a response that the family cannot take. */
  read(source: Source): Omit<Response, "centre" | "scale">;
  /** What the rows of one fit say of the response. */
  learn?(setting: Setting, outcomes: Outcomes, standardises: boolean): Partial<Response>;
  readonly furtherPredictors?: FurtherPredictor[];
  /** With a linear predictor for each class: what each adds to a coefficient's name. */
  predictors?(setting: Setting): string[];
  /** The names of the family's own parameters, as they are reported. */
  parameters?(setting: Setting): string[];
  likelihood(setting: Setting, outcomes: Outcomes, arena: Arena): Likelihood;
  predictive(setting: Setting): Predictive;
  /** What a statistician would remark on in the response alone, and then in a fit. */
  remarks?(setting: Setting, outcomes: Outcomes): Warning[];
  warnings?(fitted: Fitted): Warning[];
}

/** The maximum-likelihood fit of the variables that a run chose, on the working scale. */
export interface Fitted extends Setting {
  result: Result;
  outcomes: Outcomes;
  chosen: string[];
  /** The observations, less the coefficients that were fitted. */
  freedom: number;
  eta: Float64Array;
  residuals: Float64Array;
  weights: Float64Array;
  parameters: Float64Array;
  /** The chosen variables that have a coefficient which the likelihood does not bound. */
  unbounded: string[];
  /** Design columns, chosen or not, against which to test the family's assumptions. */
  columns: { variable: string; values: Float64Array }[];
}

/** For one row, on the original scale. Each array has one entry for each draw. */
export interface RowDraws {
  /** By linear predictor. */
  eta: Float64Array[];
  /** The family's own parameters as they are reported, and then its latent values. */
  own: Float64Array[];
  /** What a row to predict has besides its predictors. */
  given?: Partial<Outcome>;
}

/** For the rows of one matched set. Each array has one entry for each draw. */
export interface SetDraws {
  /** Of the whole set, which holds so many observations. */
  logDensities: Float64Array;
  observations: number;
  /** By row, given the set. */
  expectations: Float64Array[];
}

export type Errors = { [Name in "errorRate" | "absoluteError" | "squaredError"]?: number };

export interface Predictive {
  /** Parts a row that holds different observations, such as successes and failures. */
  split?(outcome: Outcome): Outcome[];
  /** Given if the rows of a stratum can be scored only together. It gets each one's draws of η. */
  together?(members: Outcome[], etas: Float64Array[]): SetDraws;
  /** Of one observation, in each draw. */
  logDensities(outcome: Outcome, draws: RowDraws): Float64Array;
  /** In each draw: the chance of a response below what was seen, and of one no greater. A quantile residual lies between. */
  cumulative?(outcome: Outcome, draws: RowDraws): [Float64Array, Float64Array];
  /** In each draw: the mean response, the probability of each class, or the relative hazard. */
  expectations(draws: RowDraws): Float64Array[];
  /** If the expectations are probabilities: the class that each is of, as a value of y. */
  readonly classes?: readonly number[];
  /** In each draw: what was seen less what was expected, unless that is y less the first expectation. */
  residuals?(outcome: Outcome, draws: RowDraws): Float64Array;
  /** In each draw: the chance of no event by a time. It is NaN at a time of which the model knows nothing. */
  survival?(time: number, draws: RowDraws): Float64Array;
  /** Without `hasIntervals` they may be left empty. */
  predict(draws: RowDraws, hasIntervals?: boolean): Prediction;
  /** Given the averages of the expectations. */
  errors(outcome: Outcome, expected: number[]): Errors;
  /** Scores that compare rows with each other, within each of the given sets. */
  rank?(sets: { outcome: Outcome; expected: number[] }[][]): Pick<Score, "concordance">;
}
