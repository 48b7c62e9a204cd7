/** A regression as its samplers see it: a design, a likelihood and priors. The chains on one thread share it. */
import type { Table } from "../data/table.js";
import type { Arena } from "../math/kernels/arena.js";
import { RoughColumns } from "../math/kernels/rough-columns.js";
import { SingleColumns } from "../math/kernels/single-columns.js";
import { multiply } from "../math/kernels/vector-ops.js";
import { range, sum } from "../math/statistics.js";
import { firstIndicator } from "../models/observation.js";
import { Design } from "./design/design.js";
import { Layout } from "./design/layout.js";
import { type Outcomes, outcomesOn } from "./design/outcomes.js";
import { familyOf } from "./families/choose-family.js";
import { diagonalCurvature, isUnweighted, type Likelihood } from "./families/likelihood.js";
import { drawsGaps } from "./gaps/column-model.js";
import { Imputation } from "./gaps/imputation.js";
import { coefficientPriorOf } from "./priors/coefficient-priors.js";
import { HereditaryPrior, Lineage } from "./priors/heredity.js";
import { entryOdds, ModelPrior } from "./priors/model-prior.js";
import type { Slab } from "./priors/slab.js";
import { Quadratic } from "./quadratic.js";
import type { RegressionOutline } from "./regression-outline.js";
import { type RandomEffects, randomEffectsOn } from "./terms/random-effects.js";

/** Whether the coefficients can be integrated out exactly, given the noise variance, on a design that stays as it is. */
export function isConjugate(outline: RegressionOutline): boolean {
  return familyOf(outline.spec).structure === "gaussian" && !outline.units?.length && !drawsGaps(outline);
}

export class RegressionModel extends Layout {
  /** Its gaps are filled with means, unless there is an `imputation`. */
  readonly design: Design;
  /** Only in a model that `forOneChain` gave. */
  readonly imputation?: Imputation;
  /** The table, which is kept only if there are gaps to draw. */
  readonly gappyTable: Table | undefined;
  readonly outcomes: Outcomes;
  /** n: the rows, each counted by its frequency. */
  readonly observations: number;
  readonly likelihood: Likelihood;
  readonly groupings: RandomEffects[];
  readonly isConjugate: boolean;
  readonly slab: Slab;
  /** By the number of η's free variables that are in: the prior odds of one more. */
  readonly entryOdds: Float64Array;
  /** The same for each further predictor. */
  private readonly furtherOdds: Float64Array[];
  private readonly lineage: Lineage | undefined;
  private readonly indicatorShift: number;
  private leastSquares: Quadratic | undefined;
  private singles: SingleColumns | undefined;
  private rough: RoughColumns | undefined;
  /** The one that the chains share. */
  private readonly shared: RegressionModel = this;

  constructor(
    readonly outline: RegressionOutline,
    table: Table,
    readonly arena: Arena,
  ) {
    super(outline);
    const { rows, spec } = outline;
    this.design = arena.ofDesign("design", (own) => new Design(this, table, rows, own));
    this.gappyTable = drawsGaps(outline) ? table : undefined;
    this.outcomes = outcomesOn(outline, table, rows);
    this.observations = sum(this.outcomes.frequencies);
    this.likelihood = this.family.likelihood(outline, this.outcomes, arena);
    this.groupings = randomEffectsOn(outline, table, rows, arena);
    this.isConjugate = isConjugate(outline);
    this.slab = coefficientPriorOf(spec.prior).slab(spec.prior.coefficient, {
      layout: this,
      priors: spec.prior,
      gram: (): Quadratic => this.sufficientStatistics,
      observations: this.observations,
    });
    [this.entryOdds, ...this.furtherOdds] = range(1 + this.linearPredictors - this.predictors).map((predictor) =>
      entryOdds(
        spec.prior.inclusion,
        this.freeMains.filter((term) => this.predictorOf[term] === predictor && !this.ownChances.has(term)).length,
      ),
    );
    this.lineage = this.further.length > 0 ? new Lineage(this) : undefined;
    this.indicatorShift = firstIndicator(outline) - this.firstVariable;
  }

  /** XᵀFX and XᵀFy, where F holds the frequencies. */
  get sufficientStatistics(): Quadratic {
    if (this.leastSquares) return this.leastSquares;
    const { arena, design, likelihood } = this;
    const weights = arena.doubles(design.columns.height);
    for (let p = 0; p < this.linearPredictors; p++) weights.set(likelihood.frequencies, p * design.matrix.height);
    const curvature = isUnweighted(this.outcomes.frequencies) ? undefined : diagonalCurvature(weights);
    const make = (own: Arena): Quadratic => new Quadratic(design.columns, own, own.doubles(weights.length), curvature);
    this.leastSquares = curvature ? make(arena) : arena.ofDesign("cross-products", make);
    const { response } = this.leastSquares;
    response.fill(0).set(likelihood.y);
    multiply(response, response, weights);
    this.leastSquares.forgetResponse();
    return this.leastSquares;
  }

  get singleColumns(): SingleColumns {
    this.singles ??= new SingleColumns(this.arena, this.design.matrix);
    return this.singles;
  }

  get roughColumns(): RoughColumns {
    const { shared } = this;
    shared.rough ??= shared.arena.ofDesign(
      "rough columns",
      (own) => new RoughColumns(own, shared.design.matrix, shared.design.mainWidth),
    );
    return shared.rough;
  }

  /** A chain that draws gaps has the same model with a design of its own. */
  forOneChain(arena: Arena): RegressionModel {
    if (!this.gappyTable) return this;
    const imputation = new Imputation(this, this.gappyTable, this.outline.rows, arena);
    return Object.assign(Object.create(this), { imputation, design: imputation.design });
  }

  /** It starts at the model without any term, forced or not. */
  newModelPrior(): ModelPrior {
    const { lineage, entryOdds, furtherOdds } = this;
    const odds = [entryOdds, ...furtherOdds];
    return lineage ? new HereditaryPrior(this, odds, lineage) : new ModelPrior(this, odds);
  }

  /** The number of the monitored quantity that is a term's indicator. */
  indicatorOf(term: number): number {
    return this.indicatorShift + term;
  }
}
