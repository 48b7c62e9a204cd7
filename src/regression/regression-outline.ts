/** What is known of a regression before sampling. It is plain data, and is stored with its job. */
import type { Encoding } from "../data/encoding.js";
import type { Field } from "../data/field.js";
import type { Outline } from "../models/outline.js";
import type { FamilyName, RegressionSpec } from "../spec/model.js";
import type { Grouping } from "./terms/groups.js";

type AskedPriors = RegressionSpec["prior"];

/** A job of format 1 has no `factor`, and its factors are dummies. */
export type Priors = Omit<AskedPriors, "coefficient" | "inclusion"> & {
  coefficient: Required<NonNullable<AskedPriors["coefficient"]>>;
  inclusion: Required<NonNullable<AskedPriors["inclusion"]>>;
};

export type Regression = RegressionSpec & { family: FamilyName; prior: Priors };

/** Classes are the field's levels. A measurement, less its offset, is sampled as (value - centre) / scale. */
export interface Response extends Field {
  centre: number;
  scale: number;
  /** The column that tells events from censored times, with the places of the events among its levels. */
  event?: Field & { positive: number | number[] };
  /** What each of the `samplingWeights` is multiplied by. */
  weightScale?: number;
  /** The times at which a baseline hazard is kept. */
  times?: Float64Array;
  /** The events up to each of those since the one before, and the longest time of any row. Older models lack them. */
  deaths?: Float64Array;
  followUp?: number;
  /** With `entry` or `strata`: where each baseline's times end among those, and when its first row came to be at risk. */
  baselines?: { ends: Int32Array; origins: Float64Array };
  /** The column whose levels are the strata, or the matched sets. */
  strata?: Field;
}

/** All that a family needs to know of a regression. */
export interface Setting {
  spec: Regression;
  response: Response;
}

/** Variables are numbered as in the encoding. A product column is (zₐ z_b - centre) / scale. */
export interface Interactions {
  /** Two variables for each interaction. */
  pairs: Int32Array;
  centres: Float64Array;
  scales: Float64Array;
}

/** The knots are on the standardised scale z. Each column is a mix of 1, z and the two natural cubic splines. */
export interface Curve {
  variable: number;
  knots: number[];
  mixes: number[][];
}

/** A predictor under `missing: "model"`. It is a regression on its parents, which are places earlier in the list. */
export interface ModelledColumn {
  /** Its places in the encoding. */
  variables: number[];
  parents: number[];
  /** How many of the rows lack it. */
  gaps: number;
  /** If none does, the regression's parameters, which only prediction uses. */
  fixed?: number[];
}

/** What a regression's terms are made from. */
export interface RegressionInputs extends Setting {
  /** A column is there once for each linear predictor that it is in, and those of η come first. */
  encoding: Encoding;
  /** The predictor of each of the encoding's last terms, which are not in η. */
  furtherPredictors?: string[];
  interactions?: Interactions;
  curves?: Curve[];
  /** For each random intercept, its units as levels. */
  units?: Grouping[];
  modelledColumns?: ModelledColumn[];
}

export interface RegressionOutline extends Outline, RegressionInputs {
  spec: Regression;
}
