// Formulas from the examples in the help pages of R's stats, datasets, MASS, survival, nlme and lme4. The terms are those
// of R's terms(), with the parents of each pair.
import { describe, expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { keysOf } from "#src/spec/formula/keys.js";
import { formulaOf } from "#src/spec/formula/print.js";
import { Job } from "../../engine/drive.js";

const cox = (response, event, more) => ({ family: "cox", response, event, ...more });
const FITTED = [
  ["yield ~ block + N * P + K", "block; N; P; K; N:P"],
  ["y ~ x + I(x^2) + I(x^3) + I((x - 10)^2)", "x; I(x^2); I(x^3); I((x - 10)^2)"],
  ["y + 10 ~ I(x - 3.8)", "I(x - 3.8)", { response: "y + 10" }],
  ["log(Volume) ~ log(Girth) + log(Height)", "log(Girth); log(Height)", { response: "Volume", family: "lognormal" }],
  ["Postwt ~ Prewt + Treat + offset(Prewt)", "Prewt; Treat", { offset: "I(Prewt)", computed: { "I(Prewt)": "Prewt" } }],
  ["lot2 ~ log(u) + log(u^2)", "log(u); log(u^2)"],
  ["cbind(yi, mi - yi) ~ xi", "xi", { family: "logistic", response: "yi", trials: "mi" }],
  ["distance ~ Sex * age", "Sex; age; Sex:age"],
  ["Fertility ~ .", "one; two"],
  ["Days ~ .^2", "one; two; one:two"],
  ["log10(perf) ~ .", "one; two", { response: "log10(perf)" }],
  ["log(Days + 2.5) ~ 1", "", { response: "log(Days + 2.5)", family: "gaussian" }],
  ["(Y1 + Y2)/2 ~ Var + Loc", "Var; Loc", { computed: { "(Y1 + Y2)/2": "(Y1 + Y2) / 2" } }],
  ["sqrt(count) ~ spray", "spray", { response: "sqrt(count)" }],
  ["y ~ trt + I(week > 2)", "trt; I(week > 2)"],
  [
    "y ~ pred + factor(subject) + offset(log(time))",
    "pred; subject",
    { categorical: ["subject"], offset: "log(time)" },
  ],
  ["follicles ~ sin(2 * pi * Time) + cos(2 * pi * Time)", "sin(2 * pi * Time); cos(2 * pi * Time)"],
  ["Freq ~ origin + destination + Diag + Rscore:Cscore", "origin; destination; Diag; Rscore; Cscore; Rscore:Cscore"],
  [
    "cbind(ncases, ncontrols) ~ agegp + tobgp * alcgp",
    "agegp; tobgp; alcgp; tobgp:alcgp",
    { trials: "ncases + ncontrols" },
  ],
  ["Surv(futime, fustat) ~ resid.ds * rx + ecog.ps", "resid.ds; rx; ecog.ps; resid.ds:rx", cox("futime", "fustat")],
  ["Surv(time, status) ~ x + strata(sex)", "x", cox("time", "status", { strata: "sex" })],
  [
    "Surv(start, stop, event) ~ (age + surgery) * transplant",
    "age; surgery; transplant; age:transplant; surgery:transplant",
    cox("stop", "event", { entry: "start" }),
  ],
  ["Surv(time, status > 0) ~ trt + log(bili)", "trt; log(bili)", cox("time", "status > 0", { positive: 1 })],
  ["Surv(tstart, tstop, endpt == 2) ~ protime", "protime", cox("tstop", "endpt", { entry: "tstart", positive: 2 })],
  ["Surv(time, status) ~ factor(ph.ecog) * sex + age", "ph.ecog; sex; age; ph.ecog:sex", { categorical: ["ph.ecog"] }],
  ["Surv(time) ~ ag + log(wbc)", "ag; log(wbc)", cox("time", "I(1)")],
  ["Surv(time, status) ~ 1", "", cox("time", "status")],
  ["strength ~ (1 | batch/cask)", "", { randomIntercept: ["batch", "batch:cask"] }],
  ["diameter ~ (1 | plate) + (1 | sample)", "", { randomIntercept: ["plate", "sample"] }],
  ["y ~ 1 + (1 | `Animal ID`)", "", { randomIntercept: ["Animal ID"] }],
  ["Reaction ~ Days + (Days | Subject)", "Days", { randomSlopes: { Subject: ["Days"] } }],
  ["Reaction ~ Days + (Days || Subject)", "Days", { randomSlopes: { Subject: ["Days"] }, correlatedSlopes: false }],
  ["cbind(incidence, size - incidence) ~ period + (1 | herd)", "period", { trials: "size", randomIntercept: ["herd"] }],
  [
    "angle ~ recipe * temperature + (1 | recipe:replicate)",
    "recipe; temperature; recipe:temperature",
    { randomIntercept: ["recipe:replicate"] },
  ],
  [
    "r2 ~ (Anger + Gender + btype + situ)^2 + (1 | id) + (1 | item)",
    "Anger; Gender; btype; situ; Anger:Gender; Anger:btype; Anger:situ; Gender:btype; Gender:situ; btype:situ",
  ],
];

/** With the text at which the fault is placed, and what it says. */
const REFUSED = [
  ["yield ~ block + N * P * K", "N * P", /"N:P:K" is an interaction of more than two.*\(a \+ b \+ c\)\^2/],
  ["Days ~ .^4", ".", /more than two/],
  ["Y ~ N + V + Error(B/V)", "Error", /Error\(\).*\(1 \| block\/plot\)/],
  ["weight ~ group - 1", "- 1", /"intercept": false and "standardize": false/],
  ["y ~ 0", "0", /"intercept": false/],
  ["weight ~ poly(height, 2)", "poly", /poly\(\).*s\(x\)/],
  ["y ~ ns(x, 6) + z", "ns", /ns\(\).*s\(x\)/],
  ["weight ~ bs(height, df = 5)", "bs", /bs\(\).*s\(x\)/],
  ["breaks ~ wool + C(tension, base = 2)", "C(", /C\(\).*factor/],
  ['weight ~ group + I(group != "Ctl")', '"Ctl', /"reference"/],
  ["L75 ~ Noise/Age", "Noise", /"\/".*a \* b.*I\(a \/ b\)/],
  ["cbind(ncases, ncontrols) ~ agegp + unclass(tobgp)", "unclass", /unclass\(\)/],
  ["Surv(time, status) ~ rx + frailty(litter)", "frailty", /frailty\(\).*\(1 \| group\)/],
  ["Surv(time, status) ~ ph.ecog + tt(age)", "tt(", /tt\(\).*Surv\(from, to, event\)/],
  ["Surv(time, status) ~ pspline(age, df = 2)", "pspline", /pspline\(\).*s\(x\)/],
  ["Surv(stop, event) ~ (rx + size + number) * strata(enum)", "strata", /only be added/],
  ['Surv(durable, durable > 0, type = "left") ~ age + quant', '"left', /interval2/],
  ["Surv(d$time, d$status == 1) ~ t1", "$", /without its table/],
  ["Reaction ~ Days + (1 | Subject) + (0 + Days | Subject)", "0", /\(x \|\| g\)/],
  ["Yield ~ 1 | Batch", "Batch", /in brackets/],
];

const ROWS = 48;

/** Each column suits the part that the keys give it. */
function tableFor(formula) {
  const [{ keys, uses }, random] = [keysOf(formula, {}), new Random(formula)];
  const sources = [keys.response, keys.event, keys.trials].map((name) => (name ?? "").match(/[\w.]+/g) ?? []);
  const cellOf = (name) => {
    if (name === keys.entry || name === "Time") return random.uniform() / 2;
    if (name === keys.trials) return 9;
    if (sources[1].includes(name)) return random.below(2) + Number(keys.positive === 2);
    return sources[0].includes(name) ? 1 + random.below(8) : 1 + random.below(4);
  };
  const names = new Set([...uses.map(({ name }) => name), "one", "two"]);
  return Object.fromEntries([...names].map((name) => [name, range(ROWS).map(() => cellOf(name))]));
}

const problemOf = (formula, data) => new Job(data, { model: { type: "regression", formula } }).problem;

describe.each(FITTED)("%s", (formula, terms, keys = {}) => {
  test("has R's terms, and so has the formula that is printed for it", () => {
    const data = tableFor(formula);
    const { spec, outline } = problemOf(formula, data);
    expect(outline.variables.toSorted()).toEqual(terms.split("; ").filter(Boolean).sort());
    expect(spec.model).toMatchObject(keys);
    const printed = problemOf(formulaOf(spec.model, outline.variables), data);
    expect(printed.outline.parameters).toEqual(outline.parameters);
    expect(printed.spec.model).toMatchObject(keys);
  });
});

const OTHERS = [
  ["y ~ x^2", "x^2", /I\(x\^2\)/],
  ["y ~ a * b - a", "- a", /brings its parents/],
  ["y ~ a * .", "a *", /a \* \(b \+ c\)/],
  ["y ~ .^2 + log(x)", "log", /\(\. \+ log\(x\)\)\^2/],
  ["y ~ .^2 - id", "- id", /\(\. - id\)\^2/],
  ["y ~ a + keep(.)", ".", /"select": false/],
  ["y ~ x + factor(x)", "factor", /both with factor/],
  ["y ~ s(x, k = 5)", "5", /knots are fixed/],
  ["y ~ s(x):g", "s(x)", /s\(x\) \+ x:g/],
  ["y ~ I(x - mean(x))", "mean", /only its own row/],
  ["y ~ I(max(a, b))", "max", /pmax/],
  ["y ~ scale(x)", "scale", /standardised/],
  ["y ~ 2 * x", "2", /I\(2 \* x\)/],
  ["y ~ x + y", "y", /in the response/, true],
  ["y ~ (a | g) + (b || h)", "b ||", /every grouping/],
  ["y ~ (a | g) + (b | g)", "b |", /two terms/],
  ["y | trials(n) ~ x", "trials", /cbind\(y, n - y\)/],
  ["y ~ blood pressure", "pressure", /backticks/],
  ['y ~ "a b"', '"', /`a b`/],
  ["y ~ (a + b", "", /Expected \+ or \), and found the end/, true],
  ["~ a", "~", /Name the response/],
];

test.each([...REFUSED, ...OTHERS])("%s is refused, with its position and the way out", (formula, at, says, isLast) => {
  const position = 1 + (isLast ? formula.lastIndexOf(at) : formula.indexOf(at));
  expect(() => keysOf(formula, {})).toThrow(`At position ${position} of model.formula`);
  expect(() => keysOf(formula, {})).toThrow(says);
});

test.each([
  ["(a + b + c)^2 - a:b", "a b c a:c b:c"],
  ["a * b * c - a:b:c", "a b c a:b a:c b:c"],
  ["(a + b) * (c + e)", "a b c e a:c a:e b:c b:e"],
  ["(a + b)^3", "a b a:b"],
  ["a * (b - c)", "a b a:b"],
  ["a - a + b", "b"],
  ["b - a + a", "b a"],
  ["a + (b - a)", "a b"],
  ["a + b:c - b:c", "a"],
  ["a:a + 1", "a"],
  ["I(a + b) + I(a+b)", "I(a + b)"],
])("%s expands as it does in R", (right, terms) => {
  const { predictors, interactions = [] } = keysOf(`y ~ ${right}`, {}).keys;
  expect([...predictors, ...interactions.map((pair) => pair.join(":"))].join(" ")).toBe(terms);
});
