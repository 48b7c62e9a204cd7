import { createHash } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { kindOf } from "#src/engine/kinds/all-kinds.js";
import { modelSchema } from "#src/spec/formula/schema.js";
import { samplerSchema } from "#src/spec/sampler-spec.js";
import { generate } from "../support/tables.js";
import { after, Job } from "./drive.js";

function regressionOf(family, prior) {
  const { x3, ...data } = generate({ family, rows: 30, slopes: [0.8, 0, 0.4, 0.2] });
  return {
    data: { ...data, kind: x3.map((x) => "abc"[Math.floor(x + 9) % 3]) },
    model: { type: "regression", response: "y", family, prior },
  };
}

const PROBLEMS = {
  gaussian: regressionOf("gaussian"),
  "g-prior": regressionOf("gaussian", { coefficient: { type: "g" } }),
  logistic: regressionOf("logistic"),
  poisson: regressionOf("poisson"),
  mixture: { data: generate({ rows: 21 }), model: { type: "normal-mixture", response: "y", components: 2 } },
  custom: {
    data: generate({ rows: 11 }),
    model: {
      type: "custom",
      parameters: { b: { prior: "normal(0, 2)" }, s: { prior: "halfnormal(1)" } },
      likelihood: "y ~ normal(b * x1, s)",
    },
  },
  "bare density": { model: { type: "custom", parameters: { a: { lower: 0 } }, logDensity: "-a" } },
};

const pilot = { pilotIterations: 20 };
const SETTINGS = {
  pt: { inverseTemperatures: [1, 0.3], proposalVariances: [0.1, 0.5] },
  "adaptive-pt": { rungs: 5 },
  gvs: pilot,
  "kuo-mallick": pilot,
  rjmcmc: pilot,
  ssvs: pilot,
};
const run = { seed: 1, chains: 1, warmup: 80, iterations: 60 };

/** Every sampler of every kind, except where it refuses the model as a matter of course. */
const PAIRS = Object.entries(PROBLEMS).flatMap(([name, { data, model }]) =>
  Object.keys(kindOf(model).samplers).flatMap((type) => {
    const start = () => new Job(data, { model, sampler: { type, ...SETTINGS[type] }, run });
    try {
      start();
    } catch (error) {
      if (error.errors?.[0].path.startsWith("sampler")) return [];
      throw error;
    }
    return [{ name, type, start }];
  }),
);

const digestOf = ({ checkpoints }) => createHash("sha256").update(checkpoints.chain0).digest("hex");

describe("pausing anywhere changes no byte of the last checkpoint", () => {
  test("for every kind of model and every sampler", () => {
    const typesOf = (schema) => new Set(schema.options.map((option) => (option.out ?? option).shape.type.value));
    expect(new Set(PAIRS.map(({ type }) => type))).toEqual(typesOf(samplerSchema));
    expect(new Set(PAIRS.map(({ name }) => PROBLEMS[name].model.type))).toEqual(typesOf(modelSchema));
  });

  test.each(PAIRS)("$name, $type", ({ start }) => {
    const whole = start();
    whole.slice(whole.plan.tasks[0]);
    const holds = (lengths) => {
      const job = start();
      for (let slice = 0; !job.slice(job.plan.tasks[0], after(lengths[slice % lengths.length])); slice++);
      expect(digestOf(job)).toBe(digestOf(whole));
    };
    // The examples pause on each side of the end of warm-up.
    const examples = [[[79, 1, 1, 60]]];
    const lengths = fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 6, maxLength: 12 });
    fc.assert(fc.property(lengths, holds), { seed: 1, numRuns: 3, examples });
  });
});
