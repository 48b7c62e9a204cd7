/**
 * Renews several numbers of one row together, since one at a time they hardly move if they are near copies. Each residual r
 * that they bear on is linear in them, r + aᵀδ, and has a precision w. So the change δ is normal, with the precision
 * Q = Σ w aaᵀ and the mean -Q⁻¹ Σ w r a. The factors that are regressions on them accept or refuse it.
 */
import { BlockDiagonal } from "../../math/block-diagonal.js";
import type { Random } from "../../math/random.js";
import type { ColumnModel, Sheet } from "./column-model.js";

export class JointDraw {
  /** For each residual, the numbers that bear on it, with their places among its inputs, or -1 for its own. */
  private readonly residuals: { column: ColumnModel; bearers: number[]; places: number[] }[];
  private readonly factors: ColumnModel[];
  private readonly precision: BlockDiagonal;
  private readonly change: Float64Array;
  private readonly loadings: Float64Array;

  constructor(private readonly numbers: ColumnModel[]) {
    this.residuals = [...new Set(numbers.flatMap(({ neighbours }) => neighbours))].map((column) => {
      const bearers = [...numbers.keys()].filter((i) => numbers[i].neighbours.includes(column));
      return { column, bearers, places: bearers.map((i) => column.inputs.indexOf(numbers[i].first)) };
    });
    this.factors = [...new Set(numbers.flatMap(({ factors }) => factors))];
    this.precision = new BlockDiagonal(numbers.length, 1);
    this.change = new Float64Array(numbers.length);
    this.loadings = new Float64Array(numbers.length);
  }

  /** `scoreOf` gives a standard normal value for each of the numbers. */
  redraw(sheet: Sheet, row: number, scoreOf: (number: number) => number, random: Random): void {
    const { numbers, precision, change, loadings } = this;
    precision.cells.fill(0);
    change.fill(0);
    for (const { column, bearers, places } of this.residuals) {
      const weight = column.precision(sheet);
      for (let i = 0; i < bearers.length; i++) {
        loadings[i] = places[i] < 0 ? 1 : -column.coefficient(sheet, places[i]);
        change[bearers[i]] -= weight * column.residual(sheet, row) * loadings[i];
        for (let j = 0; j <= i; j++)
          precision.cells[precision.at(bearers[i], bearers[j])] += weight * loadings[i] * loadings[j];
      }
    }
    precision.factor(precision, 1);
    precision.solveLower(change);
    for (let i = 0; i < numbers.length; i++) change[i] += scoreOf(i);
    precision.solveUpper(change);
    const ofFactors = (): number => this.factors.reduce((total, factor) => total + factor.logChance(sheet, row), 0);
    const move = (sign: number): void => {
      for (let i = 0; i < numbers.length; i++)
        numbers[i].put(sheet, row, numbers[i].get(sheet, row) + sign * change[i]);
    };
    const before = ofFactors();
    move(1);
    if (!random.accepts(ofFactors() - before)) move(-1);
  }
}
