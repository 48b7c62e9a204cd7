/** A batch: many fits against one table, as it is asked for and as it is answered. */
import { z } from "zod";
import type { Fix } from "./fix.js";
import { jobSchema, statusSchema } from "./job.js";
import { familyName } from "./model.js";
import { fixSchema, resultSchema } from "./result.js";
import { type ParsedSpec, type SpecInput, specSchema } from "./spec.js";

/** The keys that say which fits a batch has. */
export const membersSchema = z.object({
  responses: z
    .union([z.literal(true), z.array(z.string().min(1).max(1000)).min(1)], "give a list of columns, or true")
    .optional()
    .describe("The model is fitted to each, and none is a predictor. With true, each column is fitted on the others."),
  variants: z.array(fixSchema).min(1).optional().describe("The spec is fitted under each of these merge patches."),
});

export const batchSpecSchema = specSchema.extend({
  model: z.record(z.string(), z.unknown()).optional().describe("As a job's. With responses it needs no response."),
  ...membersSchema.shape,
});

const fitSummarySchema = z.object({
  response: z.string().nullable(),
  family: familyName.optional(),
  status: statusSchema,
  error: jobSchema.shape.error,
  converged: z.boolean(),
  variables: resultSchema.shape.variables.describe("Those whose probability of inclusion is 0.01 or more."),
  groups: resultSchema.shape.groups,
  fit: resultSchema.shape.fit,
  warnings: z.array(z.string()).describe("The codes of the warnings in its whole result."),
});

const edgeSchema = z.object({
  a: z.string(),
  b: z.string(),
  probabilities: z
    .array(z.number().nullable())
    .length(2)
    .describe("That b is in the model of a, and that a is in the model of b. Null where that fit has no result."),
});

export const batchResultSchema = z.object({
  partial: z.literal(true).optional().describe("Set while some fits have not ended."),
  fits: z.array(fitSummarySchema).describe("In the order in which they were asked for."),
  edges: z
    .array(edgeSchema)
    .optional()
    .describe("With responses: true, the pairs of which either probability is 0.1 or more, strongest first."),
});

export const batchSchema = jobSchema.extend({
  spec: batchSpecSchema.describe("As it was given, with run filled in."),
  fits: z.object({ count: z.int(), ended: z.int(), failed: z.int() }),
  result: batchResultSchema.optional().describe("Only in the answer to a request that waited for the batch's end."),
});

export const batchListSchema = z.object({ batches: z.array(batchSchema), next: z.string().nullable() });

type WithoutResponse<Model> = Model extends { response: string } ? Partial<Model> : Model;
type Members = { responses?: true | string[]; variants?: Fix[] };

/** A batch's spec as a user writes it. */
export type BatchInput = Omit<SpecInput, "model"> & Members & { model?: WithoutResponse<SpecInput["model"]> };
/** It stays as it was written, since a variant's patch may change what the defaults are. */
export type BatchSpec = Pick<ParsedSpec, "name" | "run" | "format" | "webhook"> & Members & { model?: Fix };
export type Batch = z.output<typeof batchSchema>;
export type BatchResult = z.output<typeof batchResultSchema>;
export type FitSummary = z.output<typeof fitSummarySchema>;
export type Edge = z.output<typeof edgeSchema>;
