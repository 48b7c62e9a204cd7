import { expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { SparseVector } from "#src/models/observation.js";
import { DrawStore } from "#src/posterior/draw-store.js";
import { Draws } from "#src/posterior/draws.js";
import { bestModels } from "#src/regression/summaries/best-models.js";
import { credibleSets } from "#src/regression/summaries/credible-sets.js";

import { fitted } from "../engine/drive.js";

const variables = [..."abcdefgh"];

/** Each draw is the letters of the variables that are in. */
function describeDraws(models, correlation) {
  const store = new DrawStore({ draws: 1e6, entries: 1e6, firstStride: 1 });
  models.forEach((letters, i) => {
    const draw = new SparseVector(variables.length);
    for (const letter of letters) draw.put(1 + variables.indexOf(letter), 1);
    store.offer(i + 1, draw);
  });
  const [outline, draws] = [{ parameters: [], variables }, new Draws([store.state])];
  const shown = variables.map((name) => {
    return {
      name,
      inclusion: { prior: 0.5, probability: models.filter((each) => each.includes(name)).length / models.length },
    };
  });
  return { models: bestModels(outline, draws), groups: credibleSets(outline, draws, shown, correlation) };
}

const repeated = (counts) => Object.entries(counts).flatMap(([letters, count]) => new Array(count).fill(letters));

test("models are counted whatever the order of their variables, the empty one too", () => {
  expect(describeDraws(repeated({ ab: 3, ba: 2, "": 3, abc: 2 })).models).toEqual([
    { variables: ["a", "b"], probability: 0.5 },
    { variables: [], probability: 0.3 },
    { variables: ["a", "b", "c"], probability: 0.2 },
  ]);
});

test("each set of stand-ins is a group, with the chance that at least one is in", () => {
  const first = repeated({ a: 7, b: 6, c: 4, ab: 1, "": 2 });
  const second = repeated({ d: 6, e: 4 });
  const draws = first.flatMap((one) => second.flatMap((other) => [`${one}${other}f`, `${one}${other}fg`]));
  expect(describeDraws(draws).groups).toEqual([
    { variables: ["f"], probability: 1, minCorrelation: null },
    { variables: ["d", "e"], probability: 1, minCorrelation: null },
    { variables: ["a", "b", "c"], probability: 0.9, minCorrelation: null },
  ]);
});

test("stand-ins that are often in together, but never both out, are a group", () => {
  expect(describeDraws(repeated({ a: 45, b: 28, ab: 27 })).groups).toMatchObject([
    { variables: ["a", "b"], probability: 1 },
  ]);
});

test("independent variables, and stand-ins with little evidence between them, make no group", () => {
  const random = new Random(1);
  const independent = range(2000).map(() => variables.filter((_, i) => random.uniform() < 0.1 * (i + 1)));
  expect(describeDraws(independent)).toMatchObject({ groups: [], models: { length: 10 } });
  expect(describeDraws(repeated({ a: 30, b: 30, "": 40 })).groups).toEqual([]);
});

test("a group stops growing at 0.95, and takes rare stand-ins only if their columns are alike", () => {
  const draws = repeated({ a: 900, b: 18, c: 17, d: 16, e: 15, f: 14, "": 20 });
  expect(describeDraws(draws, (a, b) => 1 - (a + b) / 100).groups).toEqual([
    { variables: [..."abcd"], probability: 0.951, minCorrelation: 0.95 },
  ]);
  expect(describeDraws(draws, () => 0.3).groups).toEqual([]);
});

test("a loose set does not take a member of a close one", () => {
  const draws = repeated({ ab: 400, ac: 450, b: 110, c: 40 });
  expect(describeDraws(draws, () => 0.7).groups).toMatchObject([{ variables: ["b", "c"], probability: 1 }]);
});

test("each signal among near-copies gets one group of 0.95, even with 30 stand-ins", () => {
  const random = new Random("near-copies");
  const column = () => range(200).map(() => random.normal());
  const bases = range(4).map(column);
  const copies = [30, 6, 6, 6].flatMap((count, b) =>
    range(count).map((k) => [`${"abcd"[b]}${k}`, bases[b].map((value) => value + 0.02 * random.normal())]),
  );
  const y = column().map((noise, row) => noise + bases[0][row] + bases[1][row] - bases[2][row]);
  const { groups, medianModel } = fitted({ ...Object.fromEntries(copies), y });
  expect(medianModel.length).toBeLessThan(3);
  const blocks = groups.map(({ variables }) => [...new Set(variables.map(([block]) => block))].join());
  expect(blocks.sort()).toEqual(["a", "b", "c"]);
  for (const { probability, minCorrelation } of groups) {
    expect(probability).toBeGreaterThanOrEqual(0.95);
    expect(minCorrelation).toBeCloseTo(1 / (1 + 0.02 ** 2), 3);
  }
});
