/** The path, query and header parameters of each operation. */
import { z } from "zod";
import { jobQuerySchema } from "../../spec/job.js";
import type { Operation } from "./operations.js";
import type { JsonSchema } from "./schemas.js";

interface Parameter {
  name: string;
  in: "path" | "query" | "header";
  required?: true;
  description: string;
  schema: JsonSchema;
}

const PARAMETERS = {
  Prefer: "wait=N answers when the job ends or N seconds pass, 60 at most. An ended job carries its result.",
  "Idempotency-Key": "A retry with the same key gets the same job. The same key with another spec or data is refused.",
  "Last-Event-ID": "Resumes after this event.",
  status: "Only jobs of this status.",
  limit: "The most jobs on a page.",
  cursor: "The value of next from the page before.",
};

export function parametersOf({ path, parameters = [] }: Operation): Parameter[] {
  const query = z.toJSONSchema(jobQuerySchema).properties as Record<string, JsonSchema>;
  const text: JsonSchema = { type: "string" };
  const id: Parameter = { name: "id", in: "path", required: true, description: "As given at creation.", schema: text };
  const others = parameters.map(
    (name): Parameter => ({
      name,
      in: name in query ? "query" : "header",
      description: PARAMETERS[name],
      schema: query[name] ?? text,
    }),
  );
  return path.includes("{id}") ? [id, ...others] : others;
}
