/** What a check sees: a quick fit of the chosen variables on a sample of the rows, and the table's columns on those rows. */
import { normalQuantile } from "../../../math/cumulative.js";
import type { Arena } from "../../../math/kernels/arena.js";
import { Random } from "../../../math/random.js";
import { clamp } from "../../../math/special.js";
import { range, sum } from "../../../math/statistics.js";
import type { FitScores } from "../../../spec/result.js";
import type { Format } from "../../../spec/spec.js";
import { type Outcomes, outcomeAt, someOutcomes } from "../../design/outcomes.js";
import { paddedLength } from "../../families/likelihood.js";
import type { Regression } from "../../regression-outline.js";
import { type Labels, labelsOf } from "./effects.js";
import { QuickFit, type Start, type Terms } from "./quick-fit.js";
import { type CheckableModel, picked, type Sample, type SampledColumn } from "./sample.js";
import { ScoreTests, type Test } from "./score-tests.js";

/** A factor with more columns is fitted as random effects, which is nearly its prior and costs far less. */
const WIDEST_FACTOR = 12;
const MOST_TESTED = 30;
/** The fit takes rows × columns² for each predictor. */
const MOST_COLUMNS = 80;
/** Of a multinomial's predictors. */
const MOST_CONTRASTS = 4;

/** A variable of η that is one column of the table. */
export interface Predictor extends SampledColumn {
  /** Its design columns, or none if it is a factor of many levels. */
  columns: Float64Array[];
  isFactor: boolean;
  isChosen: boolean;
}

/** What the fit lacks of a predictor, and a test of its further terms must add first. */
export function leftOut({ columns, isChosen }: Predictor): Float64Array[] {
  return isChosen ? [] : columns;
}

export class Subject {
  readonly spec: Regression;
  readonly sample: Sample;
  readonly outcomes: Outcomes;
  /** How many independent observations each row stands for. Its trials are one. */
  readonly copies: Float64Array;
  readonly observations: number;
  readonly groupings: Labels[];
  /** The chosen ones come first. */
  readonly predictors: Predictor[];
  /** Absent if the chosen variables are too many for the rows or for a quick fit, or have too many gaps. */
  readonly fit?: QuickFit;
  /** One for each of the response's own linear predictors. */
  readonly tests: ScoreTests[] = [];
  private readonly designs = new Map<number, Float64Array[]>();
  private residuals?: Float64Array;

  /** `chosen` are variables, with the likeliest first. `mode` is a fit of them to all the model's rows. */
  constructor(
    readonly model: CheckableModel,
    readonly chosen: number[],
    readonly format: Format,
    arena: Arena,
    readonly scores?: FitScores,
    mode?: Start,
  ) {
    const { outline, mains } = model;
    const complete = model.sampleFor(chosen);
    this.sample = complete ?? (model.sampleFor([]) as Sample);
    const { places } = this.sample;
    this.spec = outline.spec;
    this.outcomes = someOutcomes(model.outcomes, [...places]);
    const { frequencies, trials } = this.outcomes;
    this.copies = frequencies.map((each, i) => (this.spec.weights ? Math.max(1, each / (trials?.[i] ?? 1)) : 1));
    this.observations = sum(this.copies);
    this.groupings = model.groupings.map((each) =>
      labelsOf(
        each.name,
        places.map((place) => each.groupOf[place]),
      ),
    );
    this.predictors = [...new Set([...chosen, ...range(Math.min(mains.length, MOST_TESTED))])]
      .filter((variable) => variable < mains.length)
      .slice(0, MOST_TESTED)
      .flatMap((variable) => {
        const column = model.columnOf(variable, this.sample);
        if (!column) return [];
        const columns = this.isWide(variable) ? [] : this.columnsOf(variable);
        const isFactor = !!outline.encoding.terms[variable].levels;
        return { ...column, columns, isFactor, isChosen: chosen.includes(variable) };
      });
    const width = sum(chosen.map((variable) => (this.isWide(variable) ? 1 : model.variables[variable].width)));
    const isSeparable = model.likelihood.structure !== "coupled" || model.likelihood.byRow !== undefined;
    if (
      !complete ||
      !isSeparable ||
      width * Math.sqrt(model.predictors) > MOST_COLUMNS ||
      width + 4 > this.observations
    )
      return;
    const fit = new QuickFit(
      outline,
      this.outcomes,
      range(model.linearPredictors).map((p) => this.termsOf(p)),
      arena,
      mode && { ...mode, eta: this.onSample(mode.eta) },
    );
    if (!Number.isFinite(fit.merit)) return;
    this.fit = fit;
    const tested = fit.predictors.slice(0, Math.min(model.predictors, MOST_CONTRASTS));
    this.tests = tested.map((each) => new ScoreTests(each, this.copies));
  }

  /** What effect sizes are shares of: the observations, or fewer where a rare outcome leaves each with little to say. */
  get size(): number {
    const information = this.fit?.family.hasNoise ? Infinity : 5 * sum(this.tests[0].weights);
    return Math.min(this.observations, information);
  }

  /** The test in whichever linear predictor fails it worst, with the evidence of them all if that is more. */
  worst<T extends Pick<Test, "deviate">>(test: (tests: ScoreTests) => T): T & { tests: ScoreTests } {
    const all = this.tests.map((tests) => ({ ...test(tests), tests }));
    const worst = all.reduce((a, b) => (b.deviate > a.deviate ? b : a));
    const together = sum(all.map(({ deviate }) => deviate)) / Math.sqrt(all.length);
    return { ...worst, deviate: Math.max(worst.deviate, together) };
  }

  /** Randomised quantile residuals (Dunn and Smyth 1996), which are standard normal under any family that is right. */
  quantileResiduals(fit: QuickFit): Float64Array {
    if (this.residuals) return this.residuals;
    const [random, drawsAt, { cumulative }] = [
      new Random("residuals"),
      fit.drawsByRow(),
      fit.family.predictive(fit.setting),
    ];
    this.residuals = this.outcomes.y.map((_, row) => {
      const [[below], [upTo]] = cumulative?.(outcomeAt(this.outcomes, row), drawsAt(row)) ?? [[0], [1]];
      return normalQuantile(clamp(below + random.uniform() * (upTo - below), 1e-15, 1 - 1e-15)) || 0;
    });
    return this.residuals;
  }

  columnsOf(variable: number): Float64Array[] {
    const { design, firstColumn, firstVariable, predictors, variables } = this.model;
    const { places } = this.sample;
    const first = firstColumn[firstVariable + variable] / predictors;
    const columns =
      this.designs.get(variable) ??
      range(variables[variable].width).map((i) => picked(design.column(first + i), places));
    this.designs.set(variable, columns);
    return columns;
  }

  isWide(variable: number): boolean {
    const { name, width } = this.model.variables[variable];
    return width > WIDEST_FACTOR && this.sample.columns.has(name);
  }

  /** A vector with a padded stretch for each linear predictor. */
  private onSample(all: Float64Array): Float64Array {
    const [{ linearPredictors }, { places }] = [this.model, this.sample];
    const height = paddedLength(places.length);
    const out = new Float64Array(linearPredictors * height);
    for (let p = 0; p < linearPredictors; p++)
      out.set(picked(all.subarray((p * all.length) / linearPredictors), places), p * height);
    return out;
  }

  private termsOf(p: number): Terms {
    const { model, groupings } = this;
    const { predictors, predictorOf, firstVariable, variables } = model;
    const { places, columns: sampledColumns } = this.sample;
    const own = this.chosen.filter((variable) => predictorOf[firstVariable + variable] === (p < predictors ? 0 : p));
    const columns = own.flatMap((variable) => (this.isWide(variable) ? [] : this.columnsOf(variable)));
    if (p >= predictors) return { columns, effects: [] };
    const ofGroupings = model.groupings.flatMap((each, g) => [
      groupings[g],
      ...each.columns.map((z) => ({ ...groupings[g], z: picked(z, places) })),
    ]);
    const wide = own.flatMap(
      (variable) => (this.isWide(variable) && sampledColumns.get(variables[variable].name)) || [],
    );
    const hasLevel = firstVariable > 0 || model.family.intercept === "none";
    return {
      columns: hasLevel ? [new Float64Array(places.length).fill(1), ...columns] : columns,
      effects: [...ofGroupings, ...wide.map(({ name, values }) => labelsOf(name, values))],
    };
  }
}
