import { describe, expect, test } from "vitest";
import { predict } from "#src/engine/result/products.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { Job, regression } from "../../engine/drive.js";
import { tableOf } from "../../support/tables.js";

const run = { iterations: 60, chains: 1 };

describe("an entry school:class", () => {
  const random = new Random("classes");
  const effects = range(12).map(() => 3 * random.normal());
  const pupils = range(72).map((i) => i % 12);
  const data = {
    school: pupils.map((j) => "ABCD"[Math.floor(j / 3)]),
    class: pupils.map((j) => 1 + (j % 3)),
    x: pupils.map(() => random.normal()),
    y: pupils.map((j) => effects[j] + 0.3 * random.normal()),
  };
  const groupsOf = (table, model) => new Job(table, regression(model, { run })).problem.outline.units[0].levels;

  test("gives the fit, the folds and the predictions of one column that holds both labels", () => {
    const spec = (name) => regression({ randomIntercept: name, unitEffects: true }, { run, validation: { folds: 3 } });
    const both = { "school:class": pupils.map((_, i) => `${data.school[i]}:${data.class[i]}`), x: data.x, y: data.y };
    const [apart, together] = [data, both].map((table) => new Job(table, spec("school:class")));
    const [found, expected] = [apart.finish(), together.finish()];
    expect(found.variables.map(({ name }) => name)).toEqual(["x"]);
    for (const key of ["parameters", "units", "validation"]) expect(found[key]).toEqual(expected[key]);
    const rows = { school: ["b", "B", "E", null], class: [2, 4, 1, 1], x: [0, 0, 0, 0] };
    const same = { "school:class": ["B:2", "B:4", "E:1", null], x: rows.x };
    const predictions = predict(apart.problem, apart.checkpoints, tableOf(rows));
    expect(predictions).toEqual(predict(together.problem, together.checkpoints, tableOf(same)));
    expect(Math.abs(predictions[0].mean - effects[4])).toBeLessThan(0.4);
  });

  test("means the column of that name if there is one", () => {
    const table = { ...data, "school:class": pupils.map((j) => `room ${j % 2}`) };
    expect(groupsOf(table, { randomIntercept: "school:class" })).toEqual(["room 0", "room 1"]);
    expect(groupsOf(table, { randomIntercept: "school:class:school" })).toHaveLength(8);
  });

  test("keeps apart labels that hold a colon", () => {
    const table = {
      ...data,
      school: pupils.map((j) => ["a:b", "a"][j % 2]),
      class: pupils.map((j) => ["c", "b:c"][j % 2]),
    };
    expect(groupsOf(table, { randomIntercept: "school:class" })).toEqual(['a:"b:c"', '"a:b":c']);
  });

  test("leaves a part to be a predictor if it is named as one", () => {
    const model = { randomIntercept: "school:class", alwaysInclude: ["school"] };
    expect(new Job(data, regression(model, { run })).problem.outline.variables).toEqual(["school", "x"]);
  });
});
