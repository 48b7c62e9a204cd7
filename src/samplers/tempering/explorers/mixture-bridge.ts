/**
 * One of two rungs: a mixture's posterior π, or a density q that is fitted to its modes (Surjanovic, Syed, Bouchard-Côté
 * and Campbell 2022). To the ladder π / q is the likelihood, so a swap is an independence proposal θ′ from q, with
 * α = π(θ′) q(θ) / (π(θ) q(θ′)). Those swaps weigh the modes against each other, and give the evidence.
 */
import type { Random } from "../../../math/random.js";
import type { ModeReference } from "../../../models/mixture/mode-reference.js";
import type { OrderedMixtureDensity } from "../../../models/mixture/ordered-density.js";
import type { Observation } from "../../../models/observation.js";
import type { Explorer } from "../../explorer.js";
import type { Report } from "../../sampler.js";
import type { MixtureExplorer } from "./mixture-explorer.js";

export class MixtureBridgeExplorer implements Explorer {
  readonly state: { explorer: MixtureExplorer; logRatio: number };
  readonly priorSearch: { draws: number; found: number } = { draws: 0, found: 1 };

  constructor(
    explorer: MixtureExplorer,
    private readonly density: OrderedMixtureDensity,
    private readonly reference: ModeReference,
    private readonly random: Random,
  ) {
    this.state = { explorer, logRatio: 0 };
  }

  get logLikelihood(): number {
    return this.state.logRatio;
  }

  start(): void {
    this.state.explorer.start();
  }

  explore(inverseTemperature: number, learning: boolean): void {
    const { explorer } = this.state;
    if (inverseTemperature === 1) explorer.explore(1, learning);
    else {
      let drawn = this.reference.draw(this.random);
      for (this.priorSearch.draws = 1; !drawn; this.priorSearch.draws++) drawn = this.reference.draw(this.random);
      explorer.moveTo(drawn);
    }
    this.weigh();
  }

  retune(): void {
    this.state.explorer.retune();
    this.weigh();
  }

  exchange(other: this): void {
    this.state.explorer.exchange(other.state.explorer);
    [this.state.logRatio, other.state.logRatio] = [other.state.logRatio, this.state.logRatio];
  }

  observe(out: Observation): void {
    this.state.explorer.observe(out);
  }

  report(): Report {
    return this.state.explorer.report();
  }

  private weigh(): void {
    const { position } = this.state.explorer.state;
    this.state.logRatio =
      this.density.logPrior(position) + position.logLikelihood - this.reference.logDensity(position);
  }
}
