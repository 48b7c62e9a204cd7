/**
 * What to say of a name that is unknown. Names that look alike often mean different things (log1m and log1p, x2 and x3),
 * so one is offered only for a slip of the fingers, or where it is known to mean the same.
 */
import { quote, quoteSome } from "../../spec/errors.js";
import { OPERATIONS } from "../tape/operations.js";
import { DISTRIBUTIONS } from "./distributions.js";

export const SUFFIX = /_(lpdf|lpmf|lcdf|lccdf)$/;

const table = (entries: Record<string, string>): ReadonlyMap<string, string> =>
  new Map(Object.entries(entries).flatMap(([names, way]) => names.split(" ").map((name) => [name, way])));

/** Functions of Stan and R, as they are written here. */
const FUNCTIONS = table({
  "log_sum_exp logSumExp": "logsumexp(a, b)",
  log_mix: "logsumexp(log(theta) + a, log1p(-theta) + b)",
  log_diff_exp: "a + log1m_exp(b - a)",
  log1m: "log1p(-x)",
  log_inv_logit: "-log1p_exp(-x)",
  log1m_inv_logit: "-log1p_exp(x)",
  "plogis expit ilogit invlogit sigmoid": "inv_logit(x)",
  qlogis: "logit(p)",
  inv_cloglog: "1 - exp(-exp(x))",
  "Phi pnorm": "exp(normal_lcdf(x, 0, 1)) for the standard normal's distribution function",
  ln: "log(x)",
  pi: "pi, with no brackets",
  I: "the expression alone",
  square: "x^2",
  inv: "1 / x",
  inv_sqrt: "1 / sqrt(x)",
  fabs: "abs(x)",
  "fmin pmin": "min(a, b)",
  "fmax pmax": "max(a, b)",
  ceiling: "ceil(x)",
  "if if_else": "ifelse(test, a, b)",
  "var variance": "sd(x)^2",
  scale: "(x - mean(x)) / sd(x)",
  tgamma: "exp(lgamma(x))",
  lfactorial: "lgamma(x + 1)",
  lchoose: "-log(n + 1) - lbeta(k + 1, n - k + 1)",
  dot_product: "dot(a, b)",
  c: "a list, as in [a, b]",
  softmax: "exp(v) / sum(exp(v))",
  "factor as_factor": 'a parameter with "by" set to the column, as in a[group]',
});

/** Their distributions, with the arguments that make them the same. */
const LAWS = table({
  std_normal: "normal(0, 1)",
  "gaussian norm": "normal(mean, sd)",
  dnorm: "normal(mean, sd). The second argument in BUGS and JAGS is a precision, so there sd is 1 / sqrt(precision)",
  dlnorm: "lognormal(meanlog, sdlog). In BUGS and JAGS, sdlog is 1 / sqrt(precision)",
  "t dt student": "student_t(degrees of freedom, location, scale)",
  "half_cauchy halfcauchy": 'the prior cauchy(0, scale) with "lower": 0',
  "half_student_t half_t halft": 'the prior student_t(degrees of freedom, 0, scale) with "lower": 0',
  laplace: "double_exponential(location, scale)",
  "dunif unif": "uniform(lower, upper)",
  dexp: "exponential(rate)",
  dgamma: "gamma(shape, rate)",
  inverse_gamma: "inv_gamma(shape, scale)",
  chi_square: "gamma(nu / 2, 0.5)",
  dbeta: "beta(a, b)",
  beta_proportion: "beta(mu * kappa, (1 - mu) * kappa)",
  dweibull: "weibull(shape, scale)",
  dbern: "bernoulli(probability)",
  "dbinom dbin": "binomial(trials, probability)",
  dpois: "poisson(mean)",
  neg_binomial: "neg_binomial_2(alpha / beta, alpha) for Stan's neg_binomial(alpha, beta)",
  "dnbinom negative_binomial": "neg_binomial_2(mean, size), whose variance is mean + mean^2 / size",
  neg_binomial_2_log: "neg_binomial_2(exp(eta), phi)",
  "multi_normal_cholesky dmnorm": "multi_normal(means, sds, R), where R is a correlation matrix",
  "lkj_corr lkj_corr_cholesky": "lkj(eta)",
  discrete_range: "discrete_uniform(lower, upper)",
  dcat: "categorical(p)",
  "ddirch ddirich": "dirichlet(alpha)",
});

/** The distributions that take lists or another distribution, with how each is written. */
const COMPOUND = table({
  categorical: "categorical(p)",
  categorical_logit: "categorical_logit(v)",
  ordered_logistic: "ordered_logistic(eta, cuts)",
  truncated: "truncated(normal(m, s), lower, upper)",
  dirichlet: "dirichlet(alpha), for a vector",
  multi_normal: "multi_normal(means, sds, R), for a vector",
  lkj: "lkj(eta), as the prior of a correlation matrix",
  gp: 'gp(mean, kernel, variance), as a likelihood or as the prior of a vector with a "by"',
});
const LAW_NAMES = [...DISTRIBUTIONS.keys(), ...COMPOUND.keys()];

const folded = (name: string): string => name.slice(0, 100).toLowerCase().replaceAll("_", "");

function isSwap(a: string, b: string): boolean {
  const i = [...a].findIndex((letter, place) => letter !== b[place]);
  return a === b || (i >= 0 && a[i + 1] !== undefined && a.slice(0, i) + a[i + 1] + a[i] + a.slice(i + 2) === b);
}

/** One letter too many, and not the first, which as in lnormal may say something. */
function hasExtraLetter(long: string, short: string): boolean {
  const without = (i: number): string => long.slice(0, i) + long.slice(i + 1);
  return short.length > 1 && [...long].some((letter, i) => i > 0 && /[a-z]/.test(letter) && without(i) === short);
}

/** The one known name that differs by case, underscores, two letters that changed places or, if allowed, one letter. */
function slipFor(name: string, known: readonly string[], byOneLetter: boolean): string | undefined {
  const [given, digits] = [folded(name), name.replace(/\D/g, "")];
  const near = known.filter((each) => {
    const other = folded(each);
    if (each.replace(/\D/g, "") !== digits) return false;
    return isSwap(given, other) || (byOneLetter && (hasExtraLetter(given, other) || hasExtraLetter(other, given)));
  });
  return near.length === 1 ? near[0] : undefined;
}

export function unknownValue(name: string, known: readonly string[]): string {
  const slip = slipFor(name, known, true);
  const way = slip ? `Did you mean ${quote(slip)}?` : `Known names are ${quoteSome(known, 20)}.`;
  return `The name ${quote(name)} is unknown. ${way}`;
}

function wayToLaw(stem: string, suffix: string): string | undefined {
  if (COMPOUND.has(stem)) return `It cannot stand here. Write ${COMPOUND.get(stem)}.`;
  const same = LAWS.get(stem);
  if (same) return `Write ${same}${suffix && `, as NAME${suffix}(x, ...)`}.`;
  const slip = slipFor(stem, LAW_NAMES, true);
  return slip && `Did you mean ${quote(slip + suffix)}?`;
}

const ALL_LAWS = `The distributions are ${LAW_NAMES.join(", ")}.`;

export function unknownDistribution(name: string): string {
  return `The distribution ${quote(name)} is unknown. ${wayToLaw(name.replace(/_lp[dm]f$/, ""), "") ?? ALL_LAWS}`;
}

function wayToFunction(name: string): string {
  if (FUNCTIONS.has(name)) return `Write ${FUNCTIONS.get(name)}.`;
  // R's gamma, beta and logistic are functions of other kinds, and its dnorm is no logarithm.
  if (name === "gamma") return "The gamma function is exp(lgamma(x)), and the log density is gamma_lpdf.";
  if (name === "beta") return "The beta function is exp(lbeta(a, b)), and the log density is beta_lpdf.";
  if (name === "logistic") return "The logistic curve is inv_logit(x), and the log density is logistic_lpdf.";
  if (name === "gp" || name === "lkj") return `Write ${COMPOUND.get(name)}.`;
  if (LAW_NAMES.includes(name)) return `For its log density, write ${name}_lpdf(x, ...).`;
  if (LAWS.has(name)) return `Write ${LAWS.get(name)}. NAME_lpdf(x, ...) is the logarithm of its density.`;
  const [, stem, suffix] = name.match(/^(.+)(_l?u?p[dm]f|_l?c?cdf|_rng)$/) ?? [];
  if (suffix === "_rng") return "Expressions make no random draws. A model with likelihood predicts new outcomes.";
  if (stem && SUFFIX.test(suffix)) return wayToLaw(stem, suffix) ?? ALL_LAWS;
  if (DISTRIBUTIONS.has(stem)) {
    const logarithm = `${stem}_l${suffix.replace(/^_l?u?/, "")}(x, ...)`;
    return `Write ${suffix.startsWith("_l") ? logarithm : `exp(${logarithm})`}.`;
  }
  const names = [...OPERATIONS.keys()].filter((each) => /^\w+$/.test(each)).concat("sum", "mean", "sd", "dot", "lag");
  const slip = slipFor(name, names, false);
  if (slip) return `Did you mean ${quote(slip)}?`;
  return `The functions are ${names.join(", ")}, and each distribution's NAME_lpdf, NAME_lcdf and NAME_lccdf.`;
}

export function unknownFunction(name: string): string {
  return `The function ${quote(name)} is unknown. ${wayToFunction(name)}`;
}
