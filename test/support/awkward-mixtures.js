// Seeded mixtures whose main mode is easy to miss, and the check of a result's evidence against an independent one.
import { mean, range, variance } from "#src/math/statistics.js";
import { toolsFor } from "./awkward-tools.js";
import { mixtureEvidence } from "./mixture-evidence.js";

/** A reference with a larger standard error than this checks nothing. */
const LARGEST_ERROR = 0.15;

function withClusters(tools) {
  const { random, between, whole } = tools;
  const cluster = (rows, at, sd) => range(rows).map(() => at + sd * random.normal());
  /** Unit normals in a line from 0. */
  const bulk = (count, gap = between(3, 9)) => range(count).map((k) => cluster(whole(60, 400), k * gap, 1));
  return { ...tools, cluster, bulk };
}

/** Each gives the rows in their true `groups`, the number of `components` to fit, and any `rate` of the variances' prior. */
export const KINDS = {
  "a mixture with one far value": (t) => {
    const components = t.oneOf(2, 2, 3);
    return { groups: [...t.bulk(components), [t.oneOf(-1, 1) * t.between(20, 150)]], components };
  },
  "a mixture with far values on both sides": (t) => ({
    groups: [
      ...t.bulk(2),
      t.cluster(t.whole(1, 3), t.between(20, 100), 3),
      t.cluster(t.whole(1, 3), -t.between(10, 100), 3),
    ],
    components: t.oneOf(2, 3),
  }),
  "a mixture with a tiny component": (t) => ({
    groups: [...t.bulk(2), t.cluster(t.whole(2, 8), -t.between(5, 30), t.between(0.05, 1))],
    components: t.oneOf(2, 3),
  }),
  "a mixture with a wide, light component": (t) => ({
    groups: [...t.bulk(2), t.cluster(t.whole(5, 40), 2, t.between(5, 40))],
    components: t.oneOf(2, 3),
  }),
  "a mixture with a narrow component inside a wide one": (t) => ({
    groups: [...t.bulk(t.oneOf(1, 2)), t.cluster(t.whole(15, 60), t.random.normal(), t.between(0.005, 0.1))],
    components: 2,
    rate: t.between(1e-4, 1e-2),
  }),
  "a mixture with tied values": (t) => ({
    groups: [...t.bulk(2), t.cluster(t.whole(8, 60), t.oneOf(0, 2, -4), 0)].map((rows) =>
      rows.map((y) => +y.toFixed(1)),
    ),
    components: t.oneOf(2, 3),
    rate: t.oneOf(undefined, 0.01),
  }),
  "a mixture with a component to spare": (t) => {
    const components = t.oneOf(2, 3);
    return { groups: t.bulk(components - 1).map((rows) => rows.slice(0, 100)), components };
  },
  "a mixture with too few components": (t) => {
    const components = t.oneOf(2, 3);
    return { groups: t.bulk(components + 1, t.between(5, 12)), components };
  },
};

export function awkwardTable(kind, seed) {
  const tools = withClusters(toolsFor(kind, seed));
  const { groups, components, rate } = KINDS[kind](tools);
  const y = tools.random.shuffle(groups.flat());
  const sd = Math.sqrt(variance(y));
  const prior = {
    mean: { mean: mean(y), sd: 2 * sd },
    variance: { shape: 3, rate: rate ?? (sd / components) ** 2 },
    concentration: 1,
  };
  // The reference is told where each of the true groups is, with the other rows in the other components.
  const partOf = (rows) => ({
    m: mean(rows),
    v: variance(rows) || prior.variance.rate / 30,
    w: rows.length / y.length,
  });
  const hints = groups.map((own) => {
    const rest = groups.filter((each) => each !== own).sort((a, b) => b.length - a.length);
    return [own, ...rest.slice(0, components - 2), rest.slice(components - 2).flat()].map(partOf);
  });
  const exact = mixtureEvidence(y, components, prior, hints);
  const checked = Number(exact.se < LARGEST_ERROR);
  const faultsOf = ({ logEvidence }) => {
    const { estimate, se } = logEvidence ?? {};
    const isRight = Math.abs(estimate - exact.logEvidence) <= 4.5 * Math.hypot(se, exact.se) + 0.05;
    return isRight || !checked ? [] : [`the evidence is ${estimate} ± ${se}, not ${exact.logEvidence} ± ${exact.se}`];
  };
  return { columns: { y }, model: { type: "normal-mixture", response: "y", components, prior }, checked, faultsOf };
}
