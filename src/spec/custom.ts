/** A model that a user writes as expressions. */
import { z } from "zod";

/** Each element of a vector counts. */
export const MOST_PARAMETERS = 5000;
const MOST = { likelihoods: 50, states: 30, hidden: 5 };

const expression = z.string().min(1).max(100_000);
const column = z.string().min(1).max(1000);
const modelName = z.string().regex(/^[A-Za-z][A-Za-z0-9_]{0,63}$/);
const size = z.int().min(1).max(MOST_PARAMETERS);
const bound = z.union([z.number(), expression]).optional();

const named = <Item extends z.ZodType>(item: Item, most: number, what: string): z.ZodRecord<typeof modelName, Item> =>
  z.record(modelName, item).refine((all) => Object.keys(all).length <= most, `give at most ${most} ${what}`);

const parameter = z.strictObject({
  prior: expression.optional().describe("Such as normal(0, 2), or flat. Its arguments may use other parameters."),
  size: z
    .union([size, z.array(size).length(2)])
    .optional()
    .describe("Makes it a vector, used as beta[1], or with two sizes a matrix, used as A[1, 2]."),
  by: column.optional().describe("Gives it an element, or with size a row, for each value of a column: a[school]."),
  ordered: z.boolean().optional().describe("Keeps a vector's elements rising."),
  lower: bound.describe("Under a flat prior it may use other parameters."),
  upper: bound,
  initial: z
    .union([z.number(), z.array(z.number()).min(1).max(MOST_PARAMETERS)])
    .optional()
    .describe("One value, around which chains are scattered, or a list: by chain, or for a vector by element."),
});

const series = z.strictObject({
  by: column.optional().describe("Each of its values is a series of its own."),
  time: column.optional(),
  from: z.number().optional().describe("When states start. By default, the time of a series' first row."),
});

const state = z.strictObject({ start: expression, rate: expression.describe("Its derivative by time.") });

const hidden = z.strictObject({
  start: expression.describe("The probabilities of 1 to K on a series' first row, such as [0.5, 0.5]."),
  transition: expression
    .optional()
    .describe("Row i has those of the moves out of i. Without it, rows are independent."),
});

export const customSchema = z.strictObject({
  type: z.literal("custom"),
  parameters: named(parameter, MOST_PARAMETERS, "parameters").refine(
    (all) => Object.keys(all).length >= 1,
    "give at least one parameter",
  ),
  define: named(expression, MOST_PARAMETERS, "names").optional().describe("Names for parts of expressions."),
  derived: named(expression, MOST_PARAMETERS, "names")
    .optional()
    .describe("Quantities that are reported beside the parameters."),
  series: series.optional().describe("How rows follow each other, for lags, states and hidden chains."),
  states: named(state, MOST.states, "states").optional().describe("The states of ordinary differential equations."),
  hidden: named(hidden, MOST.hidden, "hidden chains")
    .optional()
    .describe("Each row's unseen class, which is summed out."),
  likelihood: z
    .union([expression, z.array(expression).min(1).max(MOST.likelihoods)])
    .optional()
    .describe("Such as y ~ normal(a + b * x, s). Each of several is summed over the rows that have its values."),
  logLikelihood: expression
    .optional()
    .describe("Summed over the rows, unless it is a sum(...) already or there is no data."),
  logDensity: expression.optional().describe("The whole log density, for parameters without priors."),
});

export type CustomSpec = z.output<typeof customSchema>;
export type ParameterSpec = z.output<typeof parameter>;
