/**
 * A factor whose L levels each have a normal(0, τ) effect u on their centred indicator. Those indicators add up to zero,
 * so only L - 1 contrasts β matter: u = Hβ, where H is Helmert's matrix, and the β are normal(0, τ) too.
 */
import { type Field, parameterNames, UNKNOWN } from "../../data/field.js";
import { contrastsToDifferences, differencesToContrasts, helmert } from "../../math/helmert.js";
import { range, sum } from "../../math/statistics.js";
import type { MainTerm } from "./term.js";

export class ExchangeableFactor implements MainTerm {
  readonly name: string;
  readonly width: number;
  readonly parents: readonly number[] = [];
  readonly kind: string = "main";
  readonly hasOwnScale: boolean = true;
  readonly isIsotropic: boolean = true;
  readonly standardised: MainTerm = this;

  /** `shares` are those of the rows at each level but the first. */
  constructor(
    private readonly field: Field,
    private readonly shares: Float64Array,
  ) {
    this.name = field.name;
    this.width = shares.length;
  }

  parameterNames(): string[] {
    return parameterNames(this.field);
  }

  write(cells: Float64Array, column: number, out: Float64Array): void {
    const byLevel = range(this.width + 1).map((level) => helmert(level, column));
    const centre = byLevel[0] + sum(this.shares.map((share, i) => share * (byLevel[i + 1] - byLevel[0])));
    for (let i = 0; i < cells.length; i++) out[i] = cells[i] === UNKNOWN ? 0 : byLevel[cells[i]] - centre;
  }

  standardiser(): { centre: number; scale: number } {
    return { centre: 0, scale: 1 };
  }

  toReported(coefficients: Float64Array, level: number): number {
    contrastsToDifferences(coefficients, this.width);
    return level - this.average(coefficients);
  }

  toWorking(coefficients: Float64Array, intercept: number): number {
    const level = intercept + this.average(coefficients);
    differencesToContrasts(coefficients, this.width);
    return level;
  }

  private average(differences: Float64Array): number {
    let total = 0;
    for (let i = 0; i < this.width; i++) total += differences[i] * this.shares[i];
    return total;
  }
}
