/**
 * A deterministic jump between known modes (Pompe, Holmes and Łatuszyński 2020). From x in mode a it picks mode b with
 * probability in proportion to w_b, and proposes x′ = μ_b + L_b L_a⁻¹ (x − μ_a), where μ and L are Laplace's. With π the
 * tempered density,
 *
 *     α = π(x′) |L_b| w_a / (π(x) |L_a| w_b),   or 0 if x′ does not belong to mode b, as there is then no jump back.
 *
 * w is the square root of π(μ) |L|, so a mode whose mass Laplace's method underrates is still tried.
 */
import type { Random } from "../../../math/random.js";
import { copyPoint, type Density, newPoint, type Point, temperedLogDensity } from "../../../models/density.js";
import { FittedNormal } from "../../../models/modes/fitted-normal.js";
import type { Mode } from "../../../models/modes/mode-set.js";
import type { Context } from "../../sampler.js";
import type { ChainSearch } from "../chain-search.js";
import { startNear } from "./mode-start.js";

interface Target {
  normal: FittedNormal;
  logVolume: number;
  centre: Point;
}

/**
 * The posterior's rung of every other chain starts at a known mode, and the rest start from the prior. If the ladder
 * cannot find that mode for itself, the chains then disagree.
 */
export function startsAtMode(rung: number, { chain }: Context): boolean {
  return rung === 0 && chain % 2 === 0;
}

export class ModeJump {
  private cache: { modes?: Mode[]; targets: Target[] } = { targets: [] };
  private readonly random: Random;
  private readonly trial: Point;
  private readonly z: Float64Array;

  /** `rate` is the share of a rung's moves that try a jump. */
  constructor(
    private readonly density: Density,
    private readonly search: Pick<ChainSearch, "pattern" | "state">,
    private readonly context: Context,
    private readonly rate: number,
  ) {
    this.random = context.random;
    this.trial = newPoint(density.dimension);
    this.z = new Float64Array(density.dimension);
  }

  /** Moves the point near a known mode: the largest for the first chain, the next for the second, and so on. */
  start(point: Point): void {
    const { pattern, state } = this.search;
    startNear(point, state.modes[this.context.chain % state.modes.length], pattern, this.density, this.context);
  }

  isDue(): boolean {
    return this.search.state.modes.length > 1 && this.random.uniform() < this.rate;
  }

  /** True if the point moved. */
  attempt(point: Point, inverseTemperature: number): boolean {
    const { targets, trial, z, random } = this;
    const logWeightOf = ({ centre, logVolume }: Target): number =>
      0.5 * (temperedLogDensity(centre, inverseTemperature) + logVolume);
    // The largest of log w plus a Gumbel draw is a draw in proportion to w.
    const scores = targets.map((target) => logWeightOf(target) - Math.log(-Math.log(random.uniform())));
    const [from, to] = [this.modeOf(point, inverseTemperature), targets[scores.indexOf(Math.max(...scores))]];
    if (!to || to === from) return false;
    from.normal.whiten(point.coordinates, z);
    to.normal.place(z, trial.coordinates);
    this.density.evaluate(trial);
    const logTermOf = (at: Point, target: Target): number =>
      temperedLogDensity(at, inverseTemperature) + target.logVolume - logWeightOf(target);
    const moves =
      random.accepts(logTermOf(trial, to) - logTermOf(point, from)) && this.modeOf(trial, inverseTemperature) === to;
    if (moves) copyPoint(point, trial);
    return moves;
  }

  private get targets(): Target[] {
    const { pattern, state } = this.search;
    const targetAt = (mode: Mode): Target => {
      const [normal, centre] = [new FittedNormal(pattern, mode), { ...this.trial, coordinates: mode.mean }];
      this.density.evaluate(centre);
      return { normal, logVolume: normal.logVolume, centre };
    };
    if (this.cache.modes !== state.modes) this.cache = { modes: state.modes, targets: state.modes.map(targetAt) };
    return this.cache.targets;
  }

  /** A point belongs to the mode whose normal, with its variance divided by t, has most density there. */
  private modeOf({ coordinates }: Point, inverseTemperature: number): Target {
    const { targets } = this;
    let [best, most] = [targets[0], -Infinity];
    for (const target of targets) {
      const logDensity = -0.5 * inverseTemperature * target.normal.whiten(coordinates, this.z) - target.logVolume;
      if (!(logDensity > most)) continue;
      best = target;
      most = logDensity;
    }
    return best;
  }
}
