/** A column, its hub, and some that go with it, with the Cholesky factor L of their centred cross-products XᵀX. */

/** Added to the diagonal, as a share of it, so that columns which are copies of each other can be factored. */
const JITTER = 1e-11;

export class Cluster {
  /** R² of the hub on the others, less its greatest r² with one of them. It is 0 if they are collinear. */
  readonly jointShare: number = 0;
  /** L's lower triangle, row after row, or nothing if rounding has defeated the jitter. */
  private readonly root: number[] = [];
  /** The diagonal of XᵀX. */
  private readonly squares: number[];

  /** The hub is the last of the `places`. */
  constructor(
    readonly places: number[],
    product: (a: number, b: number) => number,
  ) {
    const { root } = this;
    const squares = places.map((place) => product(place, place));
    this.squares = squares;
    let alone = 0;
    for (let i = 0; i < places.length; i++) {
      const row = root.length;
      let left = squares[i] * (1 + JITTER);
      alone = 0;
      for (let j = 0, above = 0; j < i; above += ++j) {
        let entry = product(places[i], places[j]);
        alone = Math.max(alone, (entry * entry) / squares[j]);
        for (let k = 0; k < j; k++) entry -= root[row + k] * root[above + k];
        root.push(entry / root[above + j]);
        left -= root[row + j] ** 2;
      }
      if (!(left > 0)) {
        root.length = 0;
        return;
      }
      root.push(Math.sqrt(left));
    }
    this.jointShare = 1 - (root[root.length - 1] ** 2 + alone) / squares[places.length - 1];
  }

  get hub(): number {
    return this.places[this.places.length - 1];
  }

  /** With z = Xᵀv, which is used up: zᵀ(XᵀX)⁻¹z, less that of the best column alone. */
  jointGain(z: Float64Array): number {
    const { root, squares } = this;
    let [together, alone] = [0, 0];
    for (let i = 0, at = 0; at < root.length; i++) {
      alone = Math.max(alone, (z[i] * z[i]) / squares[i]);
      for (let j = 0; j < i; j++) z[i] -= root[at++] * z[j];
      z[i] /= root[at++];
      together += z[i] * z[i];
    }
    return together - alone;
  }

  /** Its regression on the others. */
  slopesOfHub(): number[] {
    const { root, places } = this;
    const slopes = root.slice(-places.length, -1);
    for (let i = slopes.length - 1; i >= 0; i--) {
      const row = (i * (i + 1)) / 2;
      slopes[i] /= root[row + i];
      for (let j = 0; j < i; j++) slopes[j] -= root[row + j] * slopes[i];
    }
    return slopes;
  }
}
