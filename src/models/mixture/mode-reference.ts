/**
 * A density q over a mixture's unlabelled components, with a Student t at each known mode:
 *
 *     q(θ) = Σₘ wₘ t(θ matched to mode m; μₘ, Lₘ),
 *
 * where μ and L are Laplace's, and w is in proportion to the square root of Laplace's mass, so that a mode that it
 * underrates is still tried. A draw whose own labels are not the matched ones is discarded, so ∫ q is the share kept.
 */
import { MultivariateT } from "../../math/multivariate-t.js";
import type { Random } from "../../math/random.js";
import { logSumExp } from "../../math/special.js";
import { range } from "../../math/statistics.js";
import { newPoint, type Point, temperedLogDensity } from "../density.js";
import { FittedNormal } from "../modes/fitted-normal.js";
import type { FoundModes } from "../modes/mode-search.js";
import type { Components } from "./mixture-model.js";
import type { OrderedMixtureDensity } from "./ordered-density.js";

/** A mode whose log w is further than this below the largest would never be drawn. */
const NEGLIGIBLE = 10;

export class ModeReference {
  private readonly parts: { normal: FittedNormal; logWeight: number; logConstant: number }[];
  private readonly student: MultivariateT;
  private readonly point: Point;
  private readonly z: Float64Array;
  private readonly labels: number[];

  /** `density` does not keep its means in order. */
  constructor(
    private readonly density: OrderedMixtureDensity,
    { modes, pattern }: FoundModes,
  ) {
    const d = density.dimension;
    this.student = new MultivariateT(d + 4, d);
    [this.point, this.z, this.labels] = [newPoint(d), new Float64Array(d), range((d + 1) / 3)];
    const weighed = modes.map((mode) => {
      const [normal, centre] = [new FittedNormal(pattern, mode), { ...this.point, coordinates: mode.mean }];
      density.evaluate(centre);
      return { normal, logWeight: 0.5 * (temperedLogDensity(centre, 1) + normal.logVolume) };
    });
    const kept = weighed.filter(({ logWeight }) => logWeight > weighed[0].logWeight - NEGLIGIBLE);
    const logTotal = logSumExp(Float64Array.from(kept, ({ logWeight }) => logWeight));
    this.parts = kept.map(({ normal, logWeight }) => ({
      normal,
      logWeight: logWeight - logTotal,
      logConstant: logWeight - logTotal + (d / 2) * Math.log(2 * Math.PI) - normal.logVolume,
    }));
  }

  /** The components hold until the density is next used. Nothing is returned for a draw that is discarded. */
  draw(random: Random): Components | undefined {
    const { parts, point, student } = this;
    let m = 0;
    for (let left = random.uniform(); m + 1 < parts.length; m++) {
      left -= Math.exp(parts[m].logWeight);
      if (left < 0) break;
    }
    parts[m].normal.place(student.draw(random), point.coordinates);
    const components = this.density.unpack(point);
    return this.match(components, parts[m].normal).every((label, k) => label === k) ? components : undefined;
  }

  logDensity(components: Components): number {
    const { point, z, student } = this;
    const terms = Float64Array.from(this.parts, ({ normal, logConstant }) => {
      this.density.place(components, this.match(components, normal), point);
      return logConstant + student.logDensity(normal.whiten(point.coordinates, z));
    });
    return logSumExp(terms);
  }

  /** Each of the mode's components in turn takes the nearest that is left, by (m − m′)² / min(v, v′) + log²(v / v′). */
  private match({ means, logVariances }: Components, { state: { mean: mode } }: FittedNormal): number[] {
    const { labels } = this;
    const count = labels.length;
    for (let k = 0; k + 1 < count; k++) {
      let [nearest, least] = [k, Infinity];
      for (let i = k; i < count; i++) {
        const [own, other] = [mode[count + k], logVariances[labels[i]]];
        const distance = (means[labels[i]] - mode[k]) ** 2 * Math.exp(-Math.min(own, other)) + (own - other) ** 2;
        if (distance < least) [nearest, least] = [i, distance];
      }
      [labels[k], labels[nearest]] = [labels[nearest], labels[k]];
    }
    return labels;
  }
}
