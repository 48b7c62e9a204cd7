// A small table on the working scale, from the manual's definitions and with none of the product's code. The response is y,
// and any weights, events, variances and groups are w, event, v and g. Strata are s, and only the two-level factor d has gaps.
import { sumOf } from "./plain-regression.js";

export const MEASURED = ["gaussian", "student-t", "lognormal", "weibull"];
const LOGGED = ["lognormal", "weibull", "gamma"];

function momentsOf(values, weights) {
  const centre = sumOf(values.map((value, i) => weights[i] && weights[i] * value)) / sumOf(weights);
  const squares = sumOf(values.map((value, i) => weights[i] && weights[i] * (value - centre) ** 2));
  return { centre, scale: Math.sqrt(squares / (sumOf(weights) - 1)) };
}

export function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

/** The distinct rows, with their weights and their `cells` by name. */
function rowsOf(columns, { family, weights }) {
  const { w, ...rest } = columns;
  const all = rest.y.map((_, i) => Object.fromEntries(Object.entries(rest).map(([name, cells]) => [name, cells[i]])));
  const weightOf = new Map(all.map((cells, i) => [cells, weights ? w[i] : 1]));
  const rows = [...groupBy(all, (cells) => JSON.stringify(cells)).values()].map((same) => ({
    cells: same[0],
    weight: sumOf(same.map((each) => weightOf.get(each))),
  }));
  const isLogged = LOGGED.includes(family);
  const values = rows.map(({ cells }) => (isLogged ? Math.log(cells.y) : cells.y));
  const moments = momentsOf(
    values,
    rows.map(({ weight }, i) => (Number.isFinite(values[i]) ? weight : 0)),
  );
  const [centre, scale] = MEASURED.includes(family)
    ? [moments.centre, moments.scale]
    : [isLogged ? moments.centre : 0, 1];
  const working = rows.map(({ cells, weight }, i) => {
    const value = (values[i] - centre) / scale;
    const [y, isCensored, variance] = [isLogged ? Math.exp(value) : value, cells.event === 0, cells.v / scale ** 2];
    return {
      cells,
      weight,
      value,
      y,
      isCensored,
      variance,
      along: 0,
      eta: family === "multinomial" ? [0.5, 0.5] : [0.5],
      zero: 0.5,
      dispersion: 0.5,
    };
  });
  return { rows: working.sort((a, b) => b.y - a.y), centre, scale };
}

/** A variable's centred columns, each over its `scale`. `effects` turns standard normals into their coefficients. */
function variableOf(name, part, { rows, scale: ofResponse }, { prior = {}, alwaysInclude = [] }) {
  const [cells, sd] = [rows.map((row) => row.cells[name]), prior.coefficient?.sd ?? 1];
  const levels = cells.some((cell) => typeof cell === "string")
    ? [...new Set(cells)].filter(Boolean).sort().slice(1)
    : [undefined];
  const isExchangeable =
    levels.length === 2 && (prior.factor ?? (prior.coefficient ? "dummies" : "exchangeable")) !== "dummies";
  const suffix = part === "eta" ? "" : `@${part}`;
  const own = prior.terms?.[name + suffix] ?? {};
  const columns = levels.map((level) => {
    const raw = level ? cells.map((cell) => Number(cell === level)) : cells;
    const { centre, scale: spread } = momentsOf(
      raw,
      rows.map(({ weight }, i) => (cells[i] === null ? 0 : weight)),
    );
    const scale = isExchangeable ? 1 : spread;
    return {
      name: `${name}${level ? `[${level}]` : ""}${suffix}`,
      centre,
      scale,
      x: raw.map((value, i) => (cells[i] === null ? 0 : (value - centre) / scale)),
      mean: ((own.mean ?? 0) * scale) / ofResponse,
      sd: own.sd ? (own.sd * scale) / ofResponse : sd,
    };
  });
  // With a half-normal τ summed out, the length of two contrasts is exponential, as |z|² / 2 is.
  const exchangeable = ([a, b]) => [2 * a, a + Math.sqrt(3) * b].map((z) => (sd * z * Math.hypot(a, b)) / Math.sqrt(8));
  const effects = isExchangeable
    ? exchangeable
    : (z) => z.map((each, i) => columns[i % columns.length].mean + columns[i % columns.length].sd * each);
  return {
    name: name + suffix,
    part,
    columns,
    effects,
    chance: own.inclusion,
    isFree: !alwaysInclude.includes(name + suffix),
  };
}

/** The grouping is g, and its slope is on x. Groups with the same rows are integrated once. */
function groupsOf(rows) {
  const { centre, scale } = momentsOf(
    rows.map(({ cells }) => cells.x),
    rows.map(({ weight }) => weight),
  );
  for (const row of rows) row.along = (row.cells.x - centre) / scale;
  const keyOf = (members) =>
    members
      .map(({ cells, weight }) => JSON.stringify({ ...cells, g: weight }))
      .sort()
      .join();
  const same = groupBy(groupBy(rows, ({ cells }) => cells.g).values(), keyOf);
  return [...same.values()].map((all) => ({ members: all[0], copies: all.length }));
}

export function readTable(columns, spec) {
  const table = rowsOf(columns, spec);
  if (spec.randomIntercept || spec.randomSlopes) table.groups = groupsOf(table.rows);
  if (spec.family === "cox") table.strata = [...groupBy(table.rows, ({ cells }) => cells.s).values()];
  const listed = { eta: spec.predictors, zero: spec.zeroInflation ?? spec.hurdle, dispersion: spec.dispersion };
  const variables = Object.entries(listed).flatMap(([part, names]) =>
    Array.isArray(names) ? names.map((name) => variableOf(name, part, table, spec)) : [],
  );
  return { table, variables };
}
