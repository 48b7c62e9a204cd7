// Generated tables and jobs for the service's tests and benchmarks.

/** Seeded uniform numbers in (0, 1), from the Park-Miller generator. */
export function uniforms(seed) {
  let state = 1 + ((seed * 7919 + 12_345) % 2_147_483_646);
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

/** A CSV of x1, x2, ... and y. x1 and x2 have the coefficients 2 and -1.5, x3 has 0.25, and the rest have none. */
export function sampleCsv({ rows = 120, columns = 5, binary = false, seed = 1, digits = 4 } = {}) {
  const uniform = uniforms(seed);
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const lines = Array.from({ length: rows }, () => {
    const x = Array.from({ length: columns }, () => Number(normal().toFixed(digits)));
    const signal = 2 * x[0] - 1.5 * x[1] + 0.25 * x[2];
    const isPositive = uniform() < 1 / (1 + Math.exp(-signal));
    return `${x},${binary ? (isPositive ? "yes" : "no") : (signal + normal()).toFixed(digits)}\n`;
  });
  return `${Array.from({ length: columns }, (_, i) => `x${i + 1}`)},y\n${lines.join("")}`;
}

export const CSV = sampleCsv();
export const MODEL = { type: "regression", response: "y" };

export function sampleJob(run = {}, rest = {}) {
  return { data: { csv: CSV }, model: MODEL, run: { seed: 1, ...run }, ...rest };
}

/** A CSV with a factor, a gap, and responses of each family: y, yes, and count with its logExposure. */
export function mixedCsv(rows = 60) {
  const uniform = uniforms(2);
  const lines = sampleCsv({ rows, columns: 3, digits: 2 }).trim().split("\n");
  const extras = (line, i) => {
    const x = Number.parseFloat(line);
    return [
      "abc"[i % 3],
      i === 7 ? "NA" : i % 4,
      x > 4 * uniform() - 2,
      Math.floor(4 * uniform() * Math.exp(x / 2)),
      (i % 5) / 10,
    ];
  };
  return [
    `${lines[0]},group,dose,yes,count,logExposure`,
    ...lines.slice(1).map((line, i) => `${line},${extras(line, i)}`),
  ].join("\n");
}

/** A small job, without its `run`, for each sampler of each kind of model, and for each family and prior. */
export function jobsOfEveryKind() {
  const data = { csv: mixedCsv() };
  const regression = (response, rest) => ({ ...MODEL, response, predictors: ["x1", "x2", "group", "dose"], ...rest });
  const [gaussian, logistic] = [regression("y"), regression("yes", { missing: "impute" })];
  const poisson = regression("count", { family: "poisson", offset: "logExposure" });
  const zellner = regression("y", { prior: { coefficient: { type: "g" } } });
  const mixture = { type: "normal-mixture", response: "y", components: 2 };
  const parameters = { a: { prior: "normal(0, 2)" }, s: { prior: "halfnormal(2)" } };
  const custom = { type: "custom", parameters, likelihood: "y ~ normal(a * x1, s)" };
  const density = { type: "custom", parameters: { x: { initial: 0 } }, logDensity: "-(x^2 - 4)^2" };

  const piloted = ["gvs", "kuo-mallick", "rjmcmc", "ssvs"].map((type) => ({ type, pilotIterations: 100 }));
  const thesis = [
    { type: "adaptive-pt", rungs: 4 },
    { type: "pt", inverseTemperatures: [1, 0.3], proposalVariances: [0.05, 0.2] },
    { type: "adaptive-metropolis" },
  ];
  const jobs = (name, model, samplers, rest = { data }) =>
    samplers
      .map((sampler) => (sampler.type ? sampler : { type: sampler }))
      .map((sampler) => ({ name: `${name} by ${sampler.type}`, model, sampler, ...rest }));
  const validation = { folds: 2, baselines: ["lasso", "stepwise"] };
  return [
    ...jobs("gaussian", gaussian, ["auto", "tempered", "adaptive-ims"]),
    ...jobs("logistic", logistic, ["auto", "tempered", "adaptive-ims", "adaptive-gvs", ...piloted]),
    ...jobs("poisson", poisson, ["auto"]),
    ...jobs("g-prior", zellner, ["auto"]),
    ...jobs("cross-validated", logistic, ["auto"], { data, validation }),
    ...jobs("mixture", mixture, ["auto", ...thesis]),
    ...jobs("custom", custom, ["auto", ...thesis]),
    ...jobs("density", density, ["auto"], {}),
  ];
}

/** A job that no machine finishes while a test looks on. */
export const endlessJob = (run, rest) => sampleJob({ iterations: 900_000_000, ...run }, rest);

/** A job of fixed length that takes about `seconds` on one thread of the service behind `api`, whatever its speed. */
export async function jobLasting(api, seconds, request = sampleJob({}, { sampler: { type: "adaptive-ims" } })) {
  const withRun = (run) => ({ ...request, run: { ...request.run, ...run } });
  for (let iterations = 500; ; iterations *= 4) {
    const { id, result } = await api.run(withRun({ iterations }));
    await api.delete(`/v1/jobs/${id}`);
    if (result.cpuSeconds < Math.max(0.3, seconds / 20)) continue;
    return withRun({ iterations: Math.ceil((iterations * seconds) / result.cpuSeconds) });
  }
}
