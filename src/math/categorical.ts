/** Draws from a fixed discrete distribution in constant time, by Walker's alias method. */
import type { Random } from "./random.js";

export class Categorical {
  readonly state: { probabilities: Float64Array; thresholds: Float64Array; aliases: Int32Array };

  constructor(size: number) {
    this.state = {
      probabilities: new Float64Array(size),
      thresholds: new Float64Array(size),
      aliases: new Int32Array(size),
    };
  }

  setWeights(weights: Float64Array): void {
    const { probabilities, thresholds, aliases } = this.state;
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    const heaviest = weights.reduce((best, weight, i) => (weight > weights[best] ? i : best), 0);
    const light: number[] = [];
    const heavy: number[] = [];
    weights.forEach((weight, i) => {
      probabilities[i] = weight / total;
      thresholds[i] = probabilities[i] * weights.length;
      aliases[i] = heaviest;
      (thresholds[i] < 1 ? light : heavy).push(i);
    });
    while (light.length > 0 && heavy.length > 0) {
      const taker = light.pop() as number;
      const giver = heavy.pop() as number;
      aliases[taker] = giver;
      thresholds[giver] -= 1 - thresholds[taker];
      (thresholds[giver] < 1 ? light : heavy).push(giver);
    }
  }

  draw(random: Random): number {
    const { thresholds, aliases } = this.state;
    const slot = random.below(thresholds.length);
    return random.uniform() < thresholds[slot] ? slot : aliases[slot];
  }
}
