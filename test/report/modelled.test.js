// Wherever a ratio or a prediction is shown, it is said what it is of.
import { parseHTML } from "linkedom";
import { describe, expect, test } from "vitest";
import { resultAsText } from "#src/cli/text.js";
import { estimateListings } from "#src/report/overview.js";
import { predictionListing, predictionsCsv } from "#src/report/prediction-table.js";
import { renderReport } from "#src/report/render-report.js";
import { parameter, regression, summary, variable } from "./results.js";

const coefficient = (name) => ({ ...parameter(name, 0.5, 0.1), variable: name, ifIncluded: summary(0.5, 0.1) });

function inputOf(model, data, variables = [variable("age", 0.98)], changes = {}) {
  const parameters = variables.map(({ name }) => coefficient(name));
  const input = regression({
    variables,
    parameters,
    data: { rows: 300, rowsUsed: 280, leftOut: [], ...data },
    ...changes,
  });
  Object.assign(input.spec.model, model);
  return input;
}

/** The report's text, and the command's. */
function textsOf(input) {
  const report = parseHTML(renderReport(input)).document.querySelector("main").textContent;
  return [report, resultAsText(input.spec, input.result).replaceAll("\n", " ")];
}

describe.each([
  [{}, { positiveClass: "yes", classes: ["no", "yes"] }, "“ill” being “yes” rather than “no”", "probability[ill=yes]"],
  [
    { family: "probit" },
    { positiveClass: 0, classes: ["1", "0"] },
    "“ill” being “0” rather than “1”",
    "probability[ill=0]",
  ],
  [{ trials: "n" }, {}, "one of “n” being counted in “ill”", "probability[ill/n]"],
  [
    { family: "cox", event: "state" },
    { eventValues: [1, 2], events: 91 },
    "“state” is “1” or “2”",
    "relativeHazard[state=1|2]",
  ],
  [{ family: "ordinal" }, { classes: ["low", "mid", "high"] }, "towards “high” and away from “low”", "mean[ill]"],
  [{ family: "multinomial" }, { classes: ["b", "a", "c"] }, "the reference class, “b”", "mean[ill]"],
  [{ family: "poisson", exposure: "years" }, {}, "“ill” per unit of “years”", "mean[ill]"],
])("a model of %j", (model, data, phrase, heading) => {
  const input = inputOf(model, data);

  test("names its subject with each table of effects, and in the report and the command", () => {
    const [, ...effects] = estimateListings(input.spec, input.result, 10);
    expect(effects.map(({ note }) => note.includes(phrase))).toEqual([true, true]);
    for (const text of textsOf(input)) expect(text).toContain(phrase);
  });

  test("names a prediction's heading on request, and otherwise keeps the one that programs read", () => {
    const predictions = [{ row: 1, mean: 0.9, interval: [0.8, 1] }];
    expect(predictionsCsv(predictions, input)).toContain(`row,${heading},lower,upper,error\n`);
    expect(predictionsCsv(predictions)).toContain("row,mean,lower,upper,error\n");
  });
});

test("the page's predictions say which class they are of", () => {
  const input = inputOf({}, { positiveClass: "no", classes: ["yes", "no"] });
  expect(predictionListing([{ row: 1, mean: 0.908, interval: [0.8, 1] }], input, 5)).toMatchObject({
    head: ["Row", "Probability: ill = no", "Lower", "Upper"],
    note: "The prediction is the probability of “ill” being “no” rather than “yes”.",
  });
  const classes = [{ row: 1, probabilities: { a: 0.2, b: 0.8 }, class: "b" }];
  expect(predictionListing(classes, input, 5).head).toEqual([
    "Row",
    "Probability: ill = a",
    "Probability: ill = b",
    "Class: ill",
  ]);
});

test("a survival model gives its event's value and count, and a workbook its sheet", () => {
  const data = { positiveClass: "Dead", eventValues: ["Dead"], events: 91, sheet: "Trial 2" };
  for (const text of textsOf(inputOf({ family: "cox", event: "status" }, data))) {
    expect(text).toContain("An event is a row where “status” is “Dead”: 91 of the 280 rows used.");
    expect(text).toContain("of the sheet “Trial 2”");
  }
});

test("a main effect beside an interaction is said to hold at the other's average", () => {
  const withPair = (probability) =>
    textsOf(inputOf({}, {}, [variable("a:b", 0.99), variable("c", 0.99), variable("a:b:c", probability)]));
  for (const text of withPair(0.9)) expect(text).toContain("main effects of “a:b” and “c” hold where the other");
  for (const text of withPair(0.01)) expect(text).not.toContain("main effect");
});

test.each([
  ["among others", [variable("age", 1, 1), variable("dose", 0.6)], 0.6],
  ["among more than are listed", [...Array(230).keys()].map((j) => variable(`x${j}`, j ? 1 : 0.6, j ? 1 : 0.5)), 0.6],
  ["alone", [variable("age", 1, 1)], 1],
])("a forced variable shows no probability, %s", (_, variables, probability) => {
  const models = [{ variables: variables.map(({ name }) => name), probability }];
  for (const text of textsOf(inputOf({}, {}, variables, { models }))) expect(text).not.toContain("0.999");
});

test("a run that ended in warm-up states no finding", () => {
  const fit = { logScore: { estimate: -1, se: 0.1, baseline: -0.5 }, rows: 280, unreliableRows: 0 };
  const priorSensitivity = [{ scale: 2, largestShift: 0, variables: [], parameters: [] }];
  const claims = /helps to predict|predicts no better|no conclusion would change/g;
  const found = (iterations) =>
    textsOf(inputOf({}, {}, undefined, { fit, priorSensitivity, diagnostics: { iterations } })).map(
      (text) => text.match(claims)?.length,
    );
  expect([found(0), found(100)]).toEqual([
    [undefined, undefined],
    [3, 3],
  ]);
});

test("the zeros and the spread have tables of their own, and are not shown as rate ratios", () => {
  const variables = ["x", "x@zero", "x@dispersion"].map((name) => variable(name, 0.9));
  const { spec, result } = inputOf({ family: "negative-binomial", hurdle: ["x"], dispersion: ["x"] }, {}, variables);
  const tables = estimateListings(spec, result, 10).slice(1, 4);
  expect(tables.map(({ head, rows }) => [head[2], ...rows.map(([name]) => name)])).toEqual([
    ["Rate ratio", "x"],
    ["Odds ratio", "x@zero"],
    ["Ratio", "x@dispersion"],
  ]);
  expect(tables[1].note).toContain("a row being zero");
  expect(resultAsText(spec, result)).toContain("of ill, with a hurdle at zero");
});
