/** A job's spec: the model, how to sample it, for how long, and how to read its file. */
import { z } from "zod";
import { formatSchema } from "./format.js";
import { modelSchema } from "./formula/schema.js";
import { samplerSchema } from "./sampler-spec.js";

const targetEss = z.number().min(1).max(1e9);
const iterations = z.int().min(1).describe("A fixed length for each chain, after warm-up and before thinning.");
const maxSeconds = z.number().positive().describe("Running time after which the job ends unconverged.");

const runSchema = z.strictObject({
  seed: z.int().min(0).optional().describe("Default: a random one, shown in the job."),
  chains: z.int().min(1).default(4),
  targetEss: targetEss.default(1000),
  maxSeconds: maxSeconds.default(600),
  iterations: iterations.optional(),
  warmup: z.int().min(0).optional().describe("Default: what the sampler needs."),
  thin: z.int().min(1).optional().describe("Store every thin-th draw. Estimates always use every iteration."),
});

export const baselineName = z.enum(["lasso", "stepwise"]);

const validationSchema = z.strictObject({
  folds: z.int().min(2).max(20).default(5),
  baselines: z.array(baselineName).max(2).default([]),
});

const webhookUrl = z.url({ protocol: /^https?$/ }).max(2000);
export const webhookSecret = z.string().regex(/^whsec_[A-Za-z0-9+/]{22,200}={0,2}$/, "use whsec_ and then base64");
const webhookSchema = z.union([webhookUrl, z.strictObject({ url: webhookUrl, secret: webhookSecret.optional() })]);

export const specSchema = z.strictObject({
  name: z.string().max(200).optional(),
  model: modelSchema,
  sampler: samplerSchema.prefault({ type: "auto" }),
  run: runSchema.prefault({}),
  format: formatSchema.optional(),
  validation: validationSchema.optional(),
  webhook: webhookSchema.optional(),
  advice: z
    .enum(["report", "follow"])
    .optional()
    .describe("Whether the fixes that the table calls for are only reported, which is the default, or applied."),
});

export const extensionSchema = z
  .strictObject({ targetEss, iterations, maxSeconds })
  .partial()
  .refine((given) => Object.keys(given).length > 0, "give targetEss, iterations or maxSeconds");

const cell = z.union([z.string(), z.number(), z.boolean(), z.null()]);
const factor = z
  .strictObject({
    levels: z.array(z.union([z.string(), z.number(), z.boolean()])).describe("In order. The first is the reference."),
    codes: z.array(z.int().min(0).nullable()).describe("Each row's place among the levels, from 0."),
    ordered: z.boolean().optional().describe("Whether the levels are a scale, which makes a response ordinal."),
  })
  .describe("A column that states its levels, as R's factors and pandas' categoricals do.");

/** Describes inline data. The reader checks it cell by cell, which is far quicker than a schema would be. */
export const dataSchema = z.union([
  z.strictObject({ csv: z.string() }),
  z.strictObject({ columns: z.record(z.string(), z.union([z.array(cell), factor])) }),
  z.strictObject({ rows: z.array(z.record(z.string(), cell)) }),
  z.strictObject({ dataset: z.string() }),
]);

/** A spec as a user writes it. */
export type SpecInput = z.input<typeof specSchema>;
export type ParsedSpec = z.output<typeof specSchema>;
/** A spec with every default filled in. */
export type Spec = ParsedSpec & { run: { seed: number; warmup: number } };
export type Run = Spec["run"];
export type Format = z.output<typeof formatSchema>;
export type Extension = z.output<typeof extensionSchema>;
export type BaselineName = z.output<typeof baselineName>;
export type JobData = z.input<typeof dataSchema>;
export type InlineData = Exclude<JobData, { dataset: string }>;
