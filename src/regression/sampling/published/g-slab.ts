/** Zellner's g-prior, β ~ N(0, g σ² (XᵀX)⁻¹) on the included columns, as the slab of a flip. */
import type { Arena } from "../../../math/kernels/arena.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Selection } from "../../selection.js";
import { NormalPosterior } from "../quadratic/normal-posterior.js";

export class GSlab {
  /** With no ridge, the precision of an entering column is the factor by which it multiplies det XᵀX. */
  private readonly gram: NormalPosterior;

  constructor(
    private readonly model: RegressionModel,
    arena: Arena,
  ) {
    this.gram = new NormalPosterior(arena, model.sufficientStatistics, new Float64Array(model.width));
  }

  /** Starting each sweep afresh makes its rounding independent of where a checkpoint fell. */
  reset(): void {
    this.gram.clear();
  }

  /** As `SlabRatio` defines it. A flat intercept needs no care, because the other columns are centred. */
  logDensityRatio(selection: Selection, term: number, values: Float64Array): number {
    const { gram, model } = this;
    const { coefficients, scales } = selection.state;
    const spread = model.slab.g(scales) * selection.noiseVariance;
    const first = model.firstColumn[term];
    this.holdAllBut(selection, term);
    const others = gram.state.size;
    let twice = 0;
    for (let i = 0; i < model.widthOf(term); i++) {
      if (!gram.probe(first + i)) return Number.NEGATIVE_INFINITY;
      const { columns, size } = gram.state;
      let withFit = 0;
      for (let at = 0; at < size; at++)
        withFit += gram.cross[at] * (at < others ? coefficients[columns[at]] : values[at - others]);
      const addedSquares = values[i] * (2 * withFit + values[i] * gram.quadratic.diagonal(first + i));
      twice += Math.log(gram.entrantPrecision / spread) - addedSquares / spread;
      if (i + 1 < model.widthOf(term)) gram.enter(first + i);
    }
    return twice / 2;
  }

  private holdAllBut(selection: Selection, term: number): void {
    const { gram } = this;
    const { firstColumn, termOf } = this.model;
    const { columns } = gram.state;
    for (let at = gram.state.size - 1; at >= 0; at--) {
      const held = termOf[columns[at]];
      if (held === term || !selection.has(held)) gram.leave(columns[at], undefined);
    }
    for (const other of selection.state.terms) {
      if (other === term) continue;
      for (let column = firstColumn[other]; column < firstColumn[other + 1]; column++)
        if (!gram.has(column) && gram.probe(column)) gram.enter(column);
    }
  }
}
