// One model of a small regression as a density on unbounded coordinates, with none of the product's code. It takes a normal
// coefficient prior, three classes, exchangeable factors of three levels, one grouping, strata, and gaps in a lone two-level factor.
import { solverOf } from "./importance-sampling.js";
import { PLAIN_FAMILIES } from "./plain-families.js";
import { concaveGroup, normalGroup, partialLikelihood, rowDensityOf } from "./plain-likelihood.js";
import { sumOf } from "./plain-regression.js";
import { MEASURED } from "./plain-table.js";

/** A concave density needs few. */
export const FEW_STARTS = 2;
const MANY_STARTS = 12;

const halfNormal = (log) => log - Math.exp(2 * log) / 2;

/** The coordinates that every model has, each with its prior's `sd` or with a `logPrior`, and where climbs start. */
function commonOf({ family, zeroInflation, hurdle, knownVariance, randomIntercept, randomSlopes, missing }) {
  const { names = [], hasIntercept = true } = PLAIN_FAMILIES[family];
  const noise = knownVariance ? halfNormal : (log) => -0.02 * log - 1e-4 * Math.exp(-2 * log);
  const intercept = { logPrior: (x) => -(x * x) / 200, sd: 10, from: 0 };
  const scale = { logPrior: halfNormal, sd: 2, from: -1 };
  return Object.entries({
    intercept: hasIntercept && intercept,
    second: family === "multinomial" && intercept,
    sigma: names[0] === "sigma" && { ...scale, logPrior: noise },
    spread: names[0] === "shape" && scale,
    cut: family === "ordinal" && intercept,
    gap: family === "ordinal" && { ...scale, logPrior: (log) => log },
    zero: (zeroInflation || hurdle) && { logPrior: (x) => -2 * Math.log(Math.cosh(x / 2)), sd: 2, from: 0 },
    share: missing === "model" && { logPrior: (x) => -(x * x) / 2, sd: 1, from: 0 },
    tau: (randomIntercept || randomSlopes) && scale,
    slopeSd: randomSlopes && scale,
    // LKJ(2) is 1 - ρ², and so is the Jacobian of ρ = tanh x.
    correlation: randomSlopes && { logPrior: (x) => -4 * Math.log(Math.cosh(x)), sd: 1, from: 0 },
  }).flatMap(([name, coordinate]) => (coordinate ? [{ name, ...coordinate }] : []));
}

/** Two differences from the first class have correlation 1/2. */
const byClass = (a, b) => [a, (a + Math.sqrt(3) * b) / 2];

export class PlainModel {
  constructor(table, spec, variables) {
    const [common, classes] = [commonOf(spec), spec.family === "multinomial" ? 2 : 1];
    const columns = variables.flatMap(({ part, columns }) => columns.map((column) => ({ ...column, part })));
    Object.assign(this, table, { spec, variables, common, classes, columns, rowDensity: rowDensityOf(spec) });
    this.at = Object.fromEntries(common.map(({ name }, i) => [name, i]));
    this.names = [...common, ...columns].map(({ name }) => name);
    this.sds = [...common.map(({ sd }) => sd), ...new Array(classes * columns.length).fill(1)];
    const isPlain =
      !spec.zeroInflation &&
      !spec.dispersion &&
      !spec.knownVariance &&
      !this.groups &&
      !spec.missing &&
      !spec.prior?.terms;
    this.starts = isPlain && this.at.spread === undefined && spec.family !== "student-t" ? FEW_STARTS : MANY_STARTS;
  }

  /** The working coefficients, by class and then by column, and the family's own parameters. */
  unpack(x) {
    const { at, classes } = this;
    let [slopes, next] = [[], this.common.length];
    for (const { columns, effects } of this.variables) {
      const end = next + classes * columns.length;
      slopes.push(...effects(x.slice(next, end)));
      next = end;
    }
    let intercepts = [x[at.intercept] ?? 0];
    if (classes === 1) slopes = [slopes];
    else {
      const pairs = this.columns.map((_, j) => byClass(slopes[2 * j], slopes[2 * j + 1]));
      [intercepts, slopes] = [byClass(x[0], x[1]), [0, 1].map((k) => pairs.map((pair) => pair[k]))];
    }
    let own = [at.sigma === undefined ? Math.exp(-2 * (x[at.spread] ?? 0)) : Math.exp(x[at.sigma])];
    if (at.cut !== undefined) own = [x[at.cut], x[at.cut] + Math.exp(x[at.gap])];
    return { intercepts, slopes, own };
  }

  logDensity = (x) => {
    const { at, rows, columns, common, classes } = this;
    const { intercepts, slopes, own } = this.unpack(x);
    let total = at.cut === undefined ? 0 : -(own[1] ** 2) / 200;
    for (let i = 0; i < x.length; i++)
      total += i < common.length ? common[i].logPrior(x[i]) : -(x[i] * x[i] + Math.log(2 * Math.PI)) / 2;
    const zero = at.zero === undefined ? 0 : x[at.zero];
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      row.zero = zero;
      row.dispersion = 0;
      for (let k = 0; k < classes; k++) {
        let eta = intercepts[k];
        for (let j = 0; j < columns.length; j++) {
          const term = slopes[k][j] * columns[j].x[i];
          if (columns[j].part === "eta") eta += term;
          else if (columns[j].part === "zero") row.zero += term;
          else row.dispersion += term;
        }
        row.eta[k] = eta;
      }
    }
    return total + (at.share === undefined ? this.logLikelihood(x, own) : this.withGaps(x[at.share], slopes, own));
  };

  /** The second level of d has these log odds. A row with a gap is summed over both levels. */
  withGaps(logOdds, slopes, own) {
    const { rows, rowDensity, columns } = this;
    const logShares = [logOdds, -logOdds].map((x) => -Math.log1p(Math.exp(x)));
    let total = 0;
    for (const row of rows) {
      const at = (level) => {
        const eta = row.eta.map(
          (value, k) => value + (columns[0] ? (slopes[k][0] * (level - columns[0].centre)) / columns[0].scale : 0),
        );
        return logShares[level] + rowDensity({ y: row.y, eta }, own);
      };
      const [a, b] =
        row.cells.d === null
          ? [at(0), at(1)]
          : [logShares[Number(row.cells.d === "b")] + rowDensity(row, own), -Infinity];
      total += row.weight * (Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b))));
    }
    return total;
  }

  logLikelihood(x, own) {
    const { at, rows, groups, rowDensity, spec } = this;
    if (spec.family === "cox") return sumOf(this.strata.map(partialLikelihood));
    let total = 0;
    if (!groups) {
      for (const row of rows) total += row.weight * rowDensity(row, own);
      return total;
    }
    const [tau, slopeSd, angle] = [Math.exp(x[at.tau]), Math.exp(x[at.slopeSd] ?? -Infinity), x[at.correlation] ?? 0];
    const root = [tau, slopeSd * Math.tanh(angle), slopeSd / Math.cosh(angle)];
    for (const { members, copies } of groups)
      total +=
        copies *
        (spec.family === "gaussian" ? normalGroup(members, own[0], root) : concaveGroup(members, rowDensity, own, tau));
    return total;
  }

  /** Anywhere plausible or, for a measurement, at a least-squares fit that a few of the rows decide. */
  start = (random) => {
    const { rows, columns, common, spec } = this;
    const x = this.sds.map((_, i) =>
      i < common.length ? common[i].from + 1.5 * random.normal() : 0.5 * random.normal(),
    );
    // The data may lie anywhere between a prior's mean and zero, however many of its sds that is.
    for (const [j, { mean, sd }] of columns.entries())
      if (mean && random.uniform() < 0.7) x[common.length + j] -= (random.uniform() * mean) / sd;
    if (!MEASURED.includes(spec.family) || random.uniform() < 0.25) return x;
    const design = [
      rows.map(() => 1),
      ...columns.map((column) => column.x.map((value) => (column.part === "eta" ? value : 0))),
    ];
    const weights = rows.map(({ weight, value }) =>
      Number.isFinite(value) ? weight * Math.exp(4 * random.normal()) : 0,
    );
    const product = (a, b) => sumOf(weights.map((weight, i) => weight && weight * a[i] * b[i]));
    const solve = solverOf(design.map((a) => design.map((b) => product(a, b) + (a === b))));
    const [intercept, ...slopes] = solve(
      design.map((a) =>
        product(
          a,
          rows.map(({ value }) => value),
        ),
      ),
    );
    return [
      intercept,
      x[1] - 1,
      ...x.slice(2, common.length),
      ...slopes.map((slope, j) => (slope && (slope - columns[j].mean) / columns[j].sd) || x[common.length + j]),
    ];
  };

  /** Calls `add(name, value)` for each parameter as it is reported. A shape is left out, since it may have no mean. */
  report(x, add) {
    const { at, centre, scale, columns, classes } = this;
    const { intercepts, slopes, own } = this.unpack(x);
    for (let k = 0; k < classes; k++) {
      let shift = 0;
      columns.forEach((column, j) => {
        const slope = (slopes[k][j] / column.scale) * (column.part === "eta" ? scale : 1);
        if (column.part === "eta") shift += slope * column.centre;
        add(classes > 1 ? `${column.name}@${k + 1}` : column.name, slope);
      });
      if (at.intercept !== undefined)
        add(classes > 1 ? `(Intercept)@${k + 1}` : "(Intercept)", centre + scale * intercepts[k] - shift);
      if (at.cut !== undefined) for (const i of [0, 1]) add(`cut[${i}|${i + 1}]`, own[i] + shift);
    }
    if (at.sigma !== undefined) add("sigma", scale * own[0]);
    if (at.tau !== undefined) add("sd(g)", scale * Math.exp(x[at.tau]));
    if (at.correlation !== undefined) add("cor(x|g)", Math.tanh(x[at.correlation]));
  }
}
