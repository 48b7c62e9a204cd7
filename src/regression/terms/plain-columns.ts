/** A number, or a factor's dummies against its first level. Each design column is (value - centre) / scale. */
import { writeRaw } from "../../data/encoding.js";
import { type Field, parameterNames, UNKNOWN, widthOf } from "../../data/field.js";
import type { MainTerm } from "./term.js";

/** A term's are those from `first` on. Thousands of terms share the arrays, since a view takes more room than a term. */
export interface Locations {
  first: number;
  centres: Float64Array;
  scales: Float64Array;
}

const centreIn = ({ centres, first }: Locations, column: number): number => centres[first + column];
const scaleIn = ({ scales, first }: Locations, column: number): number => scales[first + column];
const NO_PARENTS: readonly number[] = [];

export class PlainColumns implements MainTerm {
  readonly name: string;
  readonly width: number;
  readonly parents: readonly number[] = NO_PARENTS;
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
    this.width = widthOf(field);
  }

  get standardised(): MainTerm {
    return new PlainColumns(this.field, this.own);
  }

  parameterNames(): string[] {
    return parameterNames(this.field);
  }

  write(cells: Float64Array, column: number, out: Float64Array): void {
    const [centre, scale] = [centreIn(this.applied, column), scaleIn(this.applied, column)];
    if (this.field.levels) writeRaw(this.field, column, cells, centre, out);
    const raw = this.field.levels ? out : cells;
    for (let i = 0; i < cells.length; i++) out[i] = raw[i] === UNKNOWN ? 0 : (raw[i] - centre) / scale;
  }

  standardiser(column: number): { centre: number; scale: number } {
    const { own, applied } = this;
    const unit = scaleIn(applied, column);
    return { centre: (centreIn(own, column) - centreIn(applied, column)) / unit, scale: scaleIn(own, column) / unit };
  }

  toReported(coefficients: Float64Array, level: number): number {
    const { centres, scales, first } = this.applied;
    let intercept = level;
    for (let i = 0; i < this.width; i++) {
      coefficients[i] /= scales[first + i];
      intercept -= coefficients[i] * centres[first + i];
    }
    return intercept;
  }

  toWorking(coefficients: Float64Array, intercept: number): number {
    const { centres, scales, first } = this.applied;
    let level = intercept;
    for (let i = 0; i < this.width; i++) {
      level += coefficients[i] * centres[first + i];
      coefficients[i] *= scales[first + i];
    }
    return level;
  }
}
