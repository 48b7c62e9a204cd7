/** The models that a spec may ask for. A default that depends on the data is filled in when the job is prepared. */
import { z } from "zod";
import type { CustomSpec } from "./custom.js";

/** Scales are bounded so that their squares and reciprocals stay finite. */
export const positive = z.number().positive().min(1e-100).max(1e100);
const columnName = z.string().min(1).max(1000);
const columnNames = z.array(columnName);
const cellValue = z.union([z.string().min(1).max(1000), z.number(), z.boolean()]);
const inverseGamma = { shape: positive, rate: positive };

const coefficientPrior = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal("normal"), sd: positive.default(1) }),
  z.strictObject({ type: z.literal("g"), g: positive.optional().describe("Default: the number of rows used.") }),
  z.strictObject({ type: z.literal("cauchy"), scale: positive.default(0.5) }),
  z.strictObject({ type: z.literal("zellner-siow"), scale: positive.default(1) }),
]);

const inclusionPrior = z.discriminatedUnion("type", [
  z.strictObject({
    type: z.literal("beta-binomial"),
    a: positive.default(1),
    b: positive.optional().describe("Default: the value that expects min(p / 2, 10) of the p free variables."),
  }),
  z.strictObject({ type: z.literal("bernoulli"), probability: z.number().gt(0).lt(1).default(0.5) }),
]);

const termPrior = z
  .strictObject({
    mean: z.number().optional().describe("Default: 0."),
    sd: positive.optional().describe("Of a normal prior on its coefficient, or on each difference from the reference."),
    inclusion: z.number().gt(0, "use exclude for 0").lt(1, "use alwaysInclude for 1").optional(),
  })
  .refine(({ mean, sd }) => mean === undefined || sd !== undefined, "give an sd with the mean");

export const familyName = z.enum([
  "gaussian",
  "logistic",
  "poisson",
  "probit",
  "negative-binomial",
  "student-t",
  "lognormal",
  "ordinal",
  "multinomial",
  "cox",
  "gamma",
  "beta",
  "beta-binomial",
  "weibull",
]);

/** The keys that each give one column a role other than a predictor's. */
export const ROLE_KEYS = [
  "response",
  "offset",
  "exposure",
  "weights",
  "samplingWeights",
  "trials",
  "event",
  "knownVariance",
  "entry",
  "strata",
] as const;

/** The inverse gamma prior of a noise variance. */
export const DEFAULT_NOISE = { shape: 0.01, rate: 0.0001 } as const;

export const MOST_GROUPINGS = 10;
/** For one grouping. */
export const MOST_SLOPES = 10;

/** The candidates of a further linear predictor, or true for an intercept alone. */
const furtherPredictor = z.union([z.literal(true), columnNames]).optional();

const censoring = z
  .strictObject({
    lower: z.number().optional().describe("A response at or below this is known only to be no greater."),
    upper: z.number().optional().describe("A response at or above this is known only to be no less."),
    until: columnName.optional().describe("The value lies between the response and this column. An empty end is open."),
  })
  .refine(
    ({ lower, upper, until }) => (until === undefined) !== ((lower ?? upper) === undefined),
    "give either until, or one or both of lower and upper",
  )
  .refine(({ lower = -Infinity, upper = Infinity }) => lower < upper, "lower must be below upper");

export const regressionSchema = z.strictObject({
  type: z.literal("regression"),
  formula: z
    .string()
    .min(1)
    .max(100_000)
    .optional()
    .describe("Such as y ~ a + log(b) + (1 | g), in place of response and the other keys that it covers."),
  response: columnName.optional().describe("The column to explain. It is required unless there is a formula."),
  family: familyName
    .optional()
    .describe("Default: logistic for two distinct values, multinomial for other text, else gaussian."),
  predictors: columnNames.optional().describe("Default: every other column that is not an identifier or free text."),
  exclude: columnNames.default([]),
  alwaysInclude: columnNames.default([]).describe("Columns, pairs such as a:b and curves such as curve(x)."),
  select: z.boolean().optional().describe("False keeps every term in every model. Default: true."),
  computed: z
    .record(columnName, z.string().min(1).max(10_000))
    .optional()
    .describe('Columns to compute from the others, such as {"bmi": "weight / height^2"}.'),
  categorical: columnNames.default([]).describe("Columns to read as factors although they hold numbers."),
  offset: columnName.optional().describe("A column added to the linear predictor, such as a log exposure."),
  exposure: columnName.optional().describe("A positive column, such as years at risk, whose logarithm is the offset."),
  weights: columnName.optional().describe("A column of frequencies: each row counts as if written out so many times."),
  samplingWeights: columnName
    .optional()
    .describe("A column of a survey's weights. They are scaled to the effective sample size, and then act as weights."),
  trials: columnName
    .optional()
    .describe("logistic, probit and beta-binomial: the number of trials behind each count of successes."),
  event: columnName.optional().describe("cox: a column that tells events from censored times."),
  entry: columnName.optional().describe("cox: a column of the times after which the rows are at risk."),
  strata: columnName
    .optional()
    .describe(
      "cox: a column whose levels each have their own baseline hazard. logistic: one that labels matched sets.",
    ),
  positive: z
    .union([cellValue, z.array(cellValue).min(1).max(50)])
    .optional()
    .describe("The modelled class of a two-valued response, or the value or values of event that are events."),
  reference: z
    .record(columnName, cellValue)
    .optional()
    .describe("For each factor, or a response of classes, the level that the others are reported against."),
  levels: z
    .array(z.union([z.string().min(1).max(1000), z.number()]))
    .min(2)
    .optional()
    .describe("ordinal and multinomial: the response's classes, in order."),
  censoring: censoring.optional().describe("gaussian, student-t, lognormal and weibull: limits, or intervals."),
  knownVariance: columnName.optional().describe("gaussian: a column of each row's own variance, for meta-regression."),
  zeroInflation: furtherPredictor.describe("Counts: the candidates for the chance of an extra zero, or true for none."),
  hurdle: furtherPredictor.describe("Counts, gamma, lognormal and beta: the same for the chance of any zero."),
  dispersion: furtherPredictor.describe("A family with sigma or shape: the candidates for the noise's size."),
  degreesOfFreedom: z.number().min(1).max(1e6).optional().describe("student-t. Default: 4."),
  randomIntercept: z
    .union([columnName, columnNames.max(MOST_GROUPINGS)])
    .optional()
    .describe(
      "Columns that label groups, such as patients, each with an effect of its own. school:class labels by both.",
    ),
  randomSlopes: z
    .record(columnName, columnNames.min(1).max(MOST_SLOPES))
    .optional()
    .describe('Such as {"patient": ["week"]}: each group has an intercept of its own, and a slope on each column.'),
  correlatedSlopes: z.boolean().optional().describe("Whether a group's intercept and slopes correlate. Default: true."),
  unitEffects: z.boolean().optional().describe("Whether the result lists each group's effects."),
  interactions: z
    .union([z.boolean(), z.array(columnNames.length(2))])
    .optional()
    .describe("Pairs of variables whose product may enter, or true for all pairs."),
  curves: z
    .union([z.boolean(), columnNames])
    .optional()
    .describe("Numbers whose effect may bend, or true for all that have at least 10 distinct values."),
  intercept: z.boolean().default(true),
  standardize: z.boolean().default(true),
  missing: z
    .enum(["drop", "model", "impute", "error"])
    .default("drop")
    .describe("A predictor's gaps: drop their rows, draw them in the chain, fill them with means, or refuse them."),
  prior: z
    .strictObject({
      coefficient: coefficientPrior.optional().describe("Default: normal."),
      factor: z
        .enum(["exchangeable", "dummies"])
        .optional()
        .describe("For factors of three or more levels. Default: dummies if coefficient is stated, else exchangeable."),
      inclusion: inclusionPrior
        .optional()
        .describe("Default: beta-binomial, with a = 5 if the free variables outnumber the rows, and else 1."),
      intercept: z.strictObject({ sd: positive.default(10) }).prefault({}),
      noise: z
        .strictObject({ shape: positive.default(DEFAULT_NOISE.shape), rate: positive.default(DEFAULT_NOISE.rate) })
        .prefault({}),
      terms: z
        .record(columnName, termPrior)
        .optional()
        .describe("Variables with a prior of their own, in the data's units."),
    })
    .prefault({}),
});

export const mixtureSchema = z.strictObject({
  type: z.literal("normal-mixture"),
  response: columnName,
  components: z.int().min(1).max(30),
  prior: z
    .strictObject({
      mean: z.strictObject({ mean: z.number(), sd: positive }).partial().prefault({}),
      variance: z.strictObject(inverseGamma).partial().prefault({}),
      concentration: z.number().min(0.01).max(1e6).default(1),
    })
    .prefault({})
    .describe("Defaults follow the location and spread of the data."),
});

export type FamilyName = z.output<typeof familyName>;
export type RegressionKeys = Partial<z.output<typeof regressionSchema>>;
/** Any formula has been written out as keys. */
export type RegressionSpec = z.output<typeof regressionSchema> & { response: string };
export type MixtureSpec = z.output<typeof mixtureSchema>;
export type ModelSpec = RegressionSpec | MixtureSpec | CustomSpec;
