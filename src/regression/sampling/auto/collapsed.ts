/** A conjugate regression: the model moves with its coefficients integrated out, which are then drawn exactly. */
import type { Observation } from "../../../models/observation.js";
import type { Context, Report } from "../../../samplers/sampler.js";
import { Observer } from "../../observer.js";
import type { RegressionModel } from "../../regression-model.js";
import { Selection } from "../../selection.js";
import { GaussianConditionals } from "../moves/gaussian-conditionals.js";
import { ParameterMoves } from "../moves/parameter-moves.js";
import { IntegratedModel } from "./integrated-model.js";
import { ModelSearch } from "./model-search.js";
import { NoiseLeaps } from "./noise-leaps.js";
import type { SelectionExplorer } from "./selection-explorer.js";
import { setFreeTerms } from "./starts.js";

/** A variable that is visited less often than this in an iteration is counted, as its conditional would be stale. */
const FEWEST_VISITS = { steady: 0.1, other: 1.2 };
const LEAP_INTERVAL = { learning: 2, withBundles: 4, sampling: 16 };

export class CollapsedExplorer implements SelectionExplorer {
  readonly resizable: string[] = ["smoothed"];
  readonly state: {
    selection: Selection;
    search: ModelSearch;
    leaps: NoiseLeaps;
    parameters: ParameterMoves;
    smoothed: number[];
    iterations: number;
  };
  readonly conditionals: GaussianConditionals;
  private readonly observer: Observer;

  constructor(
    private readonly model: RegressionModel,
    context: Context,
  ) {
    this.conditionals = new GaussianConditionals(model, context);
    this.observer = new Observer(model);
    const { posterior, ridge } = this.conditionals;
    const search = new ModelSearch(new IntegratedModel(model, posterior, ridge, context), context);
    const parameters = new ParameterMoves(model, context.random);
    const leaps = new NoiseLeaps(search.model, this.conditionals, search.state.bundles, context.random);
    this.state = { selection: new Selection(model), search, leaps, parameters, smoothed: [], iterations: 0 };
  }

  get selection(): Selection {
    return this.state.selection;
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

  restart(terms: number[]): void {
    setFreeTerms(this.model, this.selection, terms);
    this.selection.noiseVariance = this.state.leaps.leastVariance(this.selection);
    this.integrateCoefficients(1);
    this.conditionals.draw(this.selection);
  }

  explore(inverseTemperature: number, learning: boolean): void {
    const { search, selection } = this.state;
    const { visits } = search.state;
    const stage = learning ? "learning" : search.state.bundles.count > 0 ? "withBundles" : "sampling";
    const isLeapDue = this.state.iterations++ % LEAP_INTERVAL[stage] === 0;
    if (isLeapDue && inverseTemperature === 1) this.state.leaps.attempt(selection);
    this.integrateCoefficients(inverseTemperature);
    search.walk(visits.steps, undefined);
    search.model.copyTo(selection);
    this.conditionals.draw(selection);
    this.state.parameters.moveScales(selection, learning);
    if (!learning) return;
    this.watch();
    if (visits.isSurveyDue) search.survey();
  }

  watch(): void {
    this.search.state.visits.state.effort.watch(this.selection.state.terms);
  }

  retune(inverseTemperature: number): void {
    this.integrateCoefficients(inverseTemperature);
    if (this.search.state.visits.deservesSurvey) this.search.survey();
    this.search.state.conditionals.set(this.selection.state.isIn);
    this.refine();
  }

  refine(): void {
    const { visits } = this.search.state;
    const { search, model } = this;
    const steady = new Set(model.free.filter((term) => search.isSteady(term)));
    search.retune();
    const isSmoothed = (term: number): boolean =>
      visits.probabilities[term] * visits.steps >= (steady.has(term) ? FEWEST_VISITS.steady : FEWEST_VISITS.other);
    this.state.smoothed = model.free.filter(isSmoothed);
  }

  exchange(other: this): void {
    [this.state.selection, other.state.selection] = [other.selection, this.selection];
  }

  /** Rao-Blackwellises: an indicator counts as its conditional probability at its last visit, a time chosen blindly. */
  observe(out: Observation): void {
    const { selection, search, smoothed } = this.state;
    const { conditionals } = search.state;
    this.observer.observe(selection, out);
    for (const term of smoothed)
      out.corrections.put(this.model.indicatorOf(term), conditionals[term] - selection.state.isIn[term]);
  }

  report(): Report {
    return { acceptance: Number.NaN, adaptation: { visitsPerIteration: this.search.state.visits.steps } };
  }

  private integrateCoefficients(inverseTemperature: number): void {
    const { search, selection } = this.state;
    this.conditionals.reset(selection.noiseVariance, selection.state.scales, inverseTemperature);
    search.model.moveTo(selection);
  }
}
