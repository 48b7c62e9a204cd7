/** Named models and their versions, as the service shows them. */
import { z } from "zod";
import { familyName } from "./model.js";

export const modelNameSchema = z.object({
  name: z.string().regex(/^[^\p{Cc}/]{1,100}$/u, "give 1 to 100 characters, with no slash and no control character"),
});

export const versionRequestSchema = z.strictObject({ job: z.string().describe("The id of a job that has ended.") });

export const versionQuerySchema = z.strictObject({
  version: z.coerce
    .number("give a number, or leave it out for the latest")
    .int()
    .min(1)
    .optional()
    .describe("Default: the latest."),
});

const versionSchema = z.object({
  version: z.int(),
  createdAt: z.iso.datetime(),
  bytes: z.int().describe("The size of its model file."),
  job: z.string().nullable().describe("The job that it was made from, which it outlives."),
  type: z.string(),
  response: z.string().nullable(),
  family: familyName.optional(),
  converged: z.boolean(),
});

export const namedVersionSchema = z.object({ name: z.string(), ...versionSchema.shape });
export const namedModelSchema = namedVersionSchema
  .extend({ versions: z.array(versionSchema).describe("Oldest first.") })
  .describe("The latest version, and a list of all.");
export const modelListSchema = z.object({
  models: z.array(namedVersionSchema).describe("The latest version of each."),
  next: z.string().nullable(),
});

export type ModelVersion = z.output<typeof versionSchema>;
export type NamedVersion = z.output<typeof namedVersionSchema>;
export type NamedModel = z.output<typeof namedModelSchema>;
export type ModelList = z.output<typeof modelListSchema>;
