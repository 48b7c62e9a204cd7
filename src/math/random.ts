/** Seeded random numbers whose whole state is four integers: xoshiro128** (Blackman and Vigna 2021). */
import { createHash } from "node:crypto";

const LAYERS = 128;
const TAIL_START = 3.442619855899;
const LAYER_AREA = 9.91256303526217e-3;

/** The right edges of the ziggurat's layers, from the base to the top (Marsaglia and Tsang 2000). */
const EDGES: Float64Array = ((): Float64Array => {
  const edges = new Float64Array(LAYERS + 1);
  edges[0] = LAYER_AREA / Math.exp(-0.5 * TAIL_START ** 2);
  edges[1] = TAIL_START;
  for (let i = 2; i < LAYERS; i++) {
    edges[i] = Math.sqrt(-2 * Math.log(LAYER_AREA / edges[i - 1] + Math.exp(-0.5 * edges[i - 1] ** 2)));
  }
  return edges;
})();

export class Random {
  readonly state: Int32Array = new Int32Array(4);

  /** Each path, such as a seed and a chain's number, names an unrelated stream. */
  constructor(...path: (number | string)[]) {
    const digest = createHash("sha256").update(path.join("/")).digest();
    for (let i = 0; i < 4; i++) this.state[i] = digest.readInt32LE(4 * i);
  }

  /** Uniform on the open interval (0, 1). */
  uniform(): number {
    return ((this.bits() >>> 0) + 0.5) / 4294967296;
  }

  /** A whole number from 0 to `count` - 1. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** The Metropolis decision. A ratio that is NaN is refused. */
  accepts(logRatio: number): boolean {
    return logRatio >= 0 || this.uniform() < Math.exp(logRatio);
  }

  normal(): number {
    for (;;) {
      const bits = this.bits();
      const layer = bits & (LAYERS - 1);
      const x = (((bits >> 7) + 0.5) / 16777216) * EDGES[layer];
      if (Math.abs(x) < EDGES[layer + 1]) return x;
      if (layer === 0) return Math.sign(x) * this.normalTail();
      const lower = Math.exp(-0.5 * (EDGES[layer] ** 2 - x * x));
      const upper = Math.exp(-0.5 * (EDGES[layer + 1] ** 2 - x * x));
      if (lower + this.uniform() * (upper - lower) < 1) return x;
    }
  }

  /** Gamma with unit rate (Marsaglia and Tsang 2000). */
  gamma(shape: number): number {
    if (shape < 1) return this.gamma(shape + 1) * this.uniform() ** (1 / shape);
    const d = shape - 1 / 3;
    const c = 1 / Math.sqrt(9 * d);
    for (;;) {
      const x = this.normal();
      const root = 1 + c * x;
      if (root <= 0) continue;
      const v = root * root * root;
      const u = this.uniform();
      if (u < 1 - 0.0331 * x * x * x * x || Math.log(u) < 0.5 * x * x + d * (1 - v + Math.log(v))) return d * v;
    }
  }

  cauchy(): number {
    return Math.tan(Math.PI * (this.uniform() - 0.5));
  }

  shuffle<T>(items: T[]): T[] {
    for (let i = items.length - 1; i > 0; i--) {
      const j = this.below(i + 1);
      [items[i], items[j]] = [items[j], items[i]];
    }
    return items;
  }

  private normalTail(): number {
    for (;;) {
      const excess = -Math.log(this.uniform()) / TAIL_START;
      if (-2 * Math.log(this.uniform()) > excess * excess) return TAIL_START + excess;
    }
  }

  private bits(): number {
    const s = this.state;
    const s0 = s[0];
    const s1 = s[1];
    const s2 = s[2] ^ s0;
    const s3 = s[3] ^ s1;
    s[0] = s0 ^ s3;
    s[1] = s1 ^ s2;
    s[2] = s2 ^ (s1 << 9);
    s[3] = (s3 << 11) | (s3 >>> 21);
    const scrambled = Math.imul(s1, 5);
    return Math.imul((scrambled << 7) | (scrambled >>> 25), 9);
  }
}

/** The logarithm of a gamma draw with unit rate, which does not underflow at a small shape. */
export function drawLogGamma(random: Random, shape: number): number {
  return shape >= 1
    ? Math.log(random.gamma(shape))
    : Math.log(random.gamma(shape + 1)) + Math.log(random.uniform()) / shape;
}
