/** The named schemas of the OpenAPI document, all derived from the zod schemas of specs, jobs and results. */

import { z } from "zod";
import { batchListSchema, batchResultSchema, batchSchema, batchSpecSchema } from "../../spec/batch.js";
import { customSchema } from "../../spec/custom.js";
import { formatSchema } from "../../spec/format.js";
import {
  datasetListSchema,
  datasetSchema,
  jobListSchema,
  jobSchema,
  problemSchema,
  progressSchema,
  statusSchema,
  usageSchema,
} from "../../spec/job.js";
import { familyName, mixtureSchema, regressionSchema } from "../../spec/model.js";
import { modelListSchema, namedModelSchema, namedVersionSchema, versionRequestSchema } from "../../spec/named-model.js";
import { effectsQuestionSchema, effectsSchema, predictionSchema, predictOptionsSchema } from "../../spec/questions.js";
import { resultSchema, warningSchema } from "../../spec/result.js";
import { samplerSchema } from "../../spec/sampler-spec.js";
import { dataSchema, extensionSchema, specSchema } from "../../spec/spec.js";

export type JsonSchema = z.core.JSONSchema.BaseSchema;

const file = z.string().meta({
  description: "A table: CSV or the like, a workbook, JSON, Parquet, SPSS or Stata. It may be gzipped.",
  contentMediaType: "application/octet-stream",
});
const formatField = z.string().describe("A Format, as JSON.");
const datasetField = z.string().describe("The id of a data set, in place of data.");
const rowsFields = { data: file, dataset: datasetField, format: formatField };
const listField = z.string().describe("A list, between commas or as JSON.");

const jobForm = z
  .strictObject({
    data: file,
    dataset: datasetField,
    spec: z.string().describe("A JobRequest without data, as JSON. It replaces all the fields below."),
    formula: z.string().describe("A regression, such as y ~ a + log(b) + (1 | g)."),
    response: z.string().describe("The column to explain by a regression."),
    family: familyName,
    exclude: z.string().describe("Columns to leave out, separated by commas. It may be repeated."),
    advice: specSchema.shape.advice,
    seed: z.int().min(0),
    name: z.string(),
    format: formatField,
  })
  .partial();
const version = z.int().optional().describe("Of a named model: the version that answered.");

const REQUESTS = {
  JobRequest: specSchema.extend({ data: dataSchema.optional() }),
  JobForm: jobForm,
  BatchRequest: batchSpecSchema.extend({ data: dataSchema.optional() }),
  BatchForm: jobForm.extend({
    responses: z.string().optional().describe("Columns, separated by commas, or true."),
    variants: z.string().optional().describe("A list of merge patches, as JSON."),
  }),
  VersionRequest: versionRequestSchema,
  VersionForm: z.strictObject({ model: file.describe("A model file.") }),
  TableRequest: z.strictObject({ data: dataSchema, format: formatSchema.optional() }),
  TableForm: z.strictObject({ data: file, format: formatField.optional() }),
  PredictionRequest: predictOptionsSchema.extend({ data: dataSchema, format: formatSchema.optional() }),
  PredictionForm: z
    .strictObject({ ...rowsFields, copy: listField, times: listField, intervals: z.boolean() })
    .partial(),
  EffectsRequest: effectsQuestionSchema.extend({ data: dataSchema.optional(), format: formatSchema.optional() }),
  EffectsForm: z
    .strictObject({
      ...rowsFields,
      vary: z.string().describe("A column's name, or JSON."),
      by: listField,
      time: z.number(),
    })
    .partial()
    .required({ vary: true }),
  Extension: extensionSchema,
  Data: dataSchema,
  Format: formatSchema,
  RegressionModel: regressionSchema,
  MixtureModel: mixtureSchema,
  CustomModel: customSchema,
  Sampler: samplerSchema,
};

const ANSWERS = {
  Job: jobSchema,
  JobList: jobListSchema,
  Spec: specSchema,
  Status: statusSchema,
  Progress: progressSchema,
  Result: resultSchema,
  Predictions: z.object({ version, predictions: z.array(predictionSchema).describe("One for each row, in order.") }),
  Effects: effectsSchema.extend({ version }),
  ModelVersion: namedVersionSchema,
  NamedModel: namedModelSchema,
  ModelList: modelListSchema,
  Batch: batchSchema,
  BatchList: batchListSchema,
  BatchResult: batchResultSchema,
  Advice: z.object({ advice: z.array(warningSchema) }),
  Dataset: datasetSchema,
  DatasetList: datasetListSchema,
  Usage: usageSchema,
  Problem: problemSchema,
  Health: z.object({ status: z.literal("ok") }),
  JobEnded: z.object({
    type: z.enum(["job.succeeded", "job.failed", "job.cancelled"]),
    timestamp: z.iso.datetime(),
    data: jobSchema.pick({ id: true, name: true, status: true, error: true }),
  }),
};

export type SchemaName = keyof typeof REQUESTS | keyof typeof ANSWERS;

export function reference(name: string): string {
  return `#/components/schemas/${name}`;
}

export function namedSchemas(): Record<string, JsonSchema> {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries({ ...REQUESTS, ...ANSWERS })) registry.add(schema, { id });
  const { schemas } = z.toJSONSchema(registry, {
    io: "input",
    uri: reference,
    override: ({ jsonSchema }) => tidy(jsonSchema),
  });
  return Object.fromEntries(
    Object.entries(schemas).map(([name, { $schema: _, $id: __, ...schema }]) => [name, schema]),
  );
}

/** Drops what zod adds that tells a reader nothing. */
function tidy(schema: JsonSchema): void {
  if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum;
  if (schema.minimum === Number.MIN_SAFE_INTEGER) delete schema.minimum;
  if (schema.format === "date-time") delete schema.pattern;
}
