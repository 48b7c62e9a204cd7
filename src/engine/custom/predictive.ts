/** The interval for a new outcome: quantiles of the likelihood, averaged over draws of its arguments. */
import { LRUCache } from "lru-cache";
import { logTailOf } from "../../expression/language/compile.js";
import type { Distribution } from "../../expression/language/distributions.js";
import { Tape } from "../../expression/tape/tape.js";
import { Program } from "../../expression/wasm/program.js";
import { mean, TAILS } from "../../math/statistics.js";

const cumulatives = new LRUCache<string, Program>({ max: 16 });

/** Takes y and then each argument in `count` draws, and gives P(Y ≤ y) in each. */
function cumulativeProgram(distribution: Distribution, count: number): Program {
  const key = `${count} ${JSON.stringify(distribution)}`;
  let program = cumulatives.get(key);
  if (program) return program;
  const [tape, axis] = [new Tape(), { description: "each draw", length: count }];
  const [y, inputs] = [tape.input(), distribution.parameters.map(() => tape.input(axis))];
  const step = tape.apply("exp", logTailOf({ distribution, inputs }, y, false, tape));
  program = new Program([y, ...inputs], tape.concatenate([{ step, axis }]));
  cumulatives.set(key, program);
  return program;
}

export class Predictive {
  private readonly program: Program;
  private readonly isCount: boolean;

  constructor(
    distribution: Distribution,
    private readonly count: number,
  ) {
    this.program = cumulativeProgram(distribution, count);
    this.isCount = distribution.isDiscrete === true;
  }

  /** `columns` has the draws of each argument. The search starts from `centre`, in steps of `scale`. */
  interval(columns: Float64Array[], centre: number, scale: number): number[] {
    const { count, program } = this;
    columns.forEach((column, k) => {
      for (let i = 0; i < count; i++)
        program.input[1 + k * count + i] = column[Math.floor((i * column.length) / count)];
    });
    const [from, step] = this.isCount ? [Math.round(centre), Math.ceil(scale)] : [centre, scale];
    return TAILS.map((probability) => this.quantile(probability, from, step));
  }

  private cumulative(y: number): number {
    const { program } = this;
    program.input[0] = y;
    program.run();
    return mean(program.output);
  }

  /** The least y with F(y) ≥ p: bracketed by growing steps, and bisected until F is within 0.0002 across the bracket. */
  private quantile(probability: number, from: number, step: number): number {
    const first = { y: from, p: this.cumulative(from) };
    const sign = first.p < probability ? 1 : -1;
    let [near, far] = [first, first];
    for (let gap = step; far.p < probability === sign > 0 && gap < 1e300; gap *= 4) {
      [near, far] = [far, { y: from + sign * gap, p: this.cumulative(from + sign * gap) }];
    }
    let [low, high] = sign > 0 ? [near, far] : [far, near];
    for (let halvings = 0; halvings < 200 && (this.isCount ? high.y - low.y > 1 : high.p - low.p > 2e-4); halvings++) {
      const y = this.isCount ? Math.floor((low.y + high.y) / 2) : (low.y + high.y) / 2;
      const middle = { y, p: this.cumulative(y) };
      if (middle.p < probability) low = middle;
      else high = middle;
    }
    if (Number.isNaN(low.p + high.p)) return Number.NaN;
    return this.isCount ? high.y : low.y + ((high.y - low.y) * (probability - low.p)) / (high.p - low.p);
  }
}
