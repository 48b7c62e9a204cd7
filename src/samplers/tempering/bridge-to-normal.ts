/**
 * The sampler of a posterior that is taken as unimodal: no-U-turn moves, on a short ladder to a normal that is fitted to it.
 * The normal is the moves' metric, a source of independent proposals, and the known constant behind the evidence.
 */

import { FittedNormal } from "../../models/modes/fitted-normal.js";
import type { FoundModes } from "../../models/modes/mode-search.js";
import type { SearchableDensity } from "../../models/modes/mode-set.js";
import { FisherFit } from "../hamiltonian/fisher-fit.js";
import { Dynamics } from "../hamiltonian/hamiltonian-move.js";
import type { Context, Sampler } from "../sampler.js";
import { ChainSearch, EFFORT, Searching } from "./chain-search.js";
import { NormalBridgeExplorer } from "./explorers/normal-bridge.js";
import { Ladder } from "./ladder.js";

/** No state needs to cross this ladder, so a gap may refuse nine swaps in ten, which still serves the evidence. */
const BARRIER_PER_GAP = Math.atanh(0.9);
const MOST_GAPS = 4;
/** Gaps that would each refuse more swaps than this measure nothing, and are not worth their rungs. */
const HOPELESS = MOST_GAPS * Math.atanh(0.99);

/** With no smooth maximum to start from, the chains have all to learn. Otherwise they only correct its normal. */
export function bridgeWarmup({ pattern, doubt }: FoundModes): number {
  if (doubt) return 1000;
  return pattern.leading > 20 ? 400 : pattern.leading > 12 ? 300 : 200;
}

export function bridgeToNormal(
  density: SearchableDensity,
  found: FoundModes,
  hasEvidence: boolean,
  context: Context,
): Sampler {
  const [[mode], pattern] = [found.modes, found.pattern];
  const shared = { normal: new FittedNormal(pattern, mode), fit: new FisherFit(pattern) };
  const dynamics = new Dynamics(density, shared.normal, context);
  const gapsFor = (barrier: number): number =>
    hasEvidence && barrier < HOPELESS ? Math.min(MOST_GAPS, Math.ceil(barrier / BARRIER_PER_GAP)) : 1;
  const ladder = new Ladder(context, {
    createRung: (): NormalBridgeExplorer => new NormalBridgeExplorer(dynamics, shared.fit, mode, context),
    hottest: (): number => 0,
    mostRungs: MOST_GAPS + 1,
    hasEvidence,
    isCostly: density.nanoseconds > 1e4,
    toNormal: { shared, gapsFor },
  });
  return new Searching(ladder, new ChainSearch(density, found, EFFORT.bridge), context);
}
