// The mixture of six normals from chapter 3 of Araki's thesis: generated data, and the thesis's priors for them.
import { Random } from "#src/math/random.js";
import { quantileOfSorted, variance } from "#src/math/statistics.js";

export const MEANS = [-8, -3, 1, 4, 8, 13];
const SDS = [1.5, 0.5, 0.5, 0.5, 0.5, 1.5];
const ROWS = 150;

export function sixNormals() {
  const random = new Random("six normals");
  const values = Float64Array.from({ length: ROWS }, () => {
    const k = random.below(MEANS.length);
    return MEANS[k] + SDS[k] * random.normal();
  });
  const prior = {
    mean: { mean: quantileOfSorted(values.toSorted(), 0.5), sd: 2 * Math.sqrt(variance(values)) },
    variance: { shape: 12, rate: 10 },
    concentration: 1,
  };
  return {
    table: { rows: ROWS, columns: [{ name: "y", type: "number", values }] },
    model: { type: "normal-mixture", response: "y", components: MEANS.length, prior },
  };
}
