/** The design's columns that depend on some cells of the table: their variables' own, and their curves and interactions. */
import { range } from "../../math/statistics.js";
import type { Layout } from "../design/layout.js";

/** Columns are numbered as in the design's `matrix`. */
export class TouchedTerms {
  /** The variables, and then the further terms that are made from any of them. */
  readonly variables: number[];

  constructor(
    private readonly layout: Layout,
    mains: number[],
  ) {
    const { further } = layout;
    const children = range(further.length).filter((i) => further[i].parents.some((parent) => mains.includes(parent)));
    this.variables = [...mains, ...children.map((i) => layout.mains.length + i)];
  }

  firstColumnOf(variable: number): number {
    const { firstColumn, firstVariable, predictors } = this.layout;
    return firstColumn[firstVariable + variable] / predictors;
  }

  /**
   * Visits the columns of the `wanted` ones among the variables, in `length` cases. `cellsOf` gives a variable's cells in
   * each case if they vary, and `unchanged` a column's values otherwise. The values are valid during the visit.
   */
  forEachColumn(
    wanted: readonly number[],
    length: number,
    cellsOf: (variable: number) => Float64Array | undefined,
    unchanged: (column: number) => Float64Array,
    visit: (variable: number, column: number, values: Float64Array) => void,
  ): void {
    const { mains, further, variables } = this.layout;
    const values = new Float64Array(length);
    const mainColumn = (
      variable: number,
      place: number,
      out: Float64Array = new Float64Array(length),
    ): Float64Array => {
      const cells = cellsOf(variable);
      if (!cells) return unchanged(this.firstColumnOf(variable) + place);
      mains[variable].write(cells, place, out);
      return out;
    };
    for (const variable of wanted) {
      for (let place = 0; place < variables[variable].width; place++) {
        if (variable < mains.length) mainColumn(variable, place, values);
        else further[variable - mains.length].write(mainColumn, place, values);
        visit(variable, this.firstColumnOf(variable) + place, values);
      }
    }
  }
}
