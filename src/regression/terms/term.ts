/** What a term offers. It is a run of design columns that enter and leave together, and a variable in the result. */

export interface Term {
  readonly name: string;
  readonly width: number;
  /** The further linear predictor that it is in, if it is not in η. */
  readonly predictor?: string;
  /** The variables that must be in before it can be. Terms of one `kind` share a prior on how many are in. */
  readonly parents: readonly number[];
  readonly kind: string;
  /** Its coefficients are normal with a scale of their own, which is learnt. */
  readonly hasOwnScale: boolean;
  /** One for each column. */
  parameterNames(): string[];
  /**
   * Turns coefficients of the design's columns, in place, into those that are reported. Returns `level`, the intercept,
   * less what centring the columns had moved into it.
   */
  toReported(coefficients: Float64Array, level: number): number;
  /** The inverse of `toReported`. */
  toWorking(coefficients: Float64Array, level: number): number;
}

/** A term that is one column of the table. */
export interface MainTerm extends Term {
  /** Renaming its levels only rotates its columns. */
  readonly isIsotropic: boolean;
  /** `cells` are as `readField` gives them, without gaps. */
  write(cells: Float64Array, column: number, out: Float64Array): void;
  /** The same term with its columns centred and scaled, whatever the spec says. */
  readonly standardised: MainTerm;
  /** Takes a column that `write` made to the one that `standardised` would make. */
  standardiser(column: number): { centre: number; scale: number };
}

/** A term that is made from its parents. Its columns are made only when they are needed. */
export interface FurtherTerm extends Term {
  /** `parentColumn` gives a column of the design, by variable and place within it. */
  write(parentColumn: (variable: number, column: number) => Float64Array, column: number, out: Float64Array): void;
}
