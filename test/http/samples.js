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
