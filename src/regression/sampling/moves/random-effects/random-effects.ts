/** Everything that moves the random effects and their covariances, as one entry of the schedule. */
import type { Fit } from "../../../regression-fit.js";
import { cycle } from "../../compose.js";
import type { Move, MoveKind } from "../../move.js";
import { centredCovariance } from "./centred-covariance.js";
import { type GroupedChain, GroupedFit } from "./grouped-fit.js";
import { learnQuadratics } from "./learn-quadratics.js";
import { modeJump } from "./mode-jump.js";
import { newtonEffects } from "./newton-effects.js";
import { noncentredCovariance } from "./noncentred-covariance.js";
import { startApart } from "./start-apart.js";
import { translation } from "./translation.js";

type Chain = Omit<GroupedChain, "fit"> & { readonly fit: Fit };

const MOVES = cycle(
  startApart,
  learnQuadratics,
  modeJump,
  newtonEffects,
  translation,
  centredCovariance,
  noncentredCovariance,
);

export const randomEffects: MoveKind<Chain> = {
  suits: ({ fit }: Chain): boolean => fit instanceof GroupedFit,
  create: (chain: Chain): Move => MOVES.create(chain as GroupedChain),
};
