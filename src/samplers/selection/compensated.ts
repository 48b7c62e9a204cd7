/**
 * Any family but the gaussian. The model moves by compensated flips and swaps on a quadratic surrogate, many at a time, and
 * each block of them is then judged on the exact likelihood (a surrogate transition, Liu 2001). Plain flips keep the
 * chain moving where the surrogate is poor, and a Hamiltonian move renews the coefficients.
 */

import { withArena } from "../../math/kernels/arena.js";
import type { Observation } from "../../models/observation.js";
import { Fit } from "../../models/regression/fit.js";
import { findMode } from "../../models/regression/mode.js";
import type { RegressionModel } from "../../models/regression/model.js";
import type { Selection } from "../../models/regression/selection.js";
import { acceptanceOf, type Context, type Report, Tuned } from "../sampler.js";
import { type SelectionExplorer, setFreeTerms, startingTerms } from "./explorer.js";
import { HamiltonianMove } from "./hamiltonian.js";
import { type Mix, mixFor } from "./mix.js";
import { ModelSearch } from "./model-search.js";
import { NormalPosterior } from "./normal-posterior.js";
import { PlainFlips } from "./plain-flips.js";
import { PseudoPriors } from "./pseudo-priors.js";
import { Surrogate } from "./surrogate.js";

const BLOCK_ACCEPTANCE = 0.6;
/** The posterior is rebuilt this often, which bounds its rounding drift. */
const REBUILD_INTERVAL = 32;
const SETTLING_ROUNDS = 3;

export class CompensatedExplorer implements SelectionExplorer {
  readonly state: {
    fit: Fit;
    surrogate: Surrogate;
    posterior: NormalPosterior;
    search: ModelSearch;
    hamiltonian: HamiltonianMove;
    blockLength: Tuned;
    pseudoPriors: PseudoPriors;
    /** The inverse temperature at which the posterior was built. */
    builtAt: number;
    usualColumns: number;
    iterations: number;
  };
  private readonly flips: PlainFlips;
  private readonly carried: Float64Array;
  private readonly values: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    private readonly context: Context,
  ) {
    const { arena, random } = context;
    const { width } = model.design;
    const surrogate = new Surrogate(model.design, arena);
    const posterior = new NormalPosterior(arena, surrogate.quadratic, model.precisions);
    const search = new ModelSearch(model, posterior, context);
    const pseudoPriors = new PseudoPriors(model);
    this.flips = new PlainFlips(model, search.state.visits, pseudoPriors, random);
    this.state = {
      fit: new Fit(model, arena),
      surrogate,
      posterior,
      search,
      hamiltonian: new HamiltonianMove(model, posterior, context),
      blockLength: new Tuned(4, 1, 10_000),
      pseudoPriors,
      builtAt: 1,
      usualColumns: 0,
      iterations: 0,
    };
    this.carried = new Float64Array(width);
    this.values = arena.doubles(width);
  }

  get selection(): Selection {
    return this.state.fit.selection;
  }

  get search(): ModelSearch {
    return this.state.search;
  }

  get logLikelihood(): number {
    return this.model.logLikelihoodOf(this.selection);
  }

  /** Takes turns at fitting the model and searching its surrogate unchecked, which brings the chain near the posterior. */
  start(): void {
    const { search, selection } = this;
    this.restart(startingTerms(this.model, this.context.random, this.context.chain));
    for (let round = 0; round < SETTLING_ROUNDS; round++) {
      this.retune(1);
      search.carried = undefined;
      for (let steps = search.state.visits.steps; steps > 0; steps--) search.step();
      search.copyTo(selection);
      this.moveToMode();
    }
    this.retune(1);
  }

  restart(terms: number[]): void {
    setFreeTerms(this.model, this.selection, terms);
    this.moveToMode();
  }

  explore(inverseTemperature: number, learning: boolean): void {
    const { state } = this;
    const { fit, search, hamiltonian, posterior } = state;
    const { visits } = search.state;
    posterior.curvatureWeight = inverseTemperature;
    posterior.slopeWeight = inverseTemperature;
    if (++state.iterations % REBUILD_INTERVAL === 0 || state.builtAt !== inverseTemperature) posterior.clear();
    state.builtAt = inverseTemperature;

    const { plain, compensated } = this.mix;
    for (let flips = plain; flips > 0; flips--) this.flips.step(fit, inverseTemperature);
    search.moveTo(fit.selection);
    const blocks = Math.ceil(compensated / state.blockLength.value);
    for (let block = 0; block < blocks; block++)
      this.jump(Math.ceil(compensated / blocks), inverseTemperature, learning);
    hamiltonian.move(fit, inverseTemperature, learning);
    if (!learning) return;
    state.surrogate.learn(fit);
    this.watch();
    if (visits.isSurveyDue) search.survey();
  }

  watch(): void {
    this.search.state.visits.state.effort.watch(this.selection.state.terms);
    this.state.pseudoPriors.watch(this.selection);
  }

  retune(inverseTemperature: number): void {
    const { fit, surrogate, posterior, search, hamiltonian, blockLength } = this.state;
    surrogate.learn(fit);
    surrogate.retune();
    posterior.curvatureWeight = inverseTemperature;
    posterior.slopeWeight = inverseTemperature;
    posterior.clear();
    this.state.builtAt = inverseTemperature;
    search.moveTo(fit.selection);
    this.state.usualColumns = posterior.state.size;
    search.survey();
    hamiltonian.state.stepSize.reopen();
    blockLength.reopen();
    this.refine(inverseTemperature);
  }

  refine(inverseTemperature: number): void {
    const { search, pseudoPriors, surrogate } = this.state;
    search.retune();
    pseudoPriors.retune(surrogate.quadratic, inverseTemperature);
  }

  exchange(other: this): void {
    [this.state.fit, other.state.fit] = [other.state.fit, this.state.fit];
  }

  observe(out: Observation): void {
    this.model.observe(this.selection, out);
  }

  report(): Report {
    const { hamiltonian, blockLength } = this.state;
    const { plain, compensated } = this.mix;
    const adaptation = {
      plainFlips: plain,
      compensatedFlips: compensated,
      flipsPerExactCheck: Math.min(compensated, Math.round(blockLength.value)),
      stepSize: hamiltonian.state.stepSize.value,
      leapfrogSteps: hamiltonian.steps,
    };
    return { acceptance: hamiltonian.state.acceptance.value, adaptation };
  }

  private get mix(): Mix {
    const { search, blockLength, usualColumns } = this.state;
    return mixFor(this.model.design.rows, usualColumns, search.state.visits.steps, blockLength.value);
  }

  /** The steps are reversible for the surrogate, so only its error at the two ends decides on the whole block. */
  private jump(steps: number, inverseTemperature: number, learning: boolean): void {
    const { carried, values } = this;
    const { fit, surrogate, posterior, search, blockLength } = this.state;
    const { coefficients } = fit.selection.state;
    const { columns } = posterior.state;
    for (let i = 0; i < posterior.state.size; i++) carried[columns[i]] = coefficients[columns[i]];
    search.carried = carried;
    let hasMoved = false;
    for (let step = 0; step < steps; step++) hasMoved = search.step() || hasMoved;
    if (!hasMoved) return;

    const { size } = posterior.state;
    for (let i = 0; i < size; i++) values[i] = carried[columns[i]];
    const gain = fit.tryCoefficients(columns, values, size);
    const expectedGain = surrogate.gain(fit.state.eta, fit.trialEta);
    const acceptance = acceptanceOf(inverseTemperature * (gain - expectedGain));
    if (learning) blockLength.learn(acceptance - BLOCK_ACCEPTANCE);
    if (this.context.random.uniform() >= acceptance) {
      search.moveTo(fit.selection);
      return;
    }
    fit.acceptTrial();
    search.copyTo(fit.selection);
    for (let i = 0; i < size; i++) coefficients[columns[i]] = values[i];
  }

  private moveToMode(): void {
    const { model, selection } = this;
    withArena((arena) => {
      const listed = arena.integers(model.design.width);
      const columns = [...listed.subarray(0, selection.listColumns(listed))].sort((a, b) => a - b);
      const { coefficients } = findMode(model, arena, columns, (column) => model.precisions[column]);
      columns.forEach((column, i) => {
        selection.state.coefficients[column] = coefficients[i];
      });
    });
    this.state.fit.recompute();
  }
}
