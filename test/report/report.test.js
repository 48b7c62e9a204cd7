import { createHash } from "node:crypto";
import { parseHTML } from "linkedom";
import { describe, expect, test } from "vitest";
import { renderReport } from "#src/report/index.js";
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
    expect(rows).toContainEqual(["age", ">0.999", "0.005", "0.5", "1.002"]);
  });
});

test("a forced variable is not presented as a finding, and a group is", () => {
  const variables = [variable("age", 1, 1), variable("left", 0.48), variable("right", 0.47)];
  const { prose } = read(regression({ variables, groups: [{ variables: ["left", "right"], probability: 0.94 }] }));
  expect(prose).toContain("No single candidate is clearly needed");
  expect(prose).toContain("“left” and “right” stand in for each other: at least one is in, with probability 0.940.");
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

test("a run that is still warming up says so, in place of diagnostics", () => {
  const { texts } = read(regression({ partial: true, diagnostics: { iterations: 0 } }));
  expect(texts(".verdict")[0]).toMatch(/yet\. Warm-up has not ended\.$/);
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
