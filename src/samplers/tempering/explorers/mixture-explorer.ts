/**
 * A rung of a normal mixture's ladder. Its conjugate and replacement proposals q are each judged by Metropolis-Hastings:
 *
 *     log α = t [ℓ(θ′) − ℓ(θ)] + log [q(θ | θ′) / prior(θ)] − log [q(θ′ | θ) / prior(θ′)].
 */
import { TALLIES } from "../../../math/kernels/mixture-rows.js";
import type { Random } from "../../../math/random.js";
import { range } from "../../../math/statistics.js";
import { newPoint, type Point } from "../../../models/density.js";
import { type Components, type MixtureModel, newComponents } from "../../../models/mixture/mixture-model.js";
import type { OrderedMixtureDensity } from "../../../models/mixture/ordered-density.js";
import type { Observation } from "../../../models/observation.js";
import type { Explorer } from "../../explorer.js";
import type { Context, Report } from "../../sampler.js";
import { acceptanceOf, Rate, Tuned } from "../../tuning.js";
import { ConjugateProposal, type Position } from "./conjugate.js";
import type { ModeJump } from "./mode-jump.js";
import { ReplacementProposal } from "./replacement.js";

/** Fewer components are renewed at once if that is what it takes to accept this often. */
const LEAST_ACCEPTANCE = 0.4;
/** Replacements an iteration, for each component. */
const REPLACEMENT_RATE = 0.05;

/** `density` keeps its means in order. */
export interface Jumps {
  jump: ModeJump;
  density: OrderedMixtureDensity;
}

function newPosition(count: number): Position {
  return { ...newComponents(count), logLikelihood: 0, tallies: new Float64Array(TALLIES * count) };
}

export class MixtureExplorer implements Explorer {
  readonly state: { position: Position; blockSize: Tuned; acceptance: Rate };
  private trial: Position;
  private readonly point: Point;
  private readonly random: Random;
  private readonly conjugate: ConjugateProposal;
  private readonly replacement: ReplacementProposal;

  constructor(
    private readonly model: MixtureModel,
    { random }: Context,
    private readonly modes?: Jumps,
    private readonly startsAtMode: boolean = false,
  ) {
    const { count } = model;
    const blockSize = new Tuned(count, Math.min(2, count), count);
    this.state = { position: newPosition(count), blockSize, acceptance: new Rate() };
    this.trial = newPosition(count);
    this.point = newPoint(3 * count - 1);
    this.random = random;
    this.conjugate = new ConjugateProposal(model, random);
    this.replacement = new ReplacementProposal(model, random);
  }

  get logLikelihood(): number {
    return this.state.position.logLikelihood;
  }

  start(): void {
    if (this.startsAtMode && this.modes) {
      this.modes.jump.start(this.point);
      this.moveTo(this.modes.density.unpack(this.point), this.random.shuffle(range(this.model.count)));
    } else this.drawPrior();
  }

  explore(inverseTemperature: number, learning: boolean): void {
    if (inverseTemperature === 0) this.drawPrior();
    else this.move(inverseTemperature, learning);
  }

  retune(): void {
    this.state.blockSize.reopen();
  }

  exchange(other: this): void {
    const { position } = this.state;
    this.state.position = other.state.position;
    other.state.position = position;
  }

  observe(out: Observation): void {
    this.model.observe(this.state.position, this.logLikelihood, out);
  }

  report(): Report {
    const { acceptance, blockSize } = this.state;
    return { acceptance: acceptance.value, adaptation: { componentsPerMove: Math.round(blockSize.value) } };
  }

  private drawPrior(): void {
    const { position } = this.state;
    this.model.drawPrior(position, this.random);
    position.logLikelihood = this.model.tally(position, position.tallies);
  }

  /** Component k takes the label `labels[k]`. */
  moveTo({ means, logVariances, logWeights }: Components, labels: number[] = range(means.length)): void {
    const { position } = this.state;
    labels.forEach((label, k) => {
      position.means[label] = means[k];
      position.logVariances[label] = logVariances[k];
      position.logWeights[label] = logWeights[k];
    });
    position.logLikelihood = this.model.tally(position, position.tallies);
  }

  /** The jump is made with the means in order, and each label keeps its rank. */
  private jump(inverseTemperature: number): void {
    const { modes, point } = this;
    if (!modes?.jump.isDue()) return;
    const labels = modes.density.placeInOrder(this.state.position, point);
    if (modes.jump.attempt(point, inverseTemperature)) this.moveTo(modes.density.unpack(point), labels);
  }

  private move(inverseTemperature: number, learning: boolean): void {
    const { count } = this.model;
    const { blockSize, acceptance } = this.state;
    this.jump(inverseTemperature);
    for (let left = REPLACEMENT_RATE * count - this.random.uniform(); left > 0; left--)
      this.replace(inverseTemperature);
    const size = Math.round(blockSize.value);
    for (let blocks = Math.round(count / size); blocks > 0; blocks--) {
      const chance = this.renew(size, inverseTemperature);
      if (learning) blockSize.learn(chance - LEAST_ACCEPTANCE);
      else acceptance.add(chance);
    }
  }

  private renew(size: number, inverseTemperature: number): number {
    const { conjugate } = this;
    const { position } = this.state;
    const trial = this.openTrial();
    conjugate.choose(size);
    const forward = conjugate.weigh(position, trial, inverseTemperature, true);
    trial.logLikelihood = this.model.tally(trial, trial.tallies);
    return this.decide(conjugate.weigh(trial, position, inverseTemperature, false) - forward, inverseTemperature);
  }

  private replace(inverseTemperature: number): void {
    const trial = this.openTrial();
    const logRatio = this.replacement.apply(trial);
    trial.logLikelihood = this.model.tally(trial, trial.tallies);
    this.decide(logRatio, inverseTemperature);
  }

  private openTrial(): Position {
    const { trial } = this;
    const { means, logVariances, logWeights } = this.state.position;
    for (let k = 0; k < means.length; k++) {
      trial.means[k] = means[k];
      trial.logVariances[k] = logVariances[k];
      trial.logWeights[k] = logWeights[k];
    }
    return trial;
  }

  /** Returns the chance with which the trial was taken. */
  private decide(logRatio: number, inverseTemperature: number): number {
    const { trial, state } = this;
    const chance = acceptanceOf(logRatio + inverseTemperature * (trial.logLikelihood - state.position.logLikelihood));
    if (this.random.uniform() < chance) {
      this.trial = state.position;
      state.position = trial;
    }
    return chance;
  }
}
