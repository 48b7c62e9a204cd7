// Advice on keys that a spec states, or that a file implies: weights, offsets, groupings, events and the order of codes.
import { describe, expect, test } from "vitest";
import { prepare } from "#src/engine/engine.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { withFix } from "#src/spec/fix.js";
import { STANDARD_LIMITS } from "#src/spec/limits.js";
import { specSchema } from "#src/spec/spec.js";
import { PLAIN_FAMILIES } from "../support/plain-families.js";
import { tableOf } from "../support/tables.js";

function tableBy(more, count = 240, seed = 1) {
  const random = new Random("keys", seed);
  const rows = range(count).map((row) => {
    const x = random.normal();
    return { x, y: x + random.normal(), ...more(row, x, random) };
  });
  return tableOf(Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])])));
}

const specOf = (model, advice) => ({ model: { type: "regression", response: "y", ...model }, advice });
const prepared = (table, spec) => prepare(specSchema.parse(spec), table, STANDARD_LIMITS);
const fixOf = (table, model, code) =>
  prepared(table, specOf(model)).outline.warnings.find((warning) => warning.code === code)?.fix;
const poisson = (eta, random) => PLAIN_FAMILIES.poisson.draw([eta], [], random);

describe("weights", () => {
  test.each([
    ["w", (random) => 900 * random.gamma(4), true],
    ["perwt", (random) => Math.ceil(3 * random.gamma(4)), true],
    ["v17", (random) => Math.ceil(900 * random.gamma(4)), true],
    ["share", (random) => random.gamma(4) / 40, true],
    ["n", (random) => Math.ceil(900 * random.gamma(4)), false],
    ["w", (random) => Math.ceil(random.gamma(2)), false],
  ])("in %s are a survey's or not: %#", (name, weight, isSurvey) => {
    const table = tableBy((_, __, random) => ({ [name]: weight(random) }));
    const fix = isSurvey ? { model: { weights: null, samplingWeights: name } } : undefined;
    expect(fixOf(table, { weights: name }, "sampling_weights")).toEqual(fix);
  });

  test("that the spec states are offered a change, which is never followed", () => {
    const table = tableBy((_, __, random) => ({ w: 900 * random.gamma(4) }));
    const { spec, outline } = prepared(table, specOf({ weights: "w" }, "follow"));
    expect([spec.model.weights, spec.model.samplingWeights]).toEqual(["w", undefined]);
    expect(outline.warnings[0].fix.model.samplingWeights).toBe("w");
  });

  test("that sum to one are refused with the fix that lifts the refusal", () => {
    const table = tableBy((_, __, random) => ({ w: random.gamma(4) / 960 }));
    const spec = specOf({ weights: "w" });
    let fix;
    try {
      prepared(table, spec);
    } catch (error) {
      ({ fix } = error);
    }
    expect(prepared(table, withFix(spec, fix)).spec.model.samplingWeights).toBe("w");
  });

  test.each([
    ["weights", (random) => Math.ceil(random.gamma(2))],
    ["samplingWeights", (random) => random.gamma(4) / 4],
  ])("that the file names are no predictor, and become %s", (key, weight) => {
    const table = tableBy((_, __, random) => ({ v9: weight(random) }));
    table.columns[2].isWeight = true;
    expect(prepared(table, specOf()).outline.variables).toEqual(["x"]);
    expect(prepared(table, specOf({}, "follow")).spec.model[key]).toBe("v9");
    expect(prepared(table, specOf({ predictors: ["x", "v9"] }, "follow")).outline.variables).toEqual(["x", "v9"]);
  });

  test("are found by a survey's name for them, but not by a body's", () => {
    const table = tableBy((_, __, random) => ({ weight: 20 * random.gamma(4), survey_weight: random.gamma(4) }));
    expect(fixOf(table, {}, "sampling_weights")).toEqual({ model: { samplingWeights: "survey_weight" } });
    expect(fixOf(table, { exclude: ["survey_weight"] }, "sampling_weights")).toBeUndefined();
  });
});

describe("an offset", () => {
  const counts = (name, written, scale = 1) =>
    tableBy((_, x, random) => {
      const amount = scale * (0.2 + 4 * random.uniform());
      return { y: poisson(x / 2 + Math.log(amount / scale) + 1, random), [name]: written(amount) };
    });

  test.each(["exposure", "v3"])("that is an amount in %s becomes the exposure", (name) => {
    const fix = fixOf(counts(name, Number), { family: "poisson", offset: name }, "unlogged_offset");
    expect(fix).toEqual({ model: { family: "poisson", offset: null, exposure: name } });
  });

  test.each(["exposure", "v3"])("that is a positive logarithm in %s is left alone", (name) => {
    expect(fixOf(counts(name, Math.log, 1000), { family: "poisson", offset: name }, "unlogged_offset")).toBeUndefined();
  });

  test("that is too large to be a logarithm is refused with that fix", () => {
    const refusal = expect.objectContaining({ fix: { model: { family: "poisson", offset: null, exposure: "pop" } } });
    expect(() => prepared(counts("pop", Number, 1000), specOf({ family: "poisson", offset: "pop" }))).toThrow(refusal);
  });
});

describe("labels that start again", () => {
  /** Twenty of `outer`, each with four of `inner`, each with three rows. The spreads are of cells and of inner labels. */
  function layout([outer, inner], ofCells, ofLabels, seed) {
    const random = new Random("effects", seed);
    const [wholes, cells] = [20, 80].map((count) => range(count).map(() => random.normal()));
    return tableBy(
      (row, x, noise) => {
        const [a, b] = [Math.floor(row / 12), Math.floor(row / 3) % 4];
        const y = x + wholes[a] + ofCells * cells[4 * a + b] + ofLabels * [1, -1, 0.5, -0.5][b] + noise.normal();
        return { y, [outer]: `U${a}`, [inner]: b + 1 };
      },
      240,
      seed,
    );
  }

  test.each([
    [["school", "class"], 1, 0, ["class", "school"], ["school", "school:class"]],
    [["school", "class"], 0, 0, ["school", "class"], ["school", "school:class"]],
    [["school", "class"], 1, 0, "class", ["school", "school:class"]],
    [["school", "class"], 1, 0, "school", ["school", "school:class"]],
    [["g", "h"], 1, 0, ["g", "h"], ["g", "g:h"]],
    [["g", "h"], 1, 2, ["g", "h"], ["g", "h", "g:h"]],
    [["g", "h"], 0, 2, ["g", "h"], undefined],
    [["school", "class"], 1, 0, ["school", "school:class"], undefined],
  ])("in %j, with spreads %d and %d, given as %j", (names, ofCells, ofLabels, randomIntercept, expected) => {
    const table = layout(names, ofCells, ofLabels, 1);
    const fix = fixOf(table, { randomIntercept }, "nested_labels");
    expect(fix?.model.randomIntercept).toEqual(expected);
    if (fix) expect(fixOf(table, fix.model, "nested_labels")).toBeUndefined();
  });

  test("are followed when the spec states no grouping", () => {
    const { model } = prepared(layout(["school", "class"], 1, 0, 1), specOf({}, "follow")).spec;
    expect(model.randomIntercept).toEqual(["school", "school:class"]);
  });

  test("count a random slope's grouping as stated", () => {
    const table = layout(["patient", "week"], 0, 0, 1);
    expect(fixOf(table, {}, "repeated_units")).toBeDefined();
    expect(fixOf(table, { randomSlopes: { patient: ["week"] } }, "repeated_units")).toBeUndefined();
  });

  test("are not imagined in crossed groupings", () => {
    const advised = range(20).filter((seed) =>
      fixOf(layout(["g", "h"], 0, 1, seed), { randomIntercept: ["g", "h"] }, "nested_labels"),
    );
    expect(advised).toEqual([]);
  });
});

test("an event that the longest times contradict is offered the other way round", () => {
  const timesWith = (flag) =>
    tableBy((_, x, random) => {
      const y = Math.min(2, random.gamma(1) * Math.exp(x));
      return { y, status: flag(y < 2) };
    });
  expect(
    fixOf(
      timesWith((isSeen) => Number(!isSeen)),
      { event: "status" },
      "backward_event",
    ),
  ).toEqual({ model: { positive: 0 } });
  expect(fixOf(timesWith(Number), { event: "status" }, "backward_event")).toBeUndefined();
});

describe("a labelled response", () => {
  function levelsFor(labels, classOf) {
    const table = tableBy((row, x, random) => ({ y: labels[classOf(row, x + random.normal())] }), 400);
    table.columns[1].valueLabels = labels.map((level, code) => ({ level, code }));
    return fixOf(table, {}, "ordered_classes")?.model.levels;
  }
  const rising = (_, z) => Math.max(0, Math.min(3, Math.floor(z + 2)));
  const unrelated = (row) => row % 3;

  test.each([
    ["by its words of degree", ["Not too keen", "Fairly keen", "Wholly keen"], unrelated],
    ["by a known scale, in the file's direction", ["Excellent", "Good", "Poor"], unrelated],
    ["by the data", ["Seed", "Bud", "Flower", "Fruit"], rising],
  ])("is a scale %s", (_, labels, classOf) => expect(levelsFor(labels, classOf)).toEqual(labels));

  test("is no scale for having codes, and alphabetical codes yield to its words", () => {
    expect(levelsFor(["Train", "Bus", "Car"], unrelated)).toBeUndefined();
    expect(levelsFor(["high", "low", "medium"], unrelated)).toEqual(["low", "medium", "high"]);
  });
});
