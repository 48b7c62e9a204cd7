// Seeded regressions whose columns lead chains that only make small moves astray, and the check of a result against each.
import { range } from "#src/math/statistics.js";
import { normal, toolsFor } from "./awkward-tools.js";
import { exactInclusion } from "./exact-inclusion.js";

/** `count` columns that share most of their variance, and the contrast among them. */
function together({ noise, mix, between }, rows, count, spread = between(0.03, 0.25)) {
  const [common, own] = [noise(rows), range(count).map(() => noise(rows))];
  const contrast =
    count === 2 ? mix(Math.SQRT1_2, own[0], -Math.SQRT1_2, own[1]) : mix(0.41, own[0], 0.41, own[1], -0.82, own[2]);
  return { x: own.map((each) => mix(1, common, spread, each)), contrast };
}

/** Each gives the columns `x`, the response, and the model; and in wide data, how many of the first columns are planted. */
export const KINDS = {
  "a pair or triple among hundreds": (t) => {
    const rows = t.whole(120, 400);
    const { x, contrast } = together(t, rows, t.oneOf(2, 3), t.between(0.08, 0.25));
    const others = t.columns(rows, t.whole(500, 2000));
    const y = t.respond("gaussian", t.mix(t.between(0.9, 3), contrast, t.oneOf(0, 0.8), others[0]));
    return { x: [...x, ...others], y, planted: x.length + 1, coefficient: t.eitherPrior() };
  },
  "a logistic or Poisson pair among hundreds": (t) => {
    const [rows, family] = [t.whole(400, 700), t.oneOf("logistic", "poisson")];
    const { x, contrast } = together(t, rows, 2, t.between(0.12, 0.25));
    const y = t.respond(family, t.mix(family === "poisson" ? 0.6 : 1.4, contrast));
    return { x: [...x, ...t.columns(rows, t.whole(200, 600))], y, planted: 2, family, coefficient: normal(3) };
  },
  "a sum and its parts among hundreds": (t) => {
    const rows = t.whole(150, 300);
    const [a, b, gap] = t.columns(rows, 3);
    const x = [a, b, t.mix(1, a, 1, b, t.between(0.1, 0.3), gap), ...t.columns(rows, t.whole(300, 1500))];
    return { x, y: t.respond("gaussian", t.mix(t.between(1, 3), gap)), planted: 3, coefficient: t.eitherPrior() };
  },
  "a total of three to eight parts among hundreds": (t) => {
    const rows = t.whole(200, 400);
    const [gap, ...parts] = t.columns(rows, 1 + t.whole(3, 8));
    const total = t.mix(...parts.flatMap((part) => [1, part]), t.between(0.15, 0.4), gap);
    const x = [...parts, total, ...t.columns(rows, t.whole(300, 1500))];
    const y = t.respond("gaussian", t.mix(t.between(1.5, 3), gap));
    return { x, y, planted: parts.length + 1, coefficient: t.oneOf(normal(3), { type: "g" }) };
  },
  "as many columns as rows": (t) => {
    const rows = t.whole(9, 12);
    const x = t.columns(rows, rows);
    const y = t.mix(
      ...x.slice(0, rows >> 1).flatMap((column) => [t.oneOf(-1, 1), column]),
      t.between(0.001, 0.05),
      t.noise(rows),
    );
    return { x, y, coefficient: { type: "g", g: t.between(1e3, 1e6) } };
  },
  "twins on a huge scale": (t) => {
    const rows = t.whole(40, 200);
    const [a, ...others] = t.columns(rows, 3);
    const big = t.mix(t.between(1e5, 1e8), a);
    const x = [big, t.mix(t.oneOf(1, 2, -1), big), ...others];
    return { x, y: t.respond("gaussian", t.mix(1, a, 0.2, others[0])), coefficient: normal(1), standardize: false };
  },
  "columns that differ by 10⁻⁶ to 10⁻⁴": (t) => {
    const rows = t.whole(40, 200);
    const [a, gap, ...others] = t.columns(rows, 5);
    const x = [a, t.mix(1, a, t.between(2e-6, 1e-4), gap), ...others];
    return { x, y: t.respond("gaussian", t.mix(1, a, t.oneOf(0, 0.25, 1), gap)), coefficient: { type: "g" } };
  },
  "a pair or triple, from doubtful to certain": (t) => {
    const rows = t.whole(30, 300);
    const { x, contrast } = together(t, rows, t.oneOf(2, 3));
    const y = t.respond("gaussian", t.mix(t.between(3, 20) / Math.sqrt(rows), contrast));
    return { x: [...x, ...t.columns(rows, 4)], y, coefficient: t.oneOf(normal(1), normal(10), { type: "g" }) };
  },
  "a logistic or Poisson triple": (t) => {
    const [rows, family] = [t.whole(400, 800), t.oneOf("logistic", "poisson")];
    const { x, contrast } = together(t, rows, 3);
    const y = t.respond(family, t.mix((family === "poisson" ? 0.5 : 1) * t.between(0.3, 2), contrast));
    return { x: [...x, ...t.columns(rows, 2)], y, family, coefficient: normal(10) };
  },
  "two factors that nearly agree": (t) => {
    const [levels, rows] = [t.whole(4, 12), t.whole(80, 200)];
    const f = range(rows).map((i) => i % levels);
    const h = f.map((level) => (t.random.uniform() < 0.06 ? t.random.below(levels) : level));
    const [effects, size, sign] = [t.noise(levels), t.between(0.5, 8), t.oneOf(0, 1, 1)];
    const y = t.respond(
      "gaussian",
      f.map((level, i) => size * (effects[level] - sign * effects[h[i]])),
    );
    return {
      x: [...[f, h].map((each) => each.map((level) => `l${level}`)), ...t.columns(rows, 2)],
      y,
      coefficient: t.eitherPrior(),
    };
  },
  "a factor or its covariates": (t) => {
    const [levels, each] = [t.whole(5, 8), t.whole(8, 25)];
    const f = range(levels * each).map((i) => i % levels);
    const covariates = t.columns(levels, levels - t.oneOf(1, 2, 3)).map((values) => f.map((level) => values[level]));
    const y = t.respond("gaussian", t.mix(...covariates.flatMap((column) => [t.between(0.7, 3), column])));
    return { x: [f.map((level) => `l${level}`), ...covariates, t.noise(f.length)], y, coefficient: t.eitherPrior() };
  },
  "rival sets with the same sum": (t) => {
    const [rows, family] = [t.whole(300, 600), t.oneOf("gaussian", "gaussian", "logistic")];
    const [a, b, c, d, blur] = t.columns(rows, 5);
    const x = [a, b, c, d, t.mix(1, a, 1, b, -1, c, -1, d, t.between(0.001, 0.05), blur), t.noise(rows)];
    const size = family === "gaussian" ? t.between(1, 10) : 1.2;
    return { x, y: t.respond(family, t.mix(size, a, size, b)), family, coefficient: normal(1) };
  },
  "coefficients far out in their prior": (t) => {
    const rows = t.whole(50, 300);
    const { x, contrast } = together(t, rows, 2, t.between(0.02, 0.1));
    return {
      x: [...x, ...t.columns(rows, 3)],
      y: t.mix(1, contrast, t.between(0.003, 0.3), t.noise(rows)),
      coefficient: normal(1),
    };
  },
  "counts in the thousands, in wide data": (t) => {
    const x = t.columns(200, t.whole(500, 2000));
    const [level, planted] = [t.between(1000, 30_000), t.whole(2, 5)];
    const means = t
      .mix(...x.slice(0, planted).flatMap((column) => [t.between(0.1, 0.6), column]))
      .map((eta) => level * Math.exp(eta));
    const y = means.map((mean) => Math.round(mean + Math.sqrt(mean) * t.random.normal()));
    return { x, y, planted, family: "poisson", coefficient: normal(1) };
  },
};

/** The columns are shuffled. Wide data are checked only on planted variables that are certain with the rest left out. */
export function awkwardTable(kind, seed) {
  const tools = toolsFor(kind, seed);
  const { x, y, planted, family = "gaussian", coefficient, standardize = true } = KINDS[kind](tools);
  const columns = { ...Object.fromEntries(tools.random.shuffle(x.map((column, j) => [`x${j + 1}`, column]))), y };
  const model = { type: "regression", response: "y", family, standardize, prior: { coefficient } };
  const exact = Object.entries(
    exactInclusion(
      columns,
      model,
      range(planted ?? x.length).map((j) => `x${j + 1}`),
    ),
  );
  const checked = planted ? exact.filter(([, probability]) => probability > 1 - 1e-6) : exact;
  const slack = family === "gaussian" && !planted ? 0.005 : 0.02;
  const faultsOf = ({ variables }) =>
    checked.flatMap(([name, truth]) => {
      const { probability, mcse } = variables.find((each) => each.name === name).inclusion;
      return Math.abs(probability - truth) > 4.5 * mcse + slack
        ? `${name} is ${probability.toFixed(3)}, not ${truth.toFixed(3)}`
        : [];
    });
  return {
    columns,
    model: { ...model, predictors: Object.keys(columns).slice(0, -1) },
    checked: checked.length,
    faultsOf,
  };
}
