/** Jobs, their events, data sets and problems, as the service shows them. */
import { z } from "zod";
import { fixSchema, resultSchema } from "./result.js";
import { specSchema } from "./spec.js";

export const statusSchema = z.enum(["queued", "running", "succeeded", "failed", "cancelled"]);

export const progressSchema = z.object({
  iterations: z.int().describe("For each chain, after warm-up."),
  fraction: z.number(),
  etaSeconds: z.number().nullable(),
  minEss: z.number().nullable(),
  maxRhat: z.number().nullable(),
});

export const jobSchema = z.object({
  id: z.string(),
  name: z.string().nullable(),
  status: statusSchema,
  spec: specSchema,
  progress: progressSchema,
  error: z.object({ code: z.string(), detail: z.string() }).nullable(),
  createdAt: z.iso.datetime(),
  expiresAt: z.iso.datetime().nullable(),
  result: resultSchema.optional().describe("Only in the answer to a request that waited for the job's end."),
  webhookSecret: z.string().optional().describe("Only at submission, and only if the service chose it."),
});

export const jobListSchema = z.object({ jobs: z.array(jobSchema), next: z.string().nullable() });

export const pageQuerySchema = z.strictObject({
  limit: z.coerce.number().int().min(1).max(1000).default(20).describe("The most items on a page."),
  cursor: z
    .string()
    .regex(/^\d{1,15}$/, "use the value of next from the page before")
    .optional()
    .describe("The value of next from the page before."),
});

export const jobQuerySchema = z.strictObject({
  status: statusSchema.optional().describe("Only jobs of this status."),
  ...pageQuerySchema.shape,
});

export const adviceQuerySchema = z.strictObject({
  declined: z.string().max(1000).optional().describe("Codes, between commas, of advice on which no other is to build."),
});

export const datasetSchema = z.object({
  id: z.string(),
  rows: z.int(),
  sheet: z.string().optional().describe("The sheet that was read, if the file is a workbook."),
  columns: z.array(
    z.object({
      name: z.string(),
      type: z.enum(["number", "date", "text"]),
      missing: z.int(),
      levels: z.int().optional(),
      values: z
        .array(z.union([z.string(), z.number()]))
        .optional()
        .describe("Its distinct values, if they are at most 30."),
      preview: z.array(z.union([z.string(), z.number(), z.null()])).describe("The first values."),
      problem: z.string().optional().describe("Why the column cannot be used as it is."),
    }),
  ),
  createdAt: z.iso.datetime(),
  expiresAt: z.iso.datetime().nullable(),
});

export const datasetListSchema = z.object({
  datasets: z.array(
    datasetSchema.pick({ id: true, rows: true, createdAt: true, expiresAt: true }).extend({ columnCount: z.int() }),
  ),
  next: z.string().nullable(),
});

export const usageSchema = z.object({
  tenant: z.string().nullable().describe("The name under which your key is listed."),
  storedBytes: z.int().describe("With what unfinished jobs are expected to store. A table counts once."),
  quotaBytes: z.int().nullable(),
  unfinishedJobs: z.int(),
});

export const problemSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  code: z.string(),
  detail: z.string(),
  errors: z.array(z.object({ path: z.string(), message: z.string() })).optional(),
  fix: fixSchema.optional(),
});

export type Status = z.output<typeof statusSchema>;
export type Progress = z.output<typeof progressSchema>;
export type Job = z.output<typeof jobSchema>;
export type JobQuery = z.output<typeof jobQuerySchema>;
export type PageQuery = z.output<typeof pageQuerySchema>;
export type DatasetList = z.output<typeof datasetListSchema>;
export type Usage = z.output<typeof usageSchema>;
export type Dataset = z.output<typeof datasetSchema>;
export type Problem = z.output<typeof problemSchema>;
export type JobEvent =
  | { id: string; event: "status" | "done"; data: { status: Status } }
  | { id: string; event: "progress"; data: Progress };

export function hasEnded(status: Status): boolean {
  return status !== "queued" && status !== "running";
}
