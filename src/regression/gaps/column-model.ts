/**
 * The model of the predictors under `missing: "model"`: a product of regressions, one for each column on some of those
 * before it (Ibrahim, Lipsitz and Chen 1999). A number is normal. A factor is multinomial, with coefficients for each level.
 */
import { type Field, widthOf } from "../../data/field.js";
import { normalCumulative } from "../../math/cumulative.js";
import type { Random } from "../../math/random.js";
import { logSumExp } from "../../math/special.js";
import { range } from "../../math/statistics.js";
import type { ModelledColumn, RegressionInputs } from "../regression-outline.js";

/** Some rows of the predictors, with a value in every gap, and the parameters of the gappy columns' regressions. */
export interface Sheet {
  /** A column of ones and then each predictor's standardised columns, all of this height. */
  readonly z: Float64Array;
  /** Laid out as `z`: each number less its regression's mean. Whoever changes the parameters must refresh them. */
  readonly residuals: Float64Array;
  readonly height: number;
  parameters: Float64Array;
}

/** A normal distribution. */
interface Conditional {
  mean: number;
  sd: number;
}

/** One column's regression. Its value in a row is a standardised number, or the place of a level. */
export class ColumnModel {
  readonly field: Field;
  /** The variables that are this column: one for each linear predictor that it is in. */
  readonly variables: number[];
  readonly gaps: number;
  /** 0 for a number. */
  readonly levels: number;
  readonly width: number;
  /** The sheet's columns that it is a regression on, from the ones on. */
  readonly inputs: Int32Array;
  /** A number has a coefficient for each input, and then 1 / σ². A factor has as many coefficients for each level. */
  readonly size: number;
  private readonly fixed: Float64Array | undefined;
  private readonly centres: Float64Array;
  private readonly scales: Float64Array;
  /** The regressions on this column, with its place among their inputs. */
  private readonly children: Record<"numbers" | "factors", { child: ColumnModel; place: number }[]> = {
    numbers: [],
    factors: [],
  };
  private readonly logits: Float64Array;
  private readonly normal: Conditional = { mean: 0, sd: 1 };

  /** It has the sheet's columns from `first` on, the encoding's from `located` on, and the parameters from `at` on. */
  constructor(
    { encoding }: RegressionInputs,
    { variables, gaps, fixed }: ModelledColumn,
    parents: ColumnModel[],
    located: number,
    readonly first: number,
    readonly at: number,
  ) {
    this.field = encoding.terms[variables[0]];
    this.variables = variables;
    this.gaps = gaps;
    this.fixed = fixed && Float64Array.from(fixed);
    this.levels = this.field.levels?.length ?? 0;
    this.width = widthOf(this.field);
    this.centres = encoding.centres.subarray(located, located + this.width);
    this.scales = encoding.scales.subarray(located, located + this.width);
    const inputs = [0];
    for (const parent of parents) {
      parent.children[this.levels > 0 ? "factors" : "numbers"].push({ child: this, place: inputs.length });
      inputs.push(...range(parent.width).map((i) => parent.first + i));
    }
    this.inputs = Int32Array.from(inputs);
    this.size = this.levels > 0 ? this.levels * inputs.length : inputs.length + 1;
    this.logits = new Float64Array(this.levels);
  }

  /** From a cell as `readField` gives it. */
  fromCell(cell: number): number {
    return this.levels > 0 ? cell : (cell - this.centres[0]) / this.scales[0];
  }

  toCell(value: number): number {
    return this.levels > 0 ? value : this.centres[0] + this.scales[0] * value;
  }

  /** It keeps the residuals in step. */
  put(sheet: Sheet, row: number, value: number): void {
    const { z, residuals, height } = sheet;
    for (let i = 0; i < this.width; i++) {
      const at = (this.first + i) * height + row;
      const next = this.levels === 0 ? value : ((value === i + 1 ? 1 : 0) - this.centres[i]) / this.scales[i];
      const change = next - z[at];
      if (change === 0) continue;
      z[at] = next;
      residuals[at] += change;
      for (const { child, place } of this.children.numbers)
        residuals[child.first * height + row] -= change * child.coefficient(sheet, place + i);
    }
  }

  /** The numbers whose residuals its conditional reads. */
  get neighbours(): ColumnModel[] {
    return [...(this.levels === 0 ? [this] : []), ...this.children.numbers.map(({ child }) => child)];
  }

  /** The factors that are regressions on it. */
  get factors(): ColumnModel[] {
    return this.children.factors.map(({ child }) => child);
  }

  /** Works out a number's residual afresh. */
  refresh(sheet: Sheet, row: number): void {
    const at = this.first * sheet.height + row;
    sheet.residuals[at] = sheet.z[at] - this.linear(sheet, row, 0);
  }

  get({ z, height }: Sheet, row: number): number {
    if (this.levels === 0) return z[this.first * height + row];
    // A standardised dummy is positive where it is 1.
    for (let i = 0; i < this.width; i++) if (z[(this.first + i) * height + row] > 0) return i + 1;
    return 0;
  }

  /** A number given the rest of its row, but for the factors that are regressions on it. The next call overwrites it. */
  conditional(sheet: Sheet, row: number): Conditional {
    const { normal } = this;
    const value = sheet.z[this.first * sheet.height + row];
    let precision = this.precision(sheet);
    let slope = -precision * this.residual(sheet, row);
    for (const { child, place } of this.children.numbers) {
      const coefficient = child.coefficient(sheet, place);
      const weight = coefficient * child.precision(sheet);
      precision += weight * coefficient;
      slope += weight * child.residual(sheet, row);
    }
    normal.mean = value + slope / precision;
    normal.sd = 1 / Math.sqrt(precision);
    return normal;
  }

  /** The log chance of the row's levels in those factors. */
  ofFactors(sheet: Sheet, row: number): number {
    let total = 0;
    for (const { child } of this.children.factors) total += child.logChance(sheet, row);
    return total;
  }

  /** Of a factor's level in the row. */
  logChance(sheet: Sheet, row: number): number {
    const { logits } = this;
    for (let level = 0; level < logits.length; level++) logits[level] = this.linear(sheet, row, level);
    return logits[this.get(sheet, row)] - logSumExp(logits);
  }

  /**
   * Renews one cell given the rest of its row, from a standard normal `score`, and returns it. That is a Gibbs step, but
   * for a number with factors that are regressions on it, which then accept or refuse it.
   */
  redraw(sheet: Sheet, row: number, score: number, random: Random): number {
    if (this.levels > 0) return this.redrawLevel(sheet, row, normalCumulative(score));
    const [old, before] = [this.get(sheet, row), this.ofFactors(sheet, row)];
    const { mean, sd } = this.conditional(sheet, row);
    this.put(sheet, row, mean + sd * score);
    if (!random.accepts(this.ofFactors(sheet, row) - before)) this.put(sheet, row, old);
    return this.get(sheet, row);
  }

  private redrawLevel(sheet: Sheet, row: number, uniform: number): number {
    const { logits } = this;
    for (let level = 0; level < logits.length; level++) {
      this.put(sheet, row, level);
      logits[level] = this.linear(sheet, row, level) + this.ofFactors(sheet, row);
      for (const { child } of this.children.numbers)
        logits[level] -= (child.precision(sheet) * child.residual(sheet, row) ** 2) / 2;
    }
    const total = logSumExp(logits);
    let level = 0;
    for (let rest = uniform; level < logits.length - 1; level++) {
      rest -= Math.exp(logits[level] - total);
      if (rest < 0) break;
    }
    this.put(sheet, row, level);
    return level;
  }

  private linear({ z, height, parameters }: Sheet, row: number, level: number): number {
    const { inputs } = this;
    const coefficients = this.fixed ?? parameters;
    const at = this.at + level * inputs.length;
    let total = 0;
    for (let i = 0; i < inputs.length; i++) total += coefficients[at + i] * z[inputs[i] * height + row];
    return total;
  }

  /** A number's, on the input at this place. */
  coefficient({ parameters }: Sheet, place: number): number {
    return (this.fixed ?? parameters)[this.at + place];
  }

  residual(sheet: Sheet, row: number): number {
    return sheet.residuals[this.first * sheet.height + row];
  }

  precision({ parameters }: Sheet): number {
    return (this.fixed ?? parameters)[this.at + this.inputs.length];
  }
}

export interface ColumnModels {
  /** Each comes after those that it is a regression on. */
  columns: ColumnModel[];
  /** A sheet's columns, and its parameters. */
  width: number;
  parameters: number;
}

export function columnModelsOf(inputs: RegressionInputs): ColumnModels {
  const models: ColumnModels = { columns: [], width: 1, parameters: 0 };
  if (!inputs.modelledColumns) return models;
  const located = [0];
  for (const [i, term] of inputs.encoding.terms.entries()) located.push(located[i] + widthOf(term));
  for (const each of inputs.modelledColumns) {
    const parents = each.parents.map((place) => models.columns[place]);
    const at = each.gaps > 0 ? models.parameters : 0;
    const column = new ColumnModel(inputs, each, parents, located[each.variables[0]], models.width, at);
    models.columns.push(column);
    models.width += column.width;
    if (each.gaps > 0) models.parameters += column.size;
  }
  return models;
}

/** Whether the rows that are fitted have gaps for the chains to draw. */
export function drawsGaps({ modelledColumns = [] }: RegressionInputs): boolean {
  return modelledColumns.some(({ gaps }) => gaps > 0);
}

/** The same, of some of the variables. */
export function anyHasGaps({ modelledColumns = [] }: RegressionInputs, among: number[]): boolean {
  return modelledColumns.some(({ gaps, variables }) => gaps > 0 && variables.some((each) => among.includes(each)));
}
