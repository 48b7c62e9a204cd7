/**
 * The products of two variables' standardised columns, standardised again. They are reported as the coefficients of
 * (a - mean a)(b - mean b), so each parent's own coefficient is its effect where the other is average.
 */
import { range } from "../../math/statistics.js";
import type { Interactions } from "../regression-outline.js";
import type { FurtherTerm, MainTerm } from "./term.js";

export class Interaction implements FurtherTerm {
  readonly name: string;
  readonly width: number;
  readonly kind: string = "interaction";
  readonly hasOwnScale: boolean = false;

  /** Its columns' locations are those from `first` on. Column i × (b's width) + j is a's i-th times b's j-th. */
  constructor(
    readonly parents: readonly number[],
    private readonly a: MainTerm,
    private readonly b: MainTerm,
    private readonly locations: Interactions,
    private readonly first: number,
  ) {
    this.name = `${a.name}:${b.name}`;
    this.width = a.width * b.width;
  }

  parameterNames(): string[] {
    return this.a.parameterNames().flatMap((left) => this.b.parameterNames().map((right) => `${left}:${right}`));
  }

  write(parentColumn: (variable: number, column: number) => Float64Array, column: number, out: Float64Array): void {
    const [i, j] = [Math.floor(column / this.b.width), column % this.b.width];
    const [left, right] = [parentColumn(this.parents[0], i), parentColumn(this.parents[1], j)];
    const [ofLeft, ofRight] = [this.a.standardiser(i), this.b.standardiser(j)];
    const [centre, scale] = [this.locations.centres[this.first + column], this.locations.scales[this.first + column]];
    const [factor, shift] = [1 / (ofLeft.scale * ofRight.scale * scale), centre / scale];
    for (let row = 0; row < left.length; row++) {
      out[row] = (left[row] - ofLeft.centre) * (right[row] - ofRight.centre) * factor - shift;
    }
  }

  toReported(coefficients: Float64Array, level: number): number {
    const { centres, scales } = this.locations;
    let intercept = level;
    for (let i = 0; i < this.width; i++) {
      coefficients[i] /= scales[this.first + i];
      intercept -= coefficients[i] * centres[this.first + i];
    }
    this.alongBoth(coefficients, "toReported");
    return intercept;
  }

  toWorking(coefficients: Float64Array, intercept: number): number {
    const { centres, scales } = this.locations;
    let level = intercept;
    this.alongBoth(coefficients, "toWorking");
    for (let i = 0; i < this.width; i++) {
      level += coefficients[i] * centres[this.first + i];
      coefficients[i] *= scales[this.first + i];
    }
    return level;
  }

  /** The coefficients are a matrix. Each parent changes the basis of one of its sides. */
  private alongBoth(coefficients: Float64Array, change: "toReported" | "toWorking"): void {
    const [a, b] = [this.a.standardised, this.b.standardised];
    for (const i of range(a.width)) b[change](coefficients.subarray(i * b.width), 0);
    const line = new Float64Array(a.width);
    for (const j of range(b.width)) {
      for (let i = 0; i < a.width; i++) line[i] = coefficients[i * b.width + j];
      a[change](line, 0);
      for (let i = 0; i < a.width; i++) coefficients[i * b.width + j] = line[i];
    }
  }
}
