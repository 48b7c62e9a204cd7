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
    const { length } = weights;
    let [total, heaviest] = [0, 0];
    for (let i = 0; i < length; i++) {
      total += weights[i];
      if (weights[i] > weights[heaviest]) heaviest = i;
    }
    // Two stacks grow from the ends of one array: the slots that have too little, and those that have enough.
    const stacks = new Int32Array(length);
    let [light, heavy] = [0, length];
    for (let i = 0; i < length; i++) {
      probabilities[i] = weights[i] / total;
      thresholds[i] = probabilities[i] * length;
      stacks[thresholds[i] < 1 ? light++ : --heavy] = i;
    }
    aliases.fill(heaviest);
    while (light > 0 && heavy < length) {
      const taker = stacks[--light];
      const giver = stacks[heavy];
      aliases[taker] = giver;
      thresholds[giver] -= 1 - thresholds[taker];
      if (thresholds[giver] < 1) stacks[light++] = stacks[heavy++];
    }
  }

  draw(random: Random): number {
    const { thresholds, aliases } = this.state;
    const slot = random.below(thresholds.length);
    return random.uniform() < thresholds[slot] ? slot : aliases[slot];
  }
}
