// Each kind of advice on a made-up table that calls for it, and no advice on tables that do not.
import { describe, expect, test } from "vitest";
import { adviceOn } from "#src/data/advice/advise.js";
import { Random } from "#src/math/random.js";
import { range, sum } from "#src/math/statistics.js";
import { specSchema } from "#src/spec/spec.js";
import { read } from "./read/helpers.js";

const round = (value) => Math.round(100 * value) / 100;

function poisson(random, mean) {
  let count = 0;
  for (let time = random.gamma(1); time < mean; time += random.gamma(1)) count++;
  return count;
}

/** `more(row, x, random)` gives a row's further cells, and may replace its `y`, which is otherwise x plus noise. */
function rowsOf(more, count = 200, seed = 1) {
  const random = new Random("advice", seed);
  return range(count).map((row) => {
    const x = random.normal();
    return { x: round(50 + 5 * x), y: round(20 + x + random.normal()), ...more(row, x, random) };
  });
}

async function fixesFor(rows, response = "y", model = {}) {
  const table = await read(JSON.stringify(rows));
  const advice = adviceOn(specSchema.parse({ model: { type: "regression", response, ...model } }), table);
  return Object.fromEntries(advice.map(({ code, fix }) => [code, fix]));
}

const ZIGZAG = [0, 2, -1, 1.5, -2];
const effectOf = (unit) => 1.5 * Math.sin(unit * unit);
const ended = (x, random, limit) => Math.min(limit, Math.ceil(-100 * Math.log(random.uniform()) * Math.exp(x)));

describe("cells", () => {
  test.each([
    ["a code below", (row) => row % 20 === 3 && { x: -99 }, { missing_codes: { missing: { x: [-99] } } }],
    ["one far code", (row) => row === 3 && { x: 9999 }, { missing_codes: { missing: { x: [9999] } } }],
    ["two codes", (row) => row < 6 && { x: 998 + (row % 2) }, { missing_codes: { missing: { x: [998, 999] } } }],
    ["-1 for none known", (row) => row % 9 === 3 && { x: -1 }, { missing_codes: { missing: { x: [-1] } } }],
    [
      "9 on a short scale",
      (row) => ({ pain: row < 5 ? 9 : 1 + (row % 4) }),
      { missing_codes: { missing: { pain: [9] } } },
    ],
    ["a word", (row) => row % 20 === 3 && { x: "n.d." }, { missing_words: { missing: { x: ["n.d."] } } }],
    ["an odd word", (row) => row % 20 === 3 && { x: "spilt" }, { missing_words: { missing: { x: ["spilt"] } } }],
    [
      "a word on a scale",
      (row) => ({ pain: row % 5 || "refused" }),
      { missing_words: { missing: { pain: ["refused"] } } },
    ],
    ["NA", (row) => ({ geo: ["NA", "EU", "Asia"][row % 3] }), { level_named_na: { notMissing: { geo: ["NA"] } } }],
    ["a tick", (row) => ({ smoker: row % 4 ? null : "✓" }), { tick_boxes: { tickBoxes: ["smoker"] } }],
    ["a 1 for a tick", (row) => ({ smoker: row % 4 ? null : 1 }), { tick_boxes: { tickBoxes: ["smoker"] } }],
    ["a unit", (row) => ({ mass: `${60 + (row % 31)} kg` }), { typed_units: { units: { mass: ["kg"] } } }],
  ])("%s", async (_, more, expected) => {
    const fixes = Object.entries(expected).map(([code, format]) => [code, { format }]);
    expect(await fixesFor(rowsOf(more))).toEqual(Object.fromEntries(fixes));
  });

  test.each([
    ["Subtotal", (values) => round(sum(values))],
    ["Mean", (values) => round(sum(values) / values.length)],
    [null, (values) => round(sum(values))],
  ])("rows labelled %s that sum up their groups", async (label, summary) => {
    const all = rowsOf((row) => ({ shed: "abc"[Math.floor(row / 10)] }), 30);
    const rows = [0, 10, 20].flatMap((start) => {
      const group = all.slice(start, start + 10);
      return [...group, { shed: label, x: summary(group.map(({ x }) => x)), y: summary(group.map(({ y }) => y)) }];
    });
    expect(await fixesFor(rows)).toEqual({ subtotals: { format: { skipRows: [11, 22, 33] } } });
  });
});

describe("the parts of columns", () => {
  test.each([
    ["levels by their name", (row) => ({ Clinic: 1 + (row % 5) }), { categorical: ["Clinic"] }],
    [
      "levels by their effects",
      (row, x, random) => ({ q: 1 + (row % 5), y: round(x + ZIGZAG[row % 5] + random.normal()) }),
      { categorical: ["q"] },
    ],
    [
      "a word among levels",
      (row) => ({ engine: row === 7 ? "rotary" : 4 + 2 * (row % 3) }),
      { categorical: ["engine"] },
    ],
    ["a lettered serial number", (row) => ({ "Lab no": row === 7 ? "7b" : 500 + row }), { exclude: ["Lab no"] }],
    ["units by their name", (row) => ({ PatientID: 7001 + 3 * (row % 50) }), { randomIntercept: "PatientID" }],
    [
      "units by their effects",
      (row, x, random) => ({ u: 1 + (row >> 2), y: round(x + effectOf(row >> 2) + random.normal()) }),
      { randomIntercept: "u" },
    ],
    [
      "units with a predictor of their own",
      (row) => ({ school: `s${row % 20}`, urban: row % 2 }),
      { randomIntercept: "school" },
    ],
    [
      "a serial number by its name",
      (row) => ({ "Sample no.": 100 + ((row * 37) % 9973) }),
      { exclude: ["Sample no."] },
    ],
    ["a serial number by its lack of ties", (row) => ({ k: 4000 + ((row * 37) % 401) }), { exclude: ["k"] }],
  ])("%s", async (_, more, model) => {
    expect(Object.values(await fixesFor(rowsOf(more)))).toEqual([{ model }]);
  });

  test("a setting that counts up is kept if the response follows it, unless the file is sorted", async () => {
    const rows = rowsOf((row, x, random) => ({ coats: row, y: round(x + row / 5 + random.normal()) }), 30);
    expect(await fixesFor(rows)).toEqual({ counting_predictor: { format: { measurements: ["coats"] } } });
    expect(await fixesFor(rows.toSorted((a, b) => a.y - b.y).map((row, coats) => ({ ...row, coats })))).toEqual({});
  });

  test.each(["count", "n", "households"])("frequencies named %s", async (name) => {
    const rows = range(18).map((row) => ({
      a: "pq"[row % 2],
      b: "rst"[(row >> 1) % 3],
      y: "uvw"[Math.floor(row / 6)],
      [name]: 5 + ((row * 7) % 31),
    }));
    expect(await fixesFor(rows)).toEqual({ frequencies: { model: { weights: name } } });
  });

  test("successes beside trials, or beside failures", async () => {
    const rows = rowsOf(
      (row, x) => ({ dead: Math.round((10 + (row % 7)) / (1 + Math.exp(x))), tested: 10 + (row % 7) }),
      40,
    );
    expect(await fixesFor(rows, "dead")).toEqual({
      successes_and_trials: { model: { family: "logistic", trials: "tested" } },
    });
    const both = rows.map(({ x, dead, tested }) => ({ x, dead, alive: tested - dead }));
    expect((await fixesFor(both, "dead")).successes_and_trials).toEqual({
      model: { family: "logistic", trials: "dead + alive", exclude: ["alive"] },
      format: { sums: { "dead + alive": ["dead", "alive"] } },
    });
  });

  test.each([
    ["relapsed", [0, 1], undefined],
    ["censored", [1, 0], undefined],
    ["state", ["running", "failed"], undefined],
    ["rotted", [0, 1], undefined],
    ["z", [1, 0], 0],
  ])("times beside %s as %j", async (name, [cut, seen], positive) => {
    const rows = rowsOf((_, x, random) => ({ weeks: ended(x, random, 150) })).map((row) => ({
      ...row,
      [name]: row.weeks < 150 ? seen : cut,
    }));
    expect(await fixesFor(rows, "weeks")).toEqual({
      censored_times: { model: { family: "cox", event: name, positive } },
    });
  });
});

describe("the family", () => {
  test.each([
    ["poisson", (_, x, random) => ({ y: poisson(random, 2 * Math.exp(x / 2)) })],
    ["negative-binomial", (_, x, random) => ({ y: poisson(random, 2 * Math.exp(x / 2) * random.gamma(2)) })],
    ["lognormal", (_, x, random) => ({ y: round(100 * Math.exp(x + random.normal())) })],
    ["ordinal", (_, x, random) => ({ y: Math.max(1, Math.min(5, Math.round(3 + x + random.normal()))) })],
  ])("%s", async (family, more) => {
    expect(Object.values(await fixesFor(rowsOf(more)))).toEqual([{ model: { family } }]);
    expect(await fixesFor(rowsOf(more), "y", { family: "gaussian" })).toEqual({});
  });

  test("numbered kinds are multinomial, and ordered words ordinal", async () => {
    const rows = rowsOf((row) => ({ cultivar: 1 + (row % 3), pain: ["Severe", "None", "Mild"][row % 3] }));
    expect((await fixesFor(rows, "cultivar")).numbered_response).toEqual({ model: { family: "multinomial" } });
    expect((await fixesFor(rows, "pain")).ordered_classes.model.levels).toEqual(["None", "Mild", "Severe"]);
  });

  test("counts that grow with an exposure get it as their exposure", async () => {
    const rows = rowsOf((row, x, random) => ({
      exposure: 1 + (row % 40),
      y: poisson(random, (1 + (row % 40)) * Math.exp(x / 4 - 1)),
    }));
    expect((await fixesFor(rows)).exposure).toMatchObject({ model: { exposure: "exposure" } });
  });

  test("a family that needs mended cells brings the mending with it", async () => {
    const rows = rowsOf((row, x, random) => ({ y: row < 5 ? -999 : round(100 * Math.exp(x + random.normal())) }));
    expect((await fixesFor(rows)).skewed_response).toEqual({
      model: { family: "lognormal" },
      format: { missing: { y: [-999] } },
    });
  });
});

describe("no advice", () => {
  test.each([
    [
      "a dose with a peak",
      (row, x, random) => ({ d: 1 + (row % 6), y: round(x - ((row % 6) - 2.5) ** 2 + random.normal()) }),
    ],
    ["years with their own effects", (row, x) => ({ when: 1990 + (row % 20), y: round(x + effectOf(row % 20)) })],
    [
      "a tally",
      (row) => ({
        "No. of trees": 1 + (row % 7),
        fish: [0, 0, 0, 1, 1, 1, 2, 2, 3, 0, 1][row % 11] + (row === 5 ? 6 : 0),
      }),
    ],
    ["ages up to 99", (row) => ({ age: 40 + (row % 60), change: (row % 3) - 1 })],
    ["a factor of many named levels", (row) => ({ farm: `F${row % 20}` })],
    ["an unknown level of a predictor", (row) => ({ job: ["clerk", "cook", "unknown"][row % 3] })],
    ["NA for a gap", (row) => ({ sex: ["M", "F", "NA"][row % 3], answer: ["YES", "NO", "NA", "NO"][row % 4] })],
    [
      "NA in rows that lack more",
      (row) => (row % 9 ? { region: ["Asia", "Europe"][row % 2] } : { region: "NA", x: null }),
    ],
    ["a level called total", (row) => ({ operation: ["total knee", "partial knee", "hip"][row % 3] })],
    ["a value below detection", (row) => row === 3 && { x: "<0.5" }],
    ["an even series of settings", (row) => ({ k: 100 + 5 * row })],
    ["whole scores", (_, x, random) => ({ y: Math.round(60 + 10 * x + 5 * random.normal()), status: random.below(2) })],
    ["a measurement that ends in ID", (_, __, random) => ({ STEROID: random.below(9000) })],
  ])("on %s", async (_, more) => {
    expect(await fixesFor(rowsOf(more))).toEqual({});
  });

  test("on a column that the spec speaks for", async () => {
    const rows = rowsOf((row) => ({ "Case No": 100 + 2 * row, subject: row >> 2 }));
    expect(await fixesFor(rows, "y", { alwaysInclude: ["Case No"], categorical: ["subject"] })).toEqual({});
  });

  test("on all but a few in a hundred ordinary tables, whose names say nothing", async () => {
    let advised = 0;
    for (const seed of range(100)) {
      const more = (_, x, random) => {
        const cells = {
          a: 1 + random.below(5),
          b: poisson(random, 2),
          c: 18 + random.below(60),
          e: random.below(9000),
          f: 1 + random.below(20),
        };
        return { ...cells, y: round(30 + x + cells.a + Math.log(cells.f) - cells.b / 2 + random.normal()) };
      };
      advised += Object.keys(await fixesFor(rowsOf(more, 30 + 3 * seed, seed))).length;
    }
    expect(advised).toBeLessThanOrEqual(2);
  });
});

test("a scale of small negative numbers holds no codes", async () => {
  const controls = (row) => ({ controls: [0, 0, 0, -1, -1, -1, -2, -3][row % 8] - Number(row === 7) });
  expect(await fixesFor(rowsOf(controls))).toEqual({});
});

test("subjects that are numbered in the order of their answers are still units", async () => {
  const rows = rowsOf((row, x) => ({ subject: 1 + (row % 100), y: round((row % 100) / 10 + x) }));
  expect(await fixesFor(rows)).toEqual({ repeated_units: { model: { randomIntercept: "subject" } } });
});
