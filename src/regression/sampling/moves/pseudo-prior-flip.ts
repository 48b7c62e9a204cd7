/**
 * Flips one term with the other coefficients held still, as Gibbs variable selection does (Dellaportas, Forster and
 * Ntzoufras 2002). It needs no surrogate, and so suits posteriors that are far from normal. An entrant's coefficients b
 * are drawn from a pseudo-prior q, and the entry is accepted with
 *
 *   α = prior odds × slab(b) / q(b) × [ℓ(η + Xb) / ℓ(η)]^t × ρ,
 *
 * and an exit with the reciprocal. In wide data a visit seldom finds its variable in, so a share d of the flips pick one of
 * the k included terms instead. With r the chance of a visit, exits are then proposed ρ = 1 + d / (k (1 - d) r) times as often.
 */
import type { Report } from "../../../samplers/sampler.js";
import { PseudoPriors } from "../adaptation/pseudo-priors.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";
import { Flip } from "./flip.js";

class PseudoPriorFlip implements Move {
  readonly state: { pseudoPriors: PseudoPriors };
  private readonly flip: Flip;

  constructor(private readonly chain: SurrogateChain) {
    this.state = { pseudoPriors: new PseudoPriors(chain.model) };
    this.flip = new Flip(chain.model, chain.context.random);
  }

  step(): void {
    const { model, fit, walk, context } = this.chain;
    const [{ visits }, { random }] = [walk.state, context];
    const { terms, coefficients, isIn } = fit.selection.state;
    if (model.free.length === 0) return;
    const dropShare = Math.max(0, 0.5 - visits.state.includedShare);
    const isDrop = random.uniform() < dropShare;
    const term = isDrop ? terms[random.below(terms.length)] : visits.state.table.draw(random);
    if (term === undefined || !model.isFree[term]) return;
    const exitsPerEntry =
      1 + dropShare / (terms.length + 1 - isIn[term]) / ((1 - dropShare) * visits.probabilities[term]);
    const threshold = Math.log(random.uniform() * (isIn[term] ? exitsPerEntry : 1 / exitsPerEntry));

    const pseudoPrior = this.state.pseudoPriors.choose(term, random);
    const column = model.firstColumn[term];
    const before = coefficients[column];
    this.flip.attempt(fit, term, pseudoPrior, threshold);
    pseudoPrior.tries[term]++;
    pseudoPrior.distances[term] += (coefficients[column] - before) ** 2;
  }

  watch(): void {
    this.state.pseudoPriors.watch(this.chain.selection);
  }

  adapt({ inverseTemperature }: Iteration): void {
    this.state.pseudoPriors.retune(this.chain.walk.integrated.posterior, inverseTemperature);
  }

  report({ adaptation }: Report): void {
    adaptation.plainFlips = this.chain.budget.share(false).flips;
  }
}

export const pseudoPriorFlip: MoveKind<SurrogateChain> = {
  create: (chain: SurrogateChain): Move => new PseudoPriorFlip(chain),
};
