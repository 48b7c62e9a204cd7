// Integrates a density of up to about ten dimensions, sharing no code with the product. Newton's method finds its modes from
// several starts, t distributions there are refitted to weighted draws (Cappé and others 2008), and the last draws come from
// those, from the first ones, and from a wide defensive one (Hesterberg 1995).

const FREEDOM = 4;
const NUDGE = 1e-4;
const PILOT = { rounds: 3, draws: 300 };
const SHARES = { fitted: 0.8, first: 0.15, defensive: 0.05 };

/** A Lehmer generator, with Box and Muller's normals. */
function generator() {
  let state = 20_011;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

const square = (size, entry) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));

/** The lower triangle L of LLᵀ, or nothing if the matrix is not positive definite. */
function rootOf(matrix, ridge = 0) {
  const root = matrix.map((row) => row.slice());
  for (let i = 0; i < root.length; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i][j] + (i === j ? ridge : 0);
      for (let k = 0; k < j; k++) rest -= root[i][k] * root[j][k];
      if (i === j && !(rest > 0)) return undefined;
      root[i][j] = i === j ? Math.sqrt(rest) : rest / root[j][j];
    }
  }
  return root;
}

/** For a symmetric matrix, with as little added to its diagonal as makes it positive definite. */
export function solverOf(matrix) {
  let root = rootOf(matrix);
  for (let ridge = 0.1; !root && ridge < 1e30; ridge *= 4) root = rootOf(matrix, ridge) && rootOf(matrix, 2 * ridge);
  if (!root) return undefined;
  return (right) => {
    const x = right.slice();
    for (let i = 0; i < x.length; i++) {
      for (let k = 0; k < i; k++) x[i] -= root[i][k] * x[k];
      x[i] /= root[i][i];
    }
    for (let i = x.length - 1; i >= 0; i--) {
      for (let k = i + 1; k < x.length; k++) x[i] -= root[k][i] * x[k];
      x[i] /= root[i][i];
    }
    return x;
  };
}

class StudentT {
  constructor(centre, covariance) {
    Object.assign(this, { centre, covariance, root: rootOf(covariance), scores: centre.slice() });
    const size = centre.length;
    // Γ((4 + d) / 2) / Γ(2), by Γ(x + 1) = x Γ(x).
    let gamma = size % 2 ? Math.sqrt(Math.PI) / 2 : 1;
    for (let x = size % 2 ? 1.5 : 2; x < (FREEDOM + size) / 2; x++) gamma *= x;
    this.peak = this.root.reduce((peak, row, i) => peak / row[i], gamma / (FREEDOM * Math.PI) ** (size / 2));
  }

  draw(random) {
    const { centre, root } = this;
    const scale = Math.sqrt(-2 / Math.log(random.uniform() * random.uniform()));
    const x = centre.slice();
    for (let j = 0; j < x.length; j++) {
      const z = scale * random.normal();
      for (let i = j; i < x.length; i++) x[i] += root[i][j] * z;
    }
    return x;
  }

  squaredDistance(x) {
    const { centre, root, scores } = this;
    let total = 0;
    for (let i = 0; i < x.length; i++) {
      let rest = x[i] - centre[i];
      for (let k = 0; k < i; k++) rest -= root[i][k] * scores[k];
      scores[i] = rest / root[i][i];
      total += scores[i] * scores[i];
    }
    return total;
  }

  density(x) {
    return this.peak * (1 + this.squaredDistance(x) / FREEDOM) ** (-(FREEDOM + x.length) / 2);
  }
}

/** The mode above a start, unless it is one of the `known`. */
function climb(logDensity, start, known) {
  let [x, height, solve] = [start, logDensity(start), undefined];
  for (let steps = 0, gain = Infinity; steps < 60 && gain > 1e-3; steps++) {
    if (known.some(({ t }) => t.squaredDistance(x) < 2)) return undefined;
    const moved = (i, by, j) => logDensity(x.map((at, k) => at + (k === i ? by : 0) + (k === j ? by : 0)));
    const [up, down] = [NUDGE, -NUDGE].map((by) => x.map((_, i) => moved(i, by)));
    const bend = (i, j) => (i === j ? 2 * height - up[i] - down[i] : up[i] + up[j] - height - moved(i, NUDGE, j));
    solve = solverOf(square(x.length, (i, j) => (j <= i ? bend(i, j) / NUDGE ** 2 : 0)));
    if (!solve) return undefined;
    const step = solve(x.map((_, i) => (up[i] - down[i]) / (2 * NUDGE)));
    const [from, before, longest] = [x, height, 2 / Math.max(...step.map(Math.abs))];
    const gains = (size) => {
      const next = from.map((at, i) => at + size * step[i]);
      const reached = logDensity(next);
      if (reached > height) [x, height] = [next, reached];
      return x === next;
    };
    let size = Math.min(1, longest);
    while (size > 1e-9 && !gains(size)) size /= 3;
    while (size >= 1 && size < longest && gains(2 * size)) size *= 2;
    gain = height - before;
  }
  const covariance = square(x.length, (i, j) => Number(i === j)).map(solve);
  if (!rootOf(covariance) || known.some(({ t }) => t.squaredDistance(x) < 2)) return undefined;
  const t = new StudentT(x, covariance);
  return { t, logMass: height - Math.log(t.peak) };
}

const withShare = (parts, share) => {
  const total = parts.reduce((sum, part) => sum + part.share, 0);
  return parts.map((part) => ({ ...part, share: (share * part.share) / total }));
};

/** `start(random)` gives a point to climb from, `starts` times. `sds` are those of the defensive draws about zero. */
export class ImportanceSampler {
  draws = [];
  modes = [];

  constructor({ logDensity, start, starts, sds }) {
    Object.assign(this, { logDensity, sds, random: generator() });
    for (let i = 0; i < starts || (this.modes.length === 0 && i < 50); i++) this.climbFrom(start(this.random));
  }

  climbFrom(start) {
    const mode = climb(this.logDensity, start, this.modes);
    if (mode) this.modes.push(mode);
  }

  /** Ends the search for modes. */
  settle() {
    const { modes, sds } = this;
    /** Laplace's approximation, less a constant for each dimension. Weights are in units of it. */
    this.logUnit = Math.max(...modes.map(({ logMass }) => logMass));
    const near = modes.filter(({ logMass }) => logMass > this.logUnit - 20);
    const widened = ({ centre, covariance }) =>
      new StudentT(
        centre,
        covariance.map((row) => row.map((v) => 5 * v)),
      );
    this.first = near.flatMap(({ t, logMass }) =>
      [t, widened(t)].map((each) => ({ t: each, share: Math.exp((logMass - this.logUnit) / 4) })),
    );
    this.fitted = this.first;
    const wide = square(sds.length, (i, j) => (i === j ? sds[i] ** 2 : 0));
    this.defensive = [
      {
        t: new StudentT(
          sds.map(() => 0),
          wide,
        ),
        share: 1,
      },
    ];
  }

  /** Each part gives its share of the draws, and each draw is weighed against the whole mixture. */
  sample(count) {
    const parts = Object.entries(SHARES).flatMap(([name, share]) => withShare(this[name], share));
    const [draws, offset] = [[], this.random.uniform()];
    for (let i = 0, part = 0, reach = parts[0].share; i < count; i++) {
      while ((i + offset) / count > reach && part < parts.length - 1) reach += parts[++part].share;
      const x = parts[part].t.draw(this.random);
      let density = 0;
      for (const { t, share } of parts) density += share * t.density(x);
      const weight = Math.exp(this.logDensity(x) - this.logUnit) / density;
      draws.push({ x, weight: Number.isFinite(weight) ? weight : 0 });
    }
    return draws;
  }

  /** Steps of weighted EM. A part keeps its old shape so far as few draws speak for a new one. */
  adapt() {
    for (let round = 0; round < PILOT.rounds; round++) {
      const draws = this.sample(PILOT.draws).filter(({ weight }) => weight > 0);
      const claims = this.fitted.map(({ t, share }) => draws.map(({ x }) => share * t.density(x)));
      const totals = draws.map((_, n) => claims.reduce((sum, claim) => sum + claim[n], 0));
      const parts = this.fitted.map(({ t }, k) =>
        refitted(
          t,
          draws,
          draws.map(({ weight }, n) => (weight * claims[k][n]) / totals[n]),
        ),
      );
      this.fitted = withShare(parts, 1).map(({ t, share }) => ({ t, share: share + 0.02 }));
    }
  }

  extend(count) {
    this.draws = this.draws.concat(this.sample(count));
  }
}

function refitted(t, draws, weights) {
  const size = t.centre.length;
  const share = weights.reduce((sum, weight) => sum + weight, 0);
  const worth = 1 / weights.reduce((sum, weight) => sum + (weight / share) ** 2, 0);
  if (!(worth >= 1)) return { t, share: 0 };
  const trust = worth / (worth + 2 * size);
  const centre = t.centre.map(
    (at, i) => (1 - trust) * at + (trust / share) * draws.reduce((sum, { x }, n) => sum + weights[n] * x[i], 0),
  );
  const covariance = t.covariance.map((row) => row.map((entry) => (1 - trust) * entry));
  draws.forEach(({ x }, n) => {
    const weight = (0.8 * trust * weights[n]) / share;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) covariance[i][j] += weight * (x[i] - centre[i]) * (x[j] - centre[j]);
    }
  });
  return { t: rootOf(covariance) ? new StudentT(centre, covariance) : t, share };
}
