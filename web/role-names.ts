/** The roles that the page offers for a column, by the key of the spec that lists such columns. */

interface Role {
  label: string;
  section: "model" | "format";
  /** Only one column can have it. */
  isSingle?: true;
  /** The column is still a predictor. */
  isPredictor?: true;
}

export const ROLES: Record<string, Role> = {
  exclude: { label: "Leave out", section: "model" },
  alwaysInclude: { label: "In every model", section: "model", isPredictor: true },
  categorical: { label: "Factor", section: "model", isPredictor: true },
  measurements: { label: "Measurement", section: "format", isPredictor: true },
  randomIntercept: { label: "Unit (random intercept)", section: "model" },
  weights: { label: "Frequency", section: "model", isSingle: true },
  samplingWeights: { label: "Survey weight", section: "model", isSingle: true },
  trials: { label: "Trials", section: "model", isSingle: true },
  event: { label: "Event", section: "model", isSingle: true },
  entry: { label: "Entry time", section: "model", isSingle: true },
  strata: { label: "Stratum or matched set", section: "model", isSingle: true },
  exposure: { label: "Exposure", section: "model", isSingle: true },
  knownVariance: { label: "Known variance", section: "model", isSingle: true },
  zeroInflation: { label: "Also drives extra zeros", section: "model", isPredictor: true },
  hurdle: { label: "Also drives all zeros", section: "model", isPredictor: true },
  dispersion: { label: "Also drives the spread", section: "model", isPredictor: true },
  offset: { label: "Offset", section: "model", isSingle: true },
};
