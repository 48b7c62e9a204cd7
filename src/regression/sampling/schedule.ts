/** One iteration of `auto`, from top to bottom. Each name is a file, which gives the move's source and acceptance ratio. */
import { learnScan } from "./adaptation/learn-scan.js";
import { learnSurrogate } from "./adaptation/learn-surrogate.js";
import { cycle, either, repeat, when } from "./compose.js";
import type { ConjugateChain } from "./conjugate-chain.js";
import { exactConditionals } from "./estimators/exact-conditionals.js";
import { surrogateConditionals } from "./estimators/surrogate-conditionals.js";
import { scatter } from "./mode-search/scatter.js";
import type { Iteration, MoveKind } from "./move.js";
import { collapsedGibbs } from "./moves/collapsed-gibbs.js";
import { compensatedJump } from "./moves/compensated-jump.js";
import { factorProposal } from "./moves/factor-proposal.js";
import { flatSideFlip } from "./moves/flat-side-flip.js";
import { gaps } from "./moves/gaps/gaps.js";
import { hamiltonian } from "./moves/hamiltonian.js";
import { independenceJump } from "./moves/independence-jump.js";
import { modeJump } from "./moves/mode-jump.js";
import { familyParameters, priorScales } from "./moves/parameter-moves.js";
import { partneredFlips } from "./moves/partnered-flips.js";
import { pseudoPriorFlip } from "./moves/pseudo-prior-flip.js";
import { randomEffects } from "./moves/random-effects/random-effects.js";
import { umbrellaSweep } from "./moves/sweep/umbrella-sweep.js";
import { varianceProposal } from "./moves/variance-proposal.js";
import type { SurrogateChain } from "./surrogate-chain.js";

const isUntempered = (_: unknown, at: Iteration): boolean => at.inverseTemperature === 1;

/** Normal noise, and neither random effects nor gaps to draw, so that the coefficients integrate out exactly. */
export const CONJUGATE: MoveKind<ConjugateChain> = cycle<ConjugateChain>(
  when(isUntempered, varianceProposal),
  collapsedGibbs,
  priorScales,
  learnScan,
  exactConditionals,
);

/** Every other regression. The budget says how the iteration's work is shared. */
export const GENERAL: MoveKind<SurrogateChain> = cycle<SurrogateChain>(
  gaps,
  randomEffects,
  learnSurrogate,
  learnScan,
  scatter,
  familyParameters,
  priorScales,
  repeat(({ budget }) => budget.shares.sweeps, umbrellaSweep),
  flatSideFlip,
  when(isUntempered, modeJump, factorProposal),
  either(
    ({ budget }) => budget.isIndependenceTurn,
    independenceJump,
    cycle(
      repeat(({ budget }) => budget.shares.flips, pseudoPriorFlip),
      partneredFlips,
      repeat(({ budget }) => budget.shares.rounds, compensatedJump, hamiltonian),
    ),
  ),
  when(isUntempered, surrogateConditionals),
);
