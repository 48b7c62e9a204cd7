// Seeded regressions of every family, with few candidates and few distinct rows, whose posteriors are far from normal: from
// outliers, rare levels, zeros, censoring, groups, strata, gaps or priors that the data contradict. A result's inclusions and parameters are checked against integrals.
import { range } from "#src/math/statistics.js";
import { COUNTS, extreme, withRows } from "./awkward-rows.js";
import { toolsFor } from "./awkward-tools.js";
import { PLAIN_FAMILIES } from "./plain-families.js";
import { hasRivalModes, plainPosterior } from "./plain-posterior.js";

const FAMILIES = Object.keys(PLAIN_FAMILIES);
const BINARY = ["logistic", "probit"];
const WITH_FLAT_SIDES = [...BINARY, ...COUNTS, "beta-binomial", "ordinal", "multinomial", "cox"];
const WITH_SPREAD = ["gaussian", "student-t", "lognormal", "weibull", "gamma", "beta", "negative-binomial"];
/** A reference that is worth fewer independent draws than this checks nothing. */
const LEAST_WORTH = 300;
const EFFORT_IN_DISPUTE = 30;
/** A kind that is there for its rival modes is drawn up to so many times, until it has them. */
const FOR_RIVALS = 8;

const totalOf = (rows) => rows.reduce((total, { w }) => total + w, 0);

/** Copies of a few groups. `rowsOf(level, i)` makes one whose x lies about that level. */
function groups(t, patterns, rowsOf) {
  return range(patterns).flatMap((i) => {
    const rows = rowsOf((3 * i) / (patterns - 1) - 1.5 + 0.2 * t.random.normal(), i);
    return range(t.whole(1, 8)).flatMap((copy) => rows.map((row) => ({ ...row, g: `g${i}-${copy}` })));
  });
}

/** Each has its families, and gives the `rows` and any keys of the model. The predictors are x and z unless it says so. */
export const KINDS = {
  "outlying responses": [
    FAMILIES,
    (t) => ({
      rows: [
        ...t.bulk(),
        ...range(t.whole(1, 3)).map(() =>
          t.row(
            { x: 2 * t.random.normal(), z: 2 * t.random.normal() },
            extreme(t, t.oneOf(true, false)),
            t.whole(1, 4),
          ),
        ),
      ],
    }),
  ],
  "a cluster of leverage points": [
    FAMILIES,
    (t) => {
      const [count, ofX, x] = [t.whole(30, 600), t.between(0.5, 2), t.between(3, 30)];
      const cluster = t.cell(
        { x, z: t.random.normal() },
        -Math.min(ofX * x, 6) * t.between(0.1, 1),
        Math.ceil(count * t.between(0.005, 0.25)),
      );
      return { rows: [...t.bulk(count, { ofX }), ...cluster] };
    },
  ],
  "a close fit that one far row spoils": [
    ["negative-binomial", "beta", "beta-binomial", "gamma"],
    (t) => {
      const far = t.row({ x: t.between(2, 40), z: t.oneOf(0, 5) }, extreme(t, t.oneOf(true, false)), t.whole(1, 10));
      return { rows: [...t.bulk(t.whole(12, 400), { ofX: t.sign() * t.between(0.5, 3), level: t.oneOf(0, 2) }), far] };
    },
    FOR_RIVALS,
  ],
  "a robust fit with leverage points in two columns": [
    ["student-t"],
    (t) => {
      const [count, ofX] = [t.whole(30, 400), t.between(0.5, 3)];
      const cluster = (cells) => t.cell(cells, -t.between(2, 20), Math.ceil(count * t.between(0.01, 0.2)));
      return {
        rows: [
          ...t.bulk(count, { ofX }),
          ...cluster({ x: t.between(3, 15), z: 0 }),
          ...cluster({ x: t.oneOf(0, 3), z: t.between(3, 15) }),
        ],
      };
    },
    FOR_RIVALS,
  ],
  "a robust fit to two lines": [
    ["student-t"],
    (t) => {
      const count = t.whole(20, 300);
      const other = t.bulk(count * t.between(0.05, 0.6), { ofX: -t.between(1, 4), level: t.oneOf(0, -3) });
      const stretch = t.between(1, 6);
      return {
        rows: [
          ...t.bulk(count, { ofX: t.between(1, 4) }),
          ...other.map((row) => ({ ...row, x: stretch * row.x, y: stretch * row.y })),
        ],
      };
    },
    FOR_RIVALS,
  ],
  "weights from a twentieth to thousands": [
    FAMILIES,
    (t) => {
      const scale = t.oneOf(1, 1, 30, 1000);
      return {
        rows: t
          .bulk(t.whole(12, 40))
          .map((row) => ({ ...row, w: t.family === "cox" ? t.whole(1, 300) : t.between(0.05, 3) * scale })),
      };
    },
  ],
  "a handful of rows": [FAMILIES, (t) => ({ rows: t.bulk(t.whole(6, 14), { ofX: t.between(0.5, 6) }) })],
  "a rare dummy": [
    WITH_FLAT_SIDES,
    (t) => ({
      rows: [
        ...t.bulk(t.whole(200, 50_000), { d: 0, level: t.oneOf(0, -1, -2.5) }),
        t.oneSided({ x: 0, z: 0, d: 1 }, t.whole(1, 12)),
      ],
      predictors: ["x", "d"],
    }),
  ],
  "two rare dummies that overlap": [
    WITH_FLAT_SIDES,
    (t) => {
      const rare = t.oneOf(
        [
          [1, 1],
          [1, 0],
        ],
        [
          [1, 1],
          [1, 0],
          [0, 1],
        ],
        [[1, 1]],
      );
      return {
        rows: [
          ...t.bulk(t.whole(200, 50_000), { d: 0, e: 0, level: t.oneOf(0, -2) }),
          ...rare.map(([d, e]) => t.oneSided({ x: 0, z: 0, d, e }, t.whole(1, 8))),
        ],
        predictors: ["d", "e"],
      };
    },
  ],
  "a rare level of a factor": [
    WITH_FLAT_SIDES,
    (t) => {
      const [count, level, [rare, ...common]] = [
        t.whole(100, 20_000),
        t.oneOf(0, -2),
        t.random.shuffle(["a", "b", "c"]),
      ];
      const rows = common.flatMap((f) =>
        [-1, 1].flatMap((x) => t.cell({ x, f }, level + (f === common[0] ? t.slope(count) : 0), count >> 2)),
      );
      const factor = t.family === "multinomial" ? "dummies" : t.oneOf("dummies", "exchangeable");
      return {
        rows: [...rows, t.oneSided({ x: 1, f: rare }, t.whole(1, 12))],
        predictors: ["x", "f"],
        prior: { ...t.anyPrior(), factor },
      };
    },
  ],
  "classes that a column separates": [
    [...BINARY, "ordinal", "multinomial"],
    (t) => ({
      rows: t.bulk(t.whole(20, 2000), { ofX: t.between(8, 40) }),
      prior: { coefficient: { type: "normal", sd: t.between(1, 20) } },
    }),
  ],
  "zeros from inflation or from a low mean": [
    COUNTS,
    (t) => {
      const [count, share, ofZero] = [
        t.whole(40, 2000),
        t.between(0.02, 1),
        t.oneOf(0, t.between(0.5, 4), -t.between(0.5, 4)),
      ];
      const rows = t.bulk(count, { level: t.oneOf(-1.5, 0, 1.5), ofX: t.sign() * t.between(0.2, 3) });
      const zeros = [...new Set(rows.map(({ x }) => x))].map((x) =>
        t.row({ x, z: 0 }, 0, Math.ceil((count / 4) * share * Math.exp(ofZero * x))),
      );
      return {
        rows: [...rows, ...zeros].map((row) => ({ ...row, z: 0 })),
        predictors: ["x"],
        zeroInflation: t.oneOf(["x"], ["x"], true),
      };
    },
    FOR_RIVALS,
  ],
  "a level with nothing but zeros": [
    COUNTS,
    (t) => ({
      rows: [
        ...t.bulk(t.whole(60, 5000), { d: 0, level: t.oneOf(0, 1.5), ofX: 0 }),
        t.row({ x: 0, z: 0, d: 0 }, 0, t.whole(1, 100)),
        t.row({ x: 0, z: 0, d: 1 }, 0, t.whole(1, 60)),
      ],
      predictors: ["d"],
      [t.oneOf("zeroInflation", "zeroInflation", "hurdle")]: ["d"],
    }),
  ],
  "a hurdle that few rows pass": [
    [...COUNTS, "gamma", "lognormal", "beta"],
    (t) => ({
      rows: [
        ...t.bulk(t.whole(12, 60), { level: t.oneOf(-0.5, 1) }),
        ...t.points().map(({ x, z }) => t.row({ x: x + t.oneOf(0, 2), z }, 0, t.whole(1, 500))),
      ],
      predictors: ["x"],
      hurdle: ["x"],
    }),
  ],
  "a far cluster that the mean or the spread explains": [
    WITH_SPREAD,
    (t) => {
      const count = t.whole(24, 400);
      const cluster = t.cell({ x: t.between(2, 12), z: 0 }, t.sign() * t.between(1, 6), t.whole(1, count / 5));
      return { rows: [...t.bulk(count), ...cluster], predictors: ["x"], dispersion: ["x"] };
    },
    FOR_RIVALS,
  ],
  "a level whose rows are all censored": [
    ["gaussian", "student-t", "lognormal", "weibull"],
    (t) => {
      const rows = t.bulk(t.whole(30, 5000), { d: 0 });
      const limit = rows.map(({ y }) => y).sort((a, b) => a - b)[t.whole(4, rows.length - 1)];
      const censored = rows.map((row) => (row.y >= limit ? { ...row, y: limit, event: 0 } : row));
      return {
        rows: [...censored, { ...t.row({ x: 0, z: 0, d: 1 }, limit, t.whole(1, 10)), event: 0 }],
        predictors: ["x", "d"],
        event: "event",
      };
    },
  ],
  "precise studies that disagree with vague ones": [
    ["gaussian"],
    (t) => {
      const study = (v, eta) => (cells) =>
        t.row({ ...cells, v }, eta(cells) + Math.sqrt(v) * t.random.normal(), t.whole(1, 4));
      const [ofX, gap] = [t.slope(10), t.between(0.5, 6)];
      const precise = t.points().map(study(t.between(1e-5, 1e-2), ({ x }) => ofX * x));
      return {
        rows: [...precise, ...t.points().map(study(t.between(0.1, 2), ({ x }) => gap * (t.sign() - x)))],
        knownVariance: "v",
      };
    },
    FOR_RIVALS,
  ],
  "a slope that differs within and between groups": [
    ["gaussian"],
    (t) => {
      const [spread, within, noise, size] = [
        t.between(0.05, 0.3),
        -t.between(0.2, 1.5),
        t.between(0.02, 0.4),
        t.whole(2, 4),
      ];
      const rows = groups(t, t.whole(4, 7), (level) =>
        t
          .noise(size)
          .map((own) =>
            t.row(
              { x: level + spread * own, z: t.random.normal() },
              level + within * spread * own + noise * t.random.normal(),
            ),
          ),
      );
      return {
        rows,
        ...t.oneOf(
          { randomIntercept: "g" },
          { randomIntercept: "g" },
          { randomSlopes: { g: ["x"] }, predictors: ["x"] },
        ),
      };
    },
    FOR_RIVALS,
  ],
  "the same for counts and classes": [
    ["poisson", "logistic"],
    (t) => {
      const [spread, within, count] = [t.between(0.05, 0.4), -t.between(0.2, 2), t.whole(2, 150)];
      const rows = groups(t, 3, (level) =>
        [-spread, spread].flatMap((own) => {
          const drawn = t.cell(
            { x: level + own },
            1.2 * level + within * own + (t.family === "poisson" ? 2 : 0),
            count,
          );
          return t.family === "poisson" ? [{ ...drawn[drawn.length >> 1], w: Math.ceil(count / 20) }] : drawn;
        }),
      );
      return { rows, predictors: ["x"], randomIntercept: "g" };
    },
  ],
  "an outlying group, and a column that marks it": [
    ["gaussian", "gaussian", "poisson", "logistic"],
    (t) => {
      const count = t.whole(2, 30);
      const rows = groups(t, 3, () => t.cell({ x: 0 }, 0.3 * t.random.normal(), count).slice(0, 2));
      const far = t.family === "gaussian" ? t.cell({ x: 1 }, -t.between(1, 30), count) : [t.oneSided({ x: 1 }, count)];
      return { rows: [...rows, ...far.map((row) => ({ ...row, g: "far" }))], predictors: ["x"], randomIntercept: "g" };
    },
  ],
  "strata that disagree, and a rare level in one": [
    ["cox"],
    (t) => {
      const ofX = t.between(0.2, 2);
      const stratum = (s, sign) => t.bulk(t.whole(12, 400), { s, d: 0, ofX: sign * ofX, level: t.random.normal() });
      const rare = t.oneSided({ x: 0, z: 0, d: 1, s: t.oneOf("a", "b") }, t.whole(1, 8));
      return { rows: [...stratum("a", 1), ...stratum("b", t.oneOf(1, -1)), rare], predictors: ["x", "d"], strata: "s" };
    },
  ],
  "a prior of its own that the data contradict": [
    FAMILIES.filter((family) => family !== "multinomial"),
    (t) => {
      const ofX = t.between(0.3, 2);
      const x = { mean: t.oneOf(-ofX, 0, 3 * ofX), sd: ofX * t.between(0.05, 1) };
      const terms = {
        x: t.oneOf(x, { ...x, inclusion: t.between(0.05, 0.95) }),
        z: { inclusion: t.between(0.01, 0.9) },
      };
      return { rows: t.bulk(t.whole(12, 300), { ofX }), prior: { terms } };
    },
  ],
  "far priors on two columns that are alike": [
    FAMILIES.filter((family) => family !== "multinomial"),
    (t) => {
      const ofX = t.between(0.3, 2);
      const far = () => ({ mean: ofX * t.oneOf(1, -1, 2, 3) * t.between(0.7, 1.4), sd: ofX * t.between(0.03, 0.5) });
      const likeness = t.between(0.3, 3);
      const rows = t.bulk(t.whole(12, 200), { ofX }).map((row) => ({ ...row, z: likeness * row.x + row.z / 2 }));
      return { rows, prior: { terms: { x: far(), z: t.oneOf(far(), { inclusion: t.between(0.01, 0.9) }) } } };
    },
  ],
  "a far prior of its own, among groups": [
    ["gaussian", "gaussian", "poisson", "logistic"],
    (t) => {
      const [ofX, spread, count] = [t.between(0.3, 2), t.between(0.05, 1), t.whole(2, 20)];
      const rows = groups(t, 3, (level) => {
        const effect = t.random.normal() / 2;
        return [level - spread, level + spread].flatMap((x) => t.cell({ x }, effect + ofX * x, count).slice(0, 2));
      });
      const x = { mean: ofX * t.oneOf(-1, 2, 3), sd: ofX * t.between(0.03, 0.5) };
      return { rows, predictors: ["x"], randomIntercept: "g", prior: { terms: { x } } };
    },
  ],
  "a close fit far out in a narrow prior": [
    WITH_SPREAD,
    (t) => {
      const [count, ofX] = [t.whole(12, 80), t.between(1, 3)];
      const gap = ofX * t.between(1, 3);
      const x = { mean: ofX + gap, sd: gap / Math.sqrt(count * t.between(2, 8)) };
      const keys = t.oneOf({}, { alwaysInclude: ["x"] });
      if (t.family !== "gaussian") return { rows: t.bulk(count, { ofX }), prior: { terms: { x } }, ...keys };
      const rows = groups(t, 3, (level) =>
        [level - 0.8, level + 0.8].flatMap((at) => t.cell({ x: at }, ofX * at, Math.ceil(count / 20)).slice(0, 2)),
      );
      return { rows, predictors: ["x"], randomIntercept: "g", prior: { terms: { x } }, ...keys };
    },
  ],
  "a close fit to a few rows, which the prior doubts": [
    FAMILIES,
    (t) => ({
      rows: t.bulk(t.whole(8, 40), { ofX: t.between(0.5, 5) }),
      prior: {
        coefficient: { type: "normal", sd: t.oneOf(t.between(0.03, 0.4), t.between(2, 30)) },
        inclusion: { type: "bernoulli", probability: t.between(1e-6, 0.5) },
      },
    }),
  ],
  "gaps that depend on the response": [
    FAMILIES.filter((family) => family !== "cox"),
    (t) => {
      const [count, gap, share] = [t.whole(16, 200), t.sign() * t.between(0.2, 2.5), t.between(0.15, 0.8)];
      const seen = [...t.cell({ d: "a" }, 0, count), ...t.cell({ d: "b" }, gap, t.whole(4, count))];
      const middle = seen.map(({ y }) => y).sort((a, b) => a - b)[seen.length >> 1];
      const rows = seen.flatMap((row) => {
        const lost = Math.floor(row.w * share * (row.y >= middle ? 1 : 0.3));
        return [
          { ...row, w: row.w - lost },
          { ...row, d: null, w: lost },
        ].filter(({ w }) => w > 0);
      });
      return { rows, predictors: ["d"], missing: "model" };
    },
  ],
};

/** Whether the product must refuse the rows, or has no use for a variable. */
function isDegenerate(rows, family) {
  const seen = new Set(rows.filter(({ y, event }) => event && (y !== 0 || !COUNTS.includes(family))).map(({ y }) => y));
  return seen.size < (["ordinal", "multinomial"].includes(family) ? 3 : 2) || totalOf(rows) < 5;
}

function tableOf(kind, tools, family) {
  const t = withRows(tools, family);
  let made = KINDS[kind][1](t);
  while (isDegenerate(made.rows, family)) made = KINDS[kind][1](t);
  const { rows: distinct, predictors = ["x", "z"], prior = t.anyPrior(), ...keys } = made;
  const isWritten =
    totalOf(distinct) < 1000 &&
    distinct.every(({ w }) => Number.isInteger(w)) &&
    (t.oneOf(true, false) || !!keys.missing);
  const rows = t.random.shuffle(isWritten ? distinct.flatMap((row) => range(row.w).map(() => row)) : distinct);
  const model = {
    ...{ type: "regression", response: "y", family, predictors, prior, ...keys },
    ...(!isWritten && { weights: "w" }),
    ...{ cox: { event: "event" }, "beta-binomial": { trials: "trials" } }[family],
  };
  const names = [
    "y",
    ...predictors,
    model.weights,
    model.event,
    model.knownVariance,
    model.strata,
    "g" in rows[0] && "g",
  ].filter(Boolean);
  const columns = Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])]));
  if (model.trials) columns.trials = rows.map(() => PLAIN_FAMILIES[family].trials);
  return { columns, model };
}

/**
 * Seeds take the kind's families by turns. A figure is wrong if it is off by over 4.5 errors, the reference's included, plus
 * 0.005 for a probability. A parameter is allowed what that much probability would add to it, and a fiftieth of its sd.
 */
export function awkwardTable(kind, seed) {
  const [[families, , draws = 1], tools] = [KINDS[kind], toolsFor(kind, seed)];
  const next = () => tableOf(kind, tools, families[seed % families.length]);
  let { columns, model } = next();
  for (let left = draws - 1; left > 0 && !hasRivalModes(columns, model); left--) ({ columns, model } = next());
  const reference = plainPosterior(columns, model);
  const named = (list, name) => list.find((each) => each.name === name);
  const faultOf = (what, { mean, se }, found, mcse, slack) =>
    Math.abs(found - mean) <= 4.5 * Math.hypot(mcse, se) + slack
      ? []
      : `${what} is ${found?.toPrecision(3)} ± ${mcse?.toPrecision(1)}, not ${mean.toPrecision(3)} ± ${se.toPrecision(1)}`;
  const faultsBy = ({ inclusions, parameters }, result) => [
    ...inclusions.flatMap((exact) => {
      const { probability, mcse } = named(result.variables, exact.name).inclusion;
      return faultOf(`P(${exact.name})`, exact, probability, mcse, 0.005);
    }),
    ...parameters.flatMap((exact) => {
      const { mean, mcse } = named(result.parameters, exact.name);
      return faultOf(exact.name, exact, mean, mcse, 0.02 * exact.sd + 0.005 * exact.ifIncluded);
    }),
  ];
  // Importance sampling now and then errs by far more than it knows, so a dispute goes to a much more precise integral.
  const faultsOf = (result) =>
    faultsBy(reference, result).length > 0 ? faultsBy(plainPosterior(columns, model, EFFORT_IN_DISPUTE), result) : [];
  const checked = reference.worth >= LEAST_WORTH ? reference.inclusions.length + reference.parameters.length : 0;
  return { columns, model, checked, faultsOf: checked ? faultsOf : () => [] };
}
