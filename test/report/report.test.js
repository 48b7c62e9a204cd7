import { createHash } from "node:crypto";
import { parseHTML } from "linkedom";
import { describe, expect, test } from "vitest";
import { resultAsText } from "#src/cli/text.js";
import { effectListing } from "#src/report/effects.js";
import { renderReport } from "#src/report/render-report.js";
import { WARM_UP_MARK } from "#src/report/verdict.js";
import { custom, mixture, parameter, regression, variable } from "./results.js";

function read(input) {
  const source = renderReport(input);
  const { document } = parseHTML(source);
  const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
  const plot = (label) => document.querySelector(`svg[aria-label^="${label}"]`);
  const rows = [...document.querySelectorAll("tbody tr")].map((row) =>
    [...row.children].map((cell) => cell.textContent),
  );
  return { source, document, texts, plot, rows, prose: texts("main p").join("\n") };
}

describe("a regression's report", () => {
  const { prose, texts, plot, rows } = read(regression());

  test("opens with the finding and the grounds for trusting it", () => {
    expect(texts(".finding")).toEqual(["“age” and “site” help to predict “ill”, each with probability 0.95 or more."]);
    expect(prose).toContain("More likely in the model than not: “dose” (0.620). “noise” (0.080) is more likely out");
    expect(texts(".verdict.converged")[0]).toMatch(/^The run converged\..* 1,234 \(target 1,000\).* at most 0\.005\.$/);
  });

  test("draws bars in proportion to the probabilities, likeliest first", () => {
    const widths = [...plot("Inclusion").querySelectorAll("rect")].map((bar) => Number(bar.getAttribute("width")));
    expect(widths.map((width) => (width / widths[0]).toFixed(2))).toEqual(["1.00", "0.97", "0.62", "0.08"]);
  });

  test("gives the coefficients of likely variables, a factor's levels among them", () => {
    const labels = [...plot("Posterior means").querySelectorAll("text")].map((label) => label.textContent);
    expect(labels.slice(0, 5)).toEqual(["age", "site[b]", "site[c]", "dose", "0.051 (0.029 to 0.073)"]);
  });

  test("lists what was learnt in words, and rounds no estimate to a certainty", () => {
    expect(rows).toContainEqual(["Step size", "0.412"]);
    expect(rows).toContainEqual(["age", ">0.999", "0.005", "0.5", "n/a", "1.002"]);
  });
});

test("a forced variable is not presented as a finding, and a group is", () => {
  const variables = [variable("age", 1, 1), variable("left", 0.48), variable("right", 0.47)];
  const { prose } = read(regression({ variables, groups: [{ variables: ["left", "right"], probability: 0.94 }] }));
  expect(prose).toContain("No single candidate is clearly needed");
  expect(prose).toContain("At least one of “left” and “right” is in, with probability 0.940");
  expect(prose).toContain("Kept in every model: “age”.");
});

test.each([
  [{ diagnostics: { converged: false, minEss: null, maxRhat: null } }, "The run has not converged"],
  [{ partial: true }, "The run is unfinished"],
])("a run that cannot be trusted says so first: %j", (changes, doubt) => {
  const { texts, prose } = read(regression({ ...changes, warnings: [{ code: "short", message: "Extend the job." }] }));
  expect(texts(".finding")[0]).toMatch(/^Provisional: /);
  expect(texts(".verdict:not(.converged) strong")[0]).toContain(doubt);
  expect(texts(".warnings li")).toEqual(["Extend the job."]);
  expect(prose).not.toContain("at most");
});

test("figures from warm-up are marked in the finding, in every section and in every table of the command", () => {
  const input = regression({ partial: true, diagnostics: { iterations: 0 } });
  const { texts } = read(input);
  expect(texts(".finding")[0]).toMatch(/^From warm-up only: /);
  expect(texts(".verdict")[0]).toMatch(/yet\. Warm-up has not ended, and every figure here comes from it\.$/);
  expect(texts("section h2 + .verdict")).toEqual(new Array(3).fill(WARM_UP_MARK));
  expect(texts("section p").join()).toContain("Thinned draws from warm-up only");
  const tables = resultAsText(input.spec, input.result)
    .split("\n\n")
    .filter((block) => block.includes("R-hat\n"));
  expect(tables.map((block) => block.replaceAll("\n", " ").includes(WARM_UP_MARK))).toEqual([true, true]);
  expect(renderReport(regression())).not.toContain("warm-up only");
});

test("the finding leads with signals, and names one by its likeliest column", () => {
  const variables = [variable("age", 0.99), variable("left", 0.58), variable("right", 0.4), variable("noise", 0.1)];
  const groups = [
    { variables: ["age"], probability: 0.99, minCorrelation: 1 },
    { variables: ["left", "right"], probability: 0.97, minCorrelation: 0.987 },
  ];
  const { texts, prose, rows } = read(regression({ variables, groups }));
  expect(texts(".finding")[0]).toBe(
    "“age” and “left” (or a stand-in) help to predict “ill”, each with probability 0.95 or more.",
  );
  expect(prose).toContain(
    "(correlations of 0.98 or more): at least one is in, with probability 0.970. “noise” (0.100) is more",
  );
  expect(rows).toContainEqual(["left and right", "2", "0.970", "0.987"]);
});

test("an effect is given as the family's ratio, if it has one", () => {
  const ifIncluded = { mean: Math.log(2), sd: 0.2, interval: [Math.log(1.25), Math.log(3.2)] };
  const input = regression({ parameters: [{ ...parameter("dose@b", 0.4, 0.4), variable: "dose", ifIncluded }] });
  const tableOf = (family) => {
    const { head, rows } = effectListing({ model: { ...input.spec.model, family } }, input.result, 5);
    return [head[2], ...rows[0]];
  };
  expect(tableOf("logistic")).toEqual(["Odds ratio", "dose@b", "0.620", "2", "1.25 to 3.2"]);
  expect(["poisson", "cox"].map((family) => tableOf(family)[0])).toEqual(["Rate ratio", "Hazard ratio"]);
  expect(tableOf("probit")).toEqual(["Mean", "dose@b", "0.620", "0.69", "0.22 to 1.16"]);
});

test("a curve's coefficients are given no ratio", () => {
  const ifIncluded = { mean: 1, sd: 0.2, interval: [0.6, 1.4] };
  const parameters = [{ ...parameter("curve(x)[1]", 1, 0.2), variable: "curve(x)", ifIncluded }];
  const { spec, result } = regression({ variables: [variable("curve(x)", 0.9)], parameters });
  const rowsWith = (curves) => effectListing({ model: { ...spec.model, curves } }, result, 5).rows.length;
  expect([rowsWith(true), rowsWith(undefined)]).toEqual([0, 1]);
});

test("the baseline is named for each factor whose levels are drawn", () => {
  const baselines = ["site", "noise"].map((name) => ({ name, level: "a", rows: 1 }));
  const { prose } = read(regression({ data: { rows: 300, rowsUsed: 300, leftOut: [], baselines } }));
  expect(prose).toContain("Levels are measured against site[a] (1 row).");
});

test("10,000 variables make a small page that still shows each strong one", () => {
  const strong = new Set([17, 5003, 9999]);
  const variables = Array.from({ length: 10_000 }, (_, j) => variable(`g${j}`, strong.has(j) ? 0.99 : 0.002, 0.001));
  const parameters = variables.map(({ name }) => parameter(name, 1, 0.1));
  const { source, plot, prose } = read(regression({ variables, parameters }));
  const stems = [...plot("Inclusion probabilities of all").querySelectorAll('[aria-label="rule"] line')];
  expect(stems.filter((stem) => Math.abs(stem.getAttribute("y1") - stem.getAttribute("y2")) > 50)).toHaveLength(3);
  expect(prose).toContain("Each of the other 9,997 candidates is more likely out than in");
  expect(source.length).toBeLessThan(200_000);
});

test("a mixture's report has its density, its components and its ladder", () => {
  const { prose, plot, rows } = read(mixture());
  expect(prose).toContain("The 2 components are centred near 2.00 and 8.00.");
  expect(prose).toContain("321 round trips");
  expect(prose).toContain("The log evidence is -226.512 ± 0.05");
  expect(rows[1]).toEqual(["2", "8.00 (7.60 to 8.40)", "1.00 (0.60 to 1.40)", "0.700 (0.640 to 0.760)"]);
  expect(plot("The fitted density").querySelectorAll("rect")).toHaveLength(5);
  expect(plot("Inverse temperature").querySelectorAll("circle")).toHaveLength(3);
  expect(plot("Swap rate").querySelectorAll("rect")).toHaveLength(2);
});

test("cross-validation calls a baseline worse only beyond two standard errors", () => {
  const score = (method, estimate, difference) => ({
    method,
    logLoss: { estimate, se: 0.03 },
    logLossDifference: difference && { estimate: difference, se: 0.01 },
  });
  const methods = [score("bayes", 0.45), score("lasso", 0.465, 0.015), score("stepwise", 0.48, 0.03)];
  const { prose, rows } = read(regression({ validation: { folds: 5, rows: 280, converged: false, methods } }));
  expect(prose).toContain("lasso is within two standard errors of model averaging");
  expect(prose).toContain("stepwise is worse than model averaging");
  expect(prose).toContain("Not every fold converged");
  expect(rows).toContainEqual(["Stepwise AIC", "0.480 ± 0.03", "0.030 ± 0.01"]);
});

test("figures that could not be computed are shown as unknown", () => {
  const unknown = { name: "a", mean: null, sd: null, interval: [null, null], mcse: null, ess: null, rhat: null };
  const input = custom({ parameters: [unknown] });
  input.exhibits.traces[0].chains[0].fill(Number.NaN, 10, 20);
  input.exhibits.traces[1].chains = [Array(100).fill(Number.NaN)];
  const { source, rows } = read(input);
  expect(rows[0]).toEqual(["a", "n/a", "n/a", "n/a to n/a", "n/a", "n/a"]);
  expect(source).not.toMatch(/NaN|undefined|null/);
});

test.each(["<b>x</b>", "=1+2", '"><i a="&amp;', "</svg></title><u>"])("the name %s stays text", (name) => {
  const data = { rows: 9, rowsUsed: 9, leftOut: [{ name, reason: name }], positiveClass: name };
  const changes = { variables: [variable(name, 0.99)], parameters: [parameter(name, 1, 0.1)], data };
  const input = regression({ ...changes, warnings: [{ code: "w", message: name }] }, name);
  const selection = read({ ...input, spec: { ...input.spec, name } });
  expect(selection.texts("h1")).toEqual([name]);
  for (const { document, texts } of [selection, read(mixture(name))]) {
    expect(document.querySelectorAll("b, i, u")).toHaveLength(0);
    expect(texts("svg text")).toContain(name);
  }
});

test("a report loads nothing, admits only its own style sheet, and keeps a webhook to itself", () => {
  const input = regression();
  input.spec.webhook = { url: "https://hooks.example/private", secret: "whsec_c2VjcmV0" };
  const { source, document, texts } = read(input);
  expect(document.querySelectorAll("script, link, [src], [href], [style]")).toHaveLength(0);
  const hashes = texts("style").map((style) => createHash("sha256").update(style).digest("base64"));
  const policy = document.querySelector("meta[http-equiv]").getAttribute("content");
  expect(policy).toBe(`default-src 'none'; style-src 'sha256-${hashes}'`);
  expect(source).not.toMatch(/hooks\.example|whsec_/);
});
