/** A route's path, header and query parameters, as OpenAPI lists them. */
import { z } from "zod";
import type { Route } from "../routes/route.js";
import type { JsonSchema } from "./schemas.js";

interface Parameter {
  name: string;
  in: "path" | "query" | "header";
  required?: true;
  description?: string;
  schema: JsonSchema;
}

const TEXT: JsonSchema = { type: "string" };
const IN_PATH: Record<string, string> = {
  id: "As given at creation.",
  index: "The fit's place in its batch, counted from 0.",
  name: "The model's name, which you choose.",
  version: "Counted from 1.",
};

export function parametersOf({ url, schema: { headers = {}, query } }: Route): Parameter[] {
  const fields = (query ? z.toJSONSchema(query).properties : {}) as Record<string, JsonSchema>;
  return [
    ...Array.from(
      url.matchAll(/:(\w+)/g),
      ([, name]): Parameter => ({ name, in: "path", required: true, description: IN_PATH[name], schema: TEXT }),
    ),
    ...Object.entries(headers).map(
      ([name, description]): Parameter => ({ name, in: "header", description, schema: TEXT }),
    ),
    ...Object.entries(fields).map(
      ([name, { description, ...schema }]): Parameter => ({ name, in: "query", description, schema }),
    ),
  ];
}
