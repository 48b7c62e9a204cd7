/** What samplers tune themselves with: learning windows, acceptance rates and Robbins-Monro steps. */

/** The share of warm-up over which windows run. The rest lets step sizes settle on the final tuning. */
const WINDOWED_SHARE = 0.8;
const SHORTEST_WINDOW = 6;

/** Whether a learning window closes with this iteration. Each window is as long as all before it. */
export function closesWindow(iteration: number, warmup: number): boolean {
  let end = Math.floor(WINDOWED_SHARE * warmup);
  while (end > iteration + 1) end >>= 1;
  return end === iteration + 1 && end >= SHORTEST_WINDOW;
}

/** A running mean, most often of whether a proposal was accepted. It is NaN until the first outcome. */
export class Rate {
  readonly state: { total: number; count: number } = { total: 0, count: 0 };

  add(outcome: number): void {
    this.state.total += outcome;
    this.state.count++;
  }

  get value(): number {
    return this.state.total / this.state.count;
  }

  reset(): void {
    this.state.total = 0;
    this.state.count = 0;
  }
}

/** A positive setting, such as a step size, tuned by Robbins-Monro steps on its logarithm. */
export class Tuned {
  readonly state: { value: number; lessons: number };

  constructor(
    initial: number,
    private readonly lower: number,
    private readonly upper: number,
  ) {
    this.state = { value: initial, lessons: 0 };
  }

  get value(): number {
    return this.state.value;
  }

  /** A positive surplus, such as an acceptance above its target, raises the setting. */
  learn(surplus: number): void {
    const { state } = this;
    const grown = state.value * Math.exp((2 * surplus) / (4 + state.lessons++) ** 0.7);
    state.value = Math.min(this.upper, Math.max(this.lower, grown));
  }

  /** Takes large steps again, because what the setting applies to has changed. */
  reopen(): void {
    this.state.lessons >>= 2;
  }
}

/** min(1, exp(logRatio)), and 0 if the ratio is NaN. */
export function acceptanceOf(logRatio: number): number {
  return logRatio >= 0 ? 1 : Math.exp(logRatio) || 0;
}
