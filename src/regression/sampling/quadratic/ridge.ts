/** The slab at given scales: each column's prior precision, and the odds against a column that explains nothing. */
import type { RegressionModel } from "../../regression-model.js";

export class Ridge {
  readonly state: { scales: Float64Array };
  /** By column. */
  readonly precisions: Float64Array;
  inverseTemperature: number = 1;

  constructor(private readonly model: RegressionModel) {
    this.state = { scales: Float64Array.from(model.slab.learnt, ({ initial }) => initial) };
    this.precisions = new Float64Array(model.width);
    this.restored();
  }

  restored(): undefined {
    for (let term = 0; term < this.model.terms; term++) this.fill(term);
  }

  /** As `Slab` defines it. */
  occamFactor(term?: number): number {
    return this.model.slab.occamFactor(this.state.scales, this.inverseTemperature, term);
  }

  adopt(scales: Float64Array): void {
    for (let place = 0; place < scales.length; place++) this.set(place, scales[place]);
  }

  set(place: number, scale: number): void {
    if (this.state.scales[place] === scale) return;
    this.state.scales[place] = scale;
    const { term } = this.model.slab.learnt[place];
    if (term === undefined) this.restored();
    else this.fill(term);
  }

  private fill(term: number): void {
    const { slab, firstColumn } = this.model;
    const precision = slab.precisionOf(term, this.state.scales);
    for (let column = firstColumn[term]; column < firstColumn[term + 1]; column++) this.precisions[column] = precision;
  }
}
