/** The schema of a spec's model. A regression leaves it with its formula written out as keys. */
import { z } from "zod";
import { customSchema } from "../custom.js";
import { mixtureSchema, regressionSchema } from "../model.js";
import { lowered } from "./lower.js";

const withResponse = regressionSchema.extend({ response: regressionSchema.shape.response.unwrap() });
const regression = regressionSchema
  .transform((model) => lowered(model) as z.input<typeof withResponse>)
  .pipe(withResponse);

export const modelSchema = z.discriminatedUnion("type", [regression, mixtureSchema, customSchema]);
