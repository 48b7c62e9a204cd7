/**
 * Any regression that is not conjugate. The model moves by jumps on a quadratic surrogate. Plain or partnered flips keep the
 * chain moving where the surrogate is poor, sweeps see to a wide table, and a Hamiltonian move renews the coefficients.
 */
import type { Observation } from "../../../models/observation.js";
import type { Context, Report } from "../../../samplers/sampler.js";
import { moveToMode } from "../../mode.js";
import { Observer } from "../../observer.js";
import { Fit } from "../../regression-fit.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import { NormalPosterior } from "../moves/normal-posterior.js";
import { ParameterMoves } from "../moves/parameter-moves.js";
import { Ridge } from "../moves/ridge.js";
import { isWorthSweeping, Sweeps } from "../sweeps/sweeps.js";
import { UnitMoves } from "../units/unit-moves.js";
import { HamiltonianMove } from "./coefficient-hmc.js";
import { FactorLeaps } from "./factor-leaps.js";
import { IntegratedModel } from "./integrated-model.js";
import { Jumps } from "./jumps.js";
import { forLongTail, type Mix, mixFor, withPartners } from "./mix.js";
import { ModelSearch } from "./model-search.js";
import { canPartner, PartneredFlips } from "./partnered-flips.js";
import { PlainFlips } from "./plain-flips.js";
import { PseudoPriors } from "./pseudo-priors.js";
import type { SelectionExplorer } from "./selection-explorer.js";
import { SmoothedInclusions } from "./smoothed-inclusions.js";
import { setFreeTerms } from "./starts.js";
import { Surrogate } from "./surrogate.js";

/** Fresh jumps that are accepted this often make all but one iteration in each cycle. */
const NEARLY_NORMAL = 0.6;
const CYCLE = 4;
/** At each of these acceptances the cycle is four times as long again. */
const ALL_BUT_NORMAL = [0.92, 0.98];
/** A surrogate that is trusted for blocks of this many steps is good enough to smooth the inclusions. */
const TRUSTY_BLOCK = 10;
/** One that warm-up has cut to blocks shorter than this gives way to partnered flips. */
const POOR_BLOCK = 3.9;
/** The posterior is rebuilt this often, which bounds its rounding drift. */
const REBUILD_INTERVAL = 32;

export class CompensatedExplorer implements SelectionExplorer {
  readonly state: {
    fit: Fit;
    units?: UnitMoves;
    sweeps?: Sweeps;
    partnered?: PartneredFlips;
    parameters: ParameterMoves;
    surrogate: Surrogate;
    ridge: Ridge;
    posterior: NormalPosterior;
    search: ModelSearch;
    hamiltonian: HamiltonianMove;
    jumps: Jumps;
    smoothed: SmoothedInclusions;
    leaps: FactorLeaps;
    pseudoPriors: PseudoPriors;
    usualColumns: number;
    iterations: number;
  };
  private readonly flips: PlainFlips;
  private readonly observer: Observer;

  constructor(
    private readonly model: RegressionModel,
    context: Context,
  ) {
    const { arena, random } = context;
    const units = model.groupings.length > 0 ? new UnitMoves(model, context) : undefined;
    const fit = units?.fit ?? new Fit(model, arena);
    const [surrogate, ridge] = [new Surrogate(model, fit, arena), new Ridge(model)];
    const { quadratic } = surrogate;
    const posterior = new NormalPosterior(arena, quadratic, ridge.precisions);
    const sweeps = isWorthSweeping(model) ? new Sweeps(model, fit, context) : undefined;
    const search = new ModelSearch(new IntegratedModel(model, posterior, ridge, context), context, !!sweeps);
    const pseudoPriors = new PseudoPriors(model);
    this.flips = new PlainFlips(model, search.state.visits, pseudoPriors, random);
    const jumps = new Jumps(surrogate, search, context);
    this.observer = new Observer(model);
    this.state = {
      fit,
      units,
      sweeps,
      partnered:
        !sweeps && canPartner(model, fit, quadratic) ? new PartneredFlips(model, fit, quadratic, context) : undefined,
      parameters: new ParameterMoves(model, random),
      surrogate,
      ridge,
      posterior,
      search,
      hamiltonian: new HamiltonianMove(model, fit, posterior, context),
      jumps,
      smoothed: new SmoothedInclusions(search.model, jumps),
      leaps: new FactorLeaps(model, fit, context),
      pseudoPriors,
      usualColumns: 0,
      iterations: 0,
    };
  }

  get selection(): Selection {
    return this.state.fit.selection;
  }

  get search(): ModelSearch {
    return this.state.search;
  }

  get logLikelihood(): number {
    return this.selection.logLikelihood;
  }

  start(): void {
    this.restart([]);
  }

  restart(terms: number[], near?: Float64Array): void {
    const { fit, surrogate, jumps, units } = this.state;
    setFreeTerms(this.model, this.selection, terms);
    moveToMode(this.model, fit, near);
    surrogate.forget();
    jumps.forget();
    units?.settle();
  }

  explore(inverseTemperature: number, learning: boolean): void {
    const { state } = this;
    const { fit, search, jumps, hamiltonian, posterior } = state;
    const { plain, compensated, block, parts, fresh, partnered } = this.mix(learning);
    const phase = ++state.iterations % this.cycle;
    if (state.iterations % REBUILD_INTERVAL === 0 || posterior.state.slopeWeight !== inverseTemperature) {
      posterior.reset(inverseTemperature, inverseTemperature);
    }

    fit.inverseTemperature = inverseTemperature;
    state.units?.step(learning);
    state.parameters.moveOwn(fit, learning);
    state.parameters.moveScales(fit.selection, learning);
    state.sweeps?.step(learning);
    if (inverseTemperature === 1) state.leaps.step(fit, state.iterations, learning);

    const isWorthTrying = learning && phase === 1 && compensated >= fresh;
    if (phase > 0 && fresh > 0 && (this.isNearlyNormal || isWorthTrying)) {
      search.model.moveTo(fit.selection);
      jumps.fresh(fit, fresh, learning);
    } else {
      for (let flips = plain; flips > 0; flips--) this.flips.step(fit);
      if (partnered) state.partnered?.sweep(search.state.visits.state.effort.state.factors);
      search.model.moveTo(fit.selection);
      for (let part = 0; part < parts; part++) {
        jumps.compensated(fit, compensated / parts, block, learning);
        hamiltonian.move(learning);
      }
      if (learning && !this.isSurrogateSettled) state.surrogate.learn(fit);
      if (learning) state.units?.learn();
    }
    if (inverseTemperature === 1) state.smoothed.update(fit, state.iterations);
    if (!learning) return;
    this.watch();
    if (search.state.visits.isSurveyDue) search.survey();
  }

  watch(): void {
    this.search.state.visits.state.effort.watch(this.selection.state.terms);
    this.state.pseudoPriors.watch(this.selection);
  }

  retune(inverseTemperature: number): void {
    const { fit, surrogate, posterior, search, hamiltonian, jumps } = this.state;
    fit.inverseTemperature = inverseTemperature;
    this.state.units?.retune();
    if (!this.isSurrogateSettled) {
      surrogate.learn(fit);
      surrogate.retune();
    }
    posterior.reset(inverseTemperature, inverseTemperature);
    search.model.moveTo(fit.selection);
    this.state.usualColumns = posterior.state.size;
    if (search.state.visits.deservesSurvey) search.survey();
    hamiltonian.state.stepSize.reopen();
    jumps.state.blockLength.reopen();
    this.refine(inverseTemperature);
  }

  refine(inverseTemperature: number): void {
    const { search, pseudoPriors, posterior, smoothed, jumps, sweeps } = this.state;
    // Among the large models that sweeps reach, the surrogate's errors would swamp what smoothing gains.
    const isTrusty = inverseTemperature === 1 && jumps.state.blockLength.value >= TRUSTY_BLOCK && !sweeps;
    smoothed.choose(isTrusty ? this.model.free : [], search);
    const isPoor = jumps.state.blockLength.value < POOR_BLOCK;
    this.state.partnered?.choose(isPoor, (term) => search.state.visits.chanceOf(term));
    search.retune();
    pseudoPriors.retune(posterior, inverseTemperature);
    sweeps?.retune();
  }

  exchange(other: this): void {
    this.state.fit.exchange(other.state.fit);
  }

  observe(out: Observation): void {
    this.observer.observe(this.selection, out);
    this.state.smoothed.observe(out);
  }

  report(): Report {
    const { hamiltonian } = this.state;
    const { plain, compensated, block, fresh } = this.mix(false);
    const adaptation = {
      plainFlips: plain,
      compensatedFlips: compensated,
      flipsPerExactCheck: Math.min(compensated, Math.round(block)),
      freshJumpShare: fresh > 0 && this.isNearlyNormal ? 1 - 1 / this.cycle : 0,
      stepSize: hamiltonian.state.stepSize.value,
      leapfrogSteps: hamiltonian.steps,
    };
    return { acceptance: hamiltonian.state.acceptance.value, adaptation };
  }

  /** Warm-up tries blocks of any length, to learn how far the surrogate can be trusted. */
  private mix(learning: boolean): Mix {
    const { search, jumps, usualColumns } = this.state;
    const { design, width } = this.model;
    const mix = mixFor(design.rows, usualColumns, search.state.visits.steps, jumps.state.blockLength.value);
    if (this.state.partnered?.state.isInUse) return withPartners(mix, usualColumns, learning);
    return learning || width <= design.rows ? mix : forLongTail(mix);
  }

  private get cycle(): number {
    const { freshAcceptance } = this.state.jumps.state;
    return ALL_BUT_NORMAL.reduce((cycle, least) => (freshAcceptance >= least ? 4 * cycle : cycle), CYCLE);
  }

  /** To fit it again would take as long as dozens of iterations on a tall table, and could gain little. */
  private get isSurrogateSettled(): boolean {
    return this.state.surrogate.quadratic.isMadeAtOnce && this.cycle > CYCLE;
  }

  private get isNearlyNormal(): boolean {
    return this.state.jumps.state.freshAcceptance >= NEARLY_NORMAL;
  }
}
