// A costly model keeps to maxSeconds. The clock here is moved only by evaluations, each at the cost that the model declares.
import { afterEach, expect, test, vi } from "vitest";
import { fit } from "#src/index.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { CustomDensity } from "#src/models/custom/custom-density.js";
import { MixtureModel } from "#src/models/mixture/mixture-model.js";

const random = new Random("time");
const columns = { g: range(120).map((row) => row % 14), y: range(120).map((row) => 10 * (row % 4) + random.normal()) };
const scale = { prior: "halfnormal(20)" };
const MODELS = {
  mixture: { type: "normal-mixture", response: "y", components: 4 },
  hierarchy: {
    type: "custom",
    parameters: { tau: scale, sigma: scale, a: { by: "g", prior: "normal(0, tau)" } },
    likelihood: "y ~ normal(a[g], sigma)",
  },
};

afterEach(() => vi.restoreAllMocks());

async function secondsOf(model, type, milliseconds, maxSeconds) {
  let now = 0;
  const before = (owner, name, act) => {
    const original = owner.prototype[name];
    vi.spyOn(owner.prototype, name).mockImplementation(function (...inputs) {
      act(this, ...inputs);
      return original.apply(this, inputs);
    });
  };
  const tick = () => {
    now += milliseconds;
  };
  vi.spyOn(performance, "now").mockImplementation(() => now);
  vi.spyOn(MixtureModel.prototype, "nanoseconds", "get").mockReturnValue(1e6 * milliseconds);
  vi.spyOn(CustomDensity.prototype, "nanoseconds", "get").mockReturnValue(1e6 * milliseconds);
  before(MixtureModel, "setTerms", tick);
  before(CustomDensity, "run", (density, purpose) => {
    if (purpose === "report") return;
    density.program(purpose).nanoseconds = 1e6 * milliseconds;
    tick();
  });
  const result = await fit({ columns }, { model, sampler: { type }, run: { seed: 1, maxSeconds } });
  expect(result.diagnostics.converged).toBe(false);
  return now / 1000;
}

/** Evaluations. */
const START = 45;
const CASES = Object.keys(MODELS).flatMap((name) => ["auto", "tempered", "adaptive-pt"].map((type) => [name, type]));

test.each(CASES)("a %s under %s stops at its limit, give or take the start of one chain", async (name, type) => {
  for (const [milliseconds, maxSeconds] of [
    [1, 0.5],
    [5, 4],
    [25, 2],
  ]) {
    const seconds = await secondsOf(MODELS[name], type, milliseconds, maxSeconds);
    vi.restoreAllMocks();
    expect(seconds, `${milliseconds} ms`).toBeGreaterThanOrEqual(maxSeconds);
    expect(seconds, `${milliseconds} ms`).toBeLessThan(maxSeconds + 0.6 + (START * milliseconds) / 1000);
  }
});
