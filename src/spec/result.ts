/** What a fit answers. A figure that cannot be computed is null. */
import { z } from "zod";
import { baselineName, specSchema } from "./spec.js";

export const figure = z.number().nullable();
export const interval = z.array(figure).length(2).describe("Central 95%.");
const precision = { mcse: figure, ess: figure, rhat: figure };
export const summary = z.object({ mean: figure, sd: figure, interval });
const estimate = z.object({ estimate: figure, se: figure });
const names = z.array(z.string());

const variable = z.object({
  name: z.string(),
  inclusion: z.object({
    probability: z.number(),
    prior: z.number(),
    ...precision,
    bayesFactor: figure
      .optional()
      .describe("Posterior odds over prior odds. Null if forced, or if the probability is within its error of 0 or 1."),
  }),
});

const parameter = z.object({
  name: z.string(),
  ...summary.shape,
  ...precision,
  variable: z.string().optional().describe("The variable that a coefficient belongs to."),
  ifIncluded: summary.optional().describe("A coefficient, given that its variable is in."),
});

const group = z.object({
  variables: names,
  probability: z.number().describe("That at least one of them is in."),
  minCorrelation: figure
    .optional()
    .describe("The least absolute correlation of two members. Null in a partial result."),
});

const bin = z.object({ count: z.number(), predicted: figure });

const fittedCurve = z.object({
  outcome: z.string(),
  along: z.string().nullable().describe("A column, or null for the rows' order."),
  bins: z.array(
    z.object({
      count: z.int(),
      x: z.number(),
      observed: figure,
      fitted: figure,
      interval,
      residual: figure.describe("The mean of the outcome less its left-out prediction."),
      se: figure.describe("Of that mean."),
    }),
  ),
  line: z
    .array(z.object({ x: z.number(), mean: figure, interval }))
    .optional()
    .describe("The expected outcome on a fine grid, if it depends on that column alone."),
});

const fit = z.object({
  logScore: z
    .object({
      ...estimate.shape,
      baseline: figure.describe("The same for the model without variables or units. A custom model has none."),
    })
    .describe("The mean log density of an observation that is left out. Higher is better."),
  r2: figure.optional(),
  auc: figure.optional(),
  errorRate: figure.optional(),
  concordance: figure.optional(),
  rows: z.int().describe("The rows that were scored: of a tall table, a sample."),
  unreliableRows: z.int().describe("Those of them that sway the fit too much to be left out by reweighting."),
  calibration: z
    .array(z.object({ class: z.string(), bins: z.array(bin.extend({ observed: figure })) }))
    .optional()
    .describe("The share of observations that have a class, in bins by its predicted probability."),
  residuals: z
    .array(bin.extend({ mean: figure, sd: figure }))
    .optional()
    .describe("In bins by the predicted mean. For cox they are martingale residuals, by relative hazard."),
  curves: z.array(fittedCurve).optional().describe("A custom model's outcomes and their fit, in bins along a column."),
});

const sensitivity = z.object({
  scale: z.number().describe("The multiple of the coefficient prior's scale."),
  largestShift: figure.describe("Of any inclusion probability. Null, like the lists, if the draws cannot tell."),
  variables: z
    .array(z.object({ name: z.string(), probability: z.number() }))
    .nullable()
    .describe("Those whose probability would cross 0.5 or 0.95."),
  parameters: z
    .array(z.object({ name: z.string(), mean: z.number() }))
    .nullable()
    .describe("Coefficients of the median model whose ifIncluded.mean would move by over half its sd."),
});

const place = z.union([z.string(), z.number()]);

const shape = z.object({
  variable: z.string(),
  predictor: z.string().optional().describe("With several linear predictors, which one, as in @virginica."),
  along: z.string().describe("The column whose values are x."),
  by: z.string().optional().describe("The column that has a line for each of some values."),
  x: z.array(place),
  lines: z.array(z.object({ at: place.optional(), points: z.array(z.object({ mean: figure, interval })) })),
});

const tempering = z.object({
  inverseTemperatures: z.array(z.number()).describe("The first chain's ladder; each chain learns its own."),
  swapRates: z.array(figure),
  roundTrips: z.int().describe("Over all chains."),
  reference: z
    .literal("normal")
    .optional()
    .describe("Set if the ladder ends at a fitted normal, and not at the prior."),
});

const diagnostics = z.object({
  converged: z.boolean(),
  warmingUp: z.literal(true).optional().describe("Set if every figure is from warm-up, and so is no estimate."),
  sampler: z.string().describe("The sampler that made the draws: auto may turn to tempered."),
  iterations: z.int().describe("For each chain, after warm-up."),
  acceptance: figure.describe("Of the coefficient or parameter move; null where draws are exact."),
  minEss: figure,
  maxRhat: figure,
  logLikelihood: z.object({ mean: figure, ...precision }),
  nonFiniteProposals: z.int().optional().describe("Proposals refused because the density was zero or NaN."),
  divergences: z.int().optional().describe("Hamiltonian trajectories that diverged after warm-up, in all chains."),
  adaptation: z.record(z.string(), figure).describe("What the first chain learnt."),
  tempering: tempering.optional(),
});

const dataSummary = z.object({
  rows: z.int(),
  rowsUsed: z.int(),
  sheet: z.string().optional().describe("The sheet that was read, if the file is a workbook."),
  leftOut: z.array(z.object({ name: z.string(), reason: z.string() })),
  modelledGaps: z
    .array(z.object({ name: z.string(), rows: z.int() }))
    .optional()
    .describe("The predictors whose gaps were drawn in the chain, each with the number of rows that lack it."),
  baselines: z
    .array(z.object({ name: z.string(), level: z.string(), rows: z.int() }))
    .optional()
    .describe("For each factor, the level that its coefficients are measured against, and how many rows have it."),
  steps: z
    .array(z.object({ name: z.string(), step: z.number() }))
    .optional()
    .describe("For each number of which one unit is far too little or too much, a power of ten near its sd."),
  positiveClass: place.optional().describe("The modelled class of two, or the one value that marks an event."),
  classes: names.optional().describe("A response's classes, from the lowest or the reference on."),
  eventValues: z.array(place).optional().describe("The values of the event column that are events."),
  events: z.number().optional().describe("A survival model's events, each counted by its weight."),
});

const score = z.object({
  method: z.enum(["bayes", ...baselineName.options]),
  logLoss: estimate,
  errorRate: estimate.optional(),
  absoluteError: estimate.optional().describe("Mean distance between the class and its predicted probability."),
  squaredError: estimate.optional(),
  concordance: estimate
    .optional()
    .describe("Harrell's C: the share of comparable pairs of times that are ranked rightly."),
  logLossDifference: estimate.optional().describe("This method's log loss less that of bayes, paired by row."),
});

const validation = z.object({ folds: z.int(), rows: z.int(), converged: z.boolean(), methods: z.array(score) });
export const fixSchema = z.record(z.string(), z.unknown()).describe("A change to the spec, as a JSON merge patch.");
const picture = z.object({
  x: z.string(),
  y: z.string(),
  expected: z.number().describe("The y of a model that is right."),
  points: z.array(
    z.object({
      x: figure,
      y: figure,
      se: figure,
      series: z.string().optional(),
      level: z.string().optional().describe("The level of a factor that x numbers."),
    }),
  ),
});
export const warningSchema = z.object({
  code: z.string(),
  message: z.string(),
  fix: fixSchema.optional(),
  picture: picture.optional().describe("What a failed check of the fit saw, with the labels of its axes."),
});

export const resultSchema = z.object({
  partial: z.literal(true).optional(),
  spec: specSchema
    .omit({ webhook: true })
    .optional()
    .describe("What was run, with its defaults filled in. Results that an earlier release stored have none."),
  variables: z.array(variable),
  parameters: z.array(parameter),
  medianModel: names.optional(),
  models: z.array(z.object({ variables: names, probability: z.number() })).optional(),
  groups: z
    .array(group)
    .optional()
    .describe("A 95% credible set for each signal: a variable, and as many of its stand-ins as that takes."),
  fit: fit.optional().describe("A regression's leave-one-out scores, once its run has ended."),
  priorSensitivity: z.array(sensitivity).optional().describe("What half and twice the prior's scale would change."),
  shapes: z
    .array(shape)
    .optional()
    .describe("What each chosen curve or interaction adds, with its parents, to the average row's linear predictor."),
  units: z
    .array(z.object({ name: z.string(), effects: z.array(z.object({ unit: z.string(), ...summary.shape })) }))
    .optional()
    .describe("With unitEffects: for each random intercept, what each unit adds to the linear predictor."),
  components: z
    .array(z.object({ mean: summary, variance: summary, weight: summary }))
    .optional()
    .describe("A mixture's draws, ordered by mean."),
  logEvidence: estimate.nullable(),
  validation: validation.optional(),
  diagnostics,
  data: dataSummary,
  checks: names.optional().describe("The codes of the checks that a finished regression was put to."),
  warnings: z.array(warningSchema),
  cpuSeconds: z.number(),
  wallSeconds: z.number(),
});

const ofOutcome = z.object({
  mean: figure,
  interval: interval.optional(),
  predictiveInterval: interval.optional(),
  probabilities: z.record(z.string(), z.number()).optional(),
  class: z.string().optional(),
});

const prediction = z.union([
  z.object({
    mean: figure,
    interval,
    predictiveInterval: interval.optional(),
    medianTime: figure.optional().describe("cox: null if fewer than half of such rows fail by the last event seen."),
    outcomes: z
      .record(z.string(), ofOutcome)
      .optional()
      .describe("Each outcome of a custom model that has several. The keys beside this are the first one's."),
  }),
  z.object({ probabilities: z.record(z.string(), z.number()), class: z.string().describe("The likeliest.") }),
  z.object({ density: z.number(), membership: z.array(z.number()).describe("In the order of components.") }),
  z.object({ error: z.string() }),
]);

export const predictionKinds = prediction.options;

export type Result = z.output<typeof resultSchema>;
export type Prediction = z.output<typeof prediction>;
export type Group = z.output<typeof group>;
export type FitScores = z.output<typeof fit>;
export type FittedCurve = z.output<typeof fittedCurve>;
export type Sensitivity = z.output<typeof sensitivity>;
export type Shape = z.output<typeof shape>;
export type Variable = z.output<typeof variable>;
export type Parameter = z.output<typeof parameter>;
export type Summary = z.output<typeof summary>;
export type Estimate = z.output<typeof estimate>;
export type DataSummary = z.output<typeof dataSummary>;
export type Validation = z.output<typeof validation>;
export type Score = z.output<typeof score>;
export type Picture = z.output<typeof picture>;
export type Warning = z.output<typeof warningSchema>;

/** A number as a result shows it. */
export function figureOf(value: number): number | null {
  return Number.isFinite(value) ? value + 0 : null;
}
