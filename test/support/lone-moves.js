// `auto` with one kind of move between models, since in the full schedule a sound move could hide the bias of another.
import { range } from "#src/math/statistics.js";
import { learnScan } from "#src/regression/sampling/adaptation/learn-scan.js";
import { learnSurrogate } from "#src/regression/sampling/adaptation/learn-surrogate.js";
import { Offers } from "#src/regression/sampling/adaptation/offers.js";
import { Umbrella } from "#src/regression/sampling/adaptation/umbrella.js";
import { autoSelection, runAlone } from "#src/regression/sampling/auto.js";
import { cycle, repeat } from "#src/regression/sampling/compose.js";
import { ConjugateChain } from "#src/regression/sampling/conjugate-chain.js";
import { surrogateConditionals } from "#src/regression/sampling/estimators/surrogate-conditionals.js";
import { SelectionExplorer } from "#src/regression/sampling/explorer.js";
import { FittedMode } from "#src/regression/sampling/mode-search/fitted-mode.js";
import { compensatedJump } from "#src/regression/sampling/moves/compensated-jump.js";
import { FactorProposal } from "#src/regression/sampling/moves/factor-proposal.js";
import { FlatSideFlip } from "#src/regression/sampling/moves/flat-side-flip.js";
import { Flip } from "#src/regression/sampling/moves/flip.js";
import { hamiltonian } from "#src/regression/sampling/moves/hamiltonian.js";
import { independenceJump } from "#src/regression/sampling/moves/independence-jump.js";
import { ModeJump } from "#src/regression/sampling/moves/mode-jump.js";
import { familyParameters, priorScales } from "#src/regression/sampling/moves/parameter-moves.js";
import { PartneredFlips } from "#src/regression/sampling/moves/partnered-flips.js";
import { pseudoPriorFlip } from "#src/regression/sampling/moves/pseudo-prior-flip.js";
import { umbrellaSweep } from "#src/regression/sampling/moves/sweep/umbrella-sweep.js";
import { VarianceProposal } from "#src/regression/sampling/moves/variance-proposal.js";
import { SurrogateChain } from "#src/regression/sampling/surrogate-chain.js";

const samplerOf = (Chain, schedule) => ({
  ...autoSelection,
  create: (model, context) => runAlone(new SelectionExplorer(new Chain(model, context), schedule)),
});
const alone = (...moves) =>
  samplerOf(SurrogateChain, cycle(learnSurrogate, learnScan, familyParameters, priorScales, ...moves));
/** A move that keeps no state, from a function that gives its step. */
const stateless = (stepOf) => ({ create: (chain) => ({ state: {}, step: stepOf(chain) }) });
const someSets = (free) => [free, free.slice(0, 2), free.slice(1)];

/** For the moves that offer only single columns with the common priors. */
const factorFlips = stateless(({ model, fit, context: { random } }) => {
  const flip = new Flip(model, random);
  const pseudoPrior = { means: new Float64Array(model.width), variances: new Float64Array(model.width).fill(0.3) };
  return () => {
    for (const term of model.free.filter((each) => !model.isSingle(each) || model.ownChances.has(each)))
      flip.attempt(fit, term, pseudoPrior, Math.log(random.uniform()));
  };
});

const offerBlocks = stateless(({ model, walk }) => () => {
  walk.state.blocks.all = someSets(model.free);
});

/** It is steep even on a few variables. */
class SteepUmbrella extends Umbrella {
  weight(size) {
    return 1 + size ** 2 / 3;
  }
}

/** Two columns in three are looked at only now and then while they are out. */
class RareOffers extends Offers {
  retune() {
    super.retune((term) => Number(term % 3 === 0));
  }
}

/** They are always in use, and a column's prior supplies many of the draws. */
class EagerPartneredFlips extends PartneredFlips {
  adapt() {
    this.state.partners.choose(() => 1);
  }

  step() {
    this.sweep(new Float64Array(this.model.terms).fill(5));
  }

  shareOfPrior() {
    return 0.3;
  }
}

const factorProposals = stateless(({ model, fit, context }) => {
  const proposal = new FactorProposal(model, fit, context, []);
  return ({ number }) => proposal.attempt(model.free[number % model.free.length]);
});

/** The walk takes no step, so only the proposals change the model. */
const varianceProposals = stateless((chain) => {
  const { free } = chain.model;
  const sets = [[], ...free.map((term) => [term]), ...someSets(free).slice(1)];
  const proposals = sets.map((set) => new VarianceProposal(chain, [set]));
  return ({ number }) => {
    proposals[number % sets.length].attempt();
    chain.integrateCoefficients(1);
    chain.conditionals.draw(chain.selection);
  };
});

/** Every column of a free term is taken for a sparse one, with an arbitrary usual value, and every other one for flat. */
const flatSideFlips = {
  create(chain) {
    const { model } = chain;
    const intercept = model.firstVariable > 0 ? 0 : undefined;
    const sparseOf = (term) => model.columnsOf([term]).map((column) => ({ column, usual: 0.4, intercept }));
    const move = new FlatSideFlip(chain, new Map(model.free.map((term) => [term, sparseOf(term)])));
    for (const term of model.free) move.include(term, [model.firstColumn[term]], 0.8);
    return { state: { move }, step: () => move.step() };
  },
};

const everySet = (free) => range(2 ** free.length).map((bits) => free.filter((_, place) => (bits >> place) & 1));
/** Jumps among these must hold other terms still. */
const smallSets = (free) => [[], ...free.map((term) => [term]), free.slice(0, 2)];

/** The "modes" are those of the models that `setsOf` lists, with made-up scores. The empty model has two. */
const modeJumps = (setsOf) => ({
  create(chain) {
    const { model, selection } = chain;
    const move = new ModeJump(chain);
    const point = { coefficients: new Float64Array(model.width), parameters: selection.state.parameters };
    const fitted = (terms, i) => FittedMode.of({ ...point, terms, score: -i / 2 }, model, selection);
    const step = () => {
      const { state } = move.state.known;
      if (state.modes.length === 0) {
        state.modes = [[], ...setsOf(model.free)].map(fitted);
        state.modes[0].state.centre = state.modes[0].state.centre.map((x) => x + 0.4);
      }
      for (let tries = 0; tries < 24; tries++) move.step({ isWarmup: false });
    };
    return { state: { move }, step };
  },
});

export const LONE_MOVES = {
  "flips onto a flat side": alone(flatSideFlips, hamiltonian),
  "mode jumps": alone(modeJumps(everySet), hamiltonian),
  "compensated jumps": alone(
    repeat(() => 2, compensatedJump, hamiltonian),
    surrogateConditionals,
  ),
  "compensated jumps with block flips": alone(offerBlocks, compensatedJump, hamiltonian),
  "independence jumps": alone(independenceJump, surrogateConditionals, hamiltonian),
  "flips from a pseudo-prior": alone(
    repeat(() => 6, pseudoPriorFlip),
    hamiltonian,
  ),
  sweeps: alone(
    { create: (chain) => umbrellaSweep.create(chain, new SteepUmbrella(), new RareOffers(chain.model, 0.3)) },
    factorFlips,
  ),
  "partnered flips": alone({ create: (chain) => new EagerPartneredFlips(chain) }, factorFlips, hamiltonian),
  "factor proposals": alone(factorProposals, hamiltonian),
  "variance proposals": samplerOf(ConjugateChain, varianceProposals),
};

/** Only the jumps move the family's own parameters. */
export const modeJumpsBesideFlips = samplerOf(
  SurrogateChain,
  cycle(
    learnSurrogate,
    learnScan,
    priorScales,
    modeJumps(smallSets),
    repeat(() => 6, pseudoPriorFlip),
    hamiltonian,
  ),
);

/** Does the work with a move taken out of the schedule. */
export async function without(kind, work) {
  const { suits } = kind;
  kind.suits = () => false;
  try {
    return await work();
  } finally {
    kind.suits = suits;
  }
}
