/** A number, or a factor's dummies against its first level. Each design column is (value - centre) / scale. */
import { writeRaw } from "../../data/encoding.js";
import { type Field, parameterNames } from "../../data/field.js";
import type { MainTerm } from "./term.js";

export interface Locations {
  centres: Float64Array;
  scales: Float64Array;
}

export class PlainColumns implements MainTerm {
  readonly name: string;
  readonly width: number;
  readonly parents: readonly number[] = [];
  readonly kind: string = "main";
  readonly hasOwnScale: boolean = false;
  readonly isIsotropic: boolean = false;

  /** `applied` is the columns' `own` locations, or less than that if the spec does not standardise. */
  constructor(
    private readonly field: Field,
    private readonly own: Locations,
    private readonly applied: Locations = own,
  ) {
    this.name = field.name;
    this.width = own.scales.length;
  }

  get standardised(): MainTerm {
    return new PlainColumns(this.field, this.own);
  }

  parameterNames(): string[] {
    return parameterNames(this.field);
  }

  write(cells: Float64Array, column: number, out: Float64Array): void {
    const [centre, scale] = [this.applied.centres[column], this.applied.scales[column]];
    writeRaw(this.field, column, cells, centre, out);
    for (let i = 0; i < cells.length; i++) out[i] = (out[i] - centre) / scale;
  }

  standardiser(column: number): { centre: number; scale: number } {
    const { own, applied } = this;
    const unit = applied.scales[column];
    return { centre: (own.centres[column] - applied.centres[column]) / unit, scale: own.scales[column] / unit };
  }

  toReported(coefficients: Float64Array, level: number): number {
    const { centres, scales } = this.applied;
    let intercept = level;
    for (let i = 0; i < this.width; i++) {
      coefficients[i] /= scales[i];
      intercept -= coefficients[i] * centres[i];
    }
    return intercept;
  }

  toWorking(coefficients: Float64Array, intercept: number): number {
    const { centres, scales } = this.applied;
    let level = intercept;
    for (let i = 0; i < this.width; i++) {
      level += coefficients[i] * centres[i];
      coefficients[i] *= scales[i];
    }
    return level;
  }
}
