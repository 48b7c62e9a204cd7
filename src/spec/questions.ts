/** What a fitted model can be asked, predictions and effects, and what it answers. */
import { z } from "zod";
import { figure, interval, type Prediction, predictionKinds, summary, warningSchema } from "./result.js";

const cell = z.union([z.string(), z.number(), z.null()]);
const value = z.union([z.string().min(1).max(1000), z.number(), z.boolean()]);
const time = z.number().min(0);

export const predictOptionsSchema = z.strictObject({
  copy: z.array(z.string()).max(50).optional().describe("Columns to put in each answer, under copied."),
  times: z.array(time).max(100).optional().describe("For survival: times at which to give the chance of no event yet."),
  intervals: z.boolean().optional().describe("false leaves the intervals out, which is quicker."),
});

const additions = z.object({
  copied: z.record(z.string(), cell).optional(),
  survival: z.array(figure).optional().describe("One for each of times. cox: null past the longest follow-up."),
  extrapolated: z.array(z.string()).optional().describe("The columns in which the row is far outside the fitted data."),
});

const row = { row: z.int().describe("Counted from 1 over the file's rows of data.") };
const [ofMean, ...ofOthers] = predictionKinds;
export const predictionSchema = z.union(
  [ofMean.partial({ interval: true }), ...ofOthers].map(({ shape }) =>
    z.object({ ...row, ...shape, ...additions.shape }),
  ),
);

const oneColumn = z
  .record(z.string(), z.array(value).min(1).max(50))
  .refine((columns) => Object.keys(columns).length === 1, "name one column");

export const effectsQuestionSchema = z.strictObject({
  vary: z
    .union([oneColumn, z.string()], {
      error: 'give one column and up to 50 values, as in {"arm": ["placebo", "drug"]}',
    })
    .describe("One column, and the values to give every row in turn. A name alone takes its levels, or its quartiles."),
  by: z.array(z.string()).max(5).optional().describe("Columns whose values make the subgroups."),
  time: time.optional().describe("For survival: the means are then the chance of no event by this time."),
});

const subject = {
  by: z.record(z.string(), cell).optional().describe("The subgroup, if any was asked for."),
  class: z.string().optional().describe("Where the response has three or more classes."),
};

export const effectsSchema = z.object({
  means: z.array(
    z.object({ ...subject, value, ...summary.shape, rows: z.int().describe("The rows that were averaged over.") }),
  ),
  contrasts: z
    .array(
      z.object({
        ...subject,
        from: value,
        to: value,
        difference: summary.extend({
          probabilityAbove: figure.describe("That it is above 0. It is exactly 0 in the models without the variable."),
          probabilityBelow: figure,
        }),
        ratio: z.object({ mean: figure, sd: figure, interval }).describe("Null unless the means keep to one sign."),
      }),
    )
    .describe("Each value against the first."),
  draws: z.int().describe("How many of the stored draws were used."),
  warnings: z.array(warningSchema),
});

export type PredictOptions = z.output<typeof predictOptionsSchema>;
export type RowAnswer = Prediction & z.output<typeof additions>;
export type RowPrediction = RowAnswer & { row: number };
type Without<Each, Key extends string> = Each extends unknown ? Omit<Each, Key> : never;
/** A row's prediction under the given options. */
export type Predicted<Options> = Options extends { intervals: false }
  ? Without<RowPrediction, "interval" | "predictiveInterval">
  : RowPrediction;
export type Value = z.output<typeof value>;
export type Cell = z.output<typeof cell>;
export type EffectsQuestion = z.output<typeof effectsQuestionSchema>;
export type Effects = z.output<typeof effectsSchema>;
