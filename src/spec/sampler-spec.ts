/** The samplers that a spec may name, with the settings of those that have any. */
import { z } from "zod";
import { positive } from "./model.js";

const pilot = {
  pilotIterations: z.int().min(10).optional().describe("Default: 100 for the gaussian family, else 10,000."),
  proposalScale: positive.optional().describe("Multiplies the pilot's covariance. Default: 2.38² / p."),
};
const blockSize = z.int().min(1).default(4).describe("About how many coordinates one Metropolis step moves.");

export const samplerSchema = z.discriminatedUnion("type", [
  z.strictObject({
    type: z.literal("auto"),
    evidence: z
      .boolean()
      .optional()
      .describe("False spares a unimodal custom model the rungs that only its evidence needs."),
  }),
  z.strictObject({ type: z.literal("tempered") }),
  z.strictObject({ type: z.literal("adaptive-ims") }),
  z.strictObject({ type: z.literal("adaptive-gvs") }),
  z.strictObject({ type: z.literal("gvs"), ...pilot }),
  z.strictObject({ type: z.literal("kuo-mallick"), ...pilot }),
  z.strictObject({ type: z.literal("rjmcmc"), ...pilot }),
  z.strictObject({
    type: z.literal("ssvs"),
    ...pilot,
    spikeSd: positive.optional().describe("Default: a hundredth of the coefficient prior's sd."),
  }),
  z.strictObject({
    type: z.literal("adaptive-pt"),
    rungs: z.int().min(2).max(100).default(25).describe("The number of rungs at the start."),
    swapRate: z.number().min(0.05).max(0.95).default(0.5),
    initialVariance: positive.optional().describe("Of every proposal. Default: from the spread of the starts."),
    blockSize,
  }),
  z.strictObject({
    type: z.literal("pt"),
    inverseTemperatures: z
      .array(z.number().gt(0).max(1))
      .min(2)
      .max(100)
      .refine((all) => all[0] === 1 && all.every((t, i) => i === 0 || t < all[i - 1]), "start at 1 and decrease"),
    proposalVariances: z
      .array(z.union([positive, z.array(positive)]))
      .describe("For each rung, one variance or one for each unconstrained coordinate."),
    blockSize,
  }),
  z.strictObject({ type: z.literal("adaptive-metropolis") }),
]);

export type SamplerSpec = z.output<typeof samplerSchema>;
export type SamplerName = SamplerSpec["type"];
export type SamplerSettings<Name extends SamplerName> = Extract<SamplerSpec, { type: Name }>;
