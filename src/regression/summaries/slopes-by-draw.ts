/** Many draws' equations, turned so that one row's linear predictor in all of them is one product of a matrix and a vector. */
import { Arena } from "../../math/kernels/arena.js";
import { ColumnMatrix } from "../../math/kernels/column-matrix.js";
import { range, sum } from "../../math/statistics.js";
import { paddedLength } from "../families/likelihood.js";

interface Drawn {
  columns: number[];
  slopes: number[][];
  levels: number[];
}

/** Writes the linear predictors of a row, with `offset` added to each that is among the first `offsetPredictors`. */
type Filler = (place: number, offset: number) => void;

/** A column that is in this share of the draws has a slope in each, zero or not, which vector instructions then sum. */
const DENSE_SHARE = 0.15;
const BLOCK = 64;
const MOST_RESIDENT_CELLS = 2 ** 19;

/** The dense slopes that were used last stay in the kernels' memory, since copying them costs more than predicting a row. */
const resident: { arena: Arena; owner?: WeakRef<SlopesByDraw>; matrices: ColumnMatrix[] } = {
  arena: new Arena(),
  matrices: [],
};

export class SlopesByDraw {
  private readonly height: number;
  /** The design's columns that are in some draw: the dense ones, and then the rare. */
  private readonly columns: number[];
  private readonly denseCount: number;
  /** By linear predictor: columns of `height` draws, for the levels, for an offset, and for each dense column. */
  private readonly dense: Float64Array[];
  /** The slopes of the rare columns, each with its draw and its column's place in `columns`. */
  private readonly rare: { draws: Int32Array; places: Int32Array; slopes: Float64Array[] };

  private readonly draws: number;
  private average: SlopesByDraw | undefined;

  constructor(equations: Drawn[]) {
    const draws = equations.length;
    this.draws = draws;
    const counts = new Map<number, number>();
    for (const { columns } of equations)
      for (const column of columns) counts.set(column, (counts.get(column) ?? 0) + 1);
    const isDense = (column: number): boolean => (counts.get(column) ?? 0) >= DENSE_SHARE * draws;
    this.columns = [...counts.keys()].sort((a, b) => Number(isDense(b)) - Number(isDense(a)) || a - b);
    this.denseCount = this.columns.filter(isDense).length;
    this.height = paddedLength(draws);
    const { height, denseCount } = this;
    const placeOf = new Map(this.columns.map((column, place) => [column, place]));
    const size = this.columns.slice(denseCount).reduce((total, column) => total + (counts.get(column) ?? 0), 0);
    const { levels } = equations[0];
    this.dense = levels.map(() => new Float64Array(height * (2 + denseCount)).fill(1, height, 2 * height));
    this.rare = {
      draws: new Int32Array(size),
      places: new Int32Array(size),
      slopes: levels.map(() => new Float64Array(size)),
    };
    const { dense, rare } = this;
    let next = 0;
    for (const [draw, { columns, slopes, levels }] of equations.entries()) {
      for (let p = 0; p < levels.length; p++) dense[p][draw] = levels[p];
      for (let i = 0; i < columns.length; i++) {
        const place = placeOf.get(columns[i]) ?? 0;
        for (let p = 0; p < levels.length; p++) {
          if (place < denseCount) dense[p][(2 + place) * height + draw] = slopes[p][i];
          else rare.slopes[p][next] = slopes[p][i];
        }
        if (place < denseCount) continue;
        rare.draws[next] = draw;
        rare.places[next++] = place;
      }
    }
  }

  /** As one draw. */
  get mean(): SlopesByDraw {
    if (this.average) return this.average;
    const { columns, dense, denseCount, rare, height, draws } = this;
    const meanOf = (p: number, column: number): number =>
      sum(dense[p].subarray(column * height, (column + 1) * height)) / draws;
    const slopes = dense.map((_, p) => columns.map((_, place) => (place < denseCount ? meanOf(p, 2 + place) : 0)));
    for (const [p, own] of rare.slopes.entries())
      for (const [at, slope] of own.entries()) slopes[p][rare.places[at]] += slope / draws;
    this.average = new SlopesByDraw([{ columns, slopes, levels: dense.map((_, p) => meanOf(p, 0)) }]);
    return this.average;
  }

  /** `fill` writes into `eta`, and is quickest on rows in their order. It serves until `on` is next called, of any slopes. */
  on(design: ColumnMatrix, offsetPredictors: number, arena: Arena): { eta: Float64Array[]; fill: Filler } {
    const { height, columns, denseCount, rare } = this;
    const width = 2 + denseCount;
    const matrices = this.matricesIn(arena);
    const [all, padded, row] = [
      arena.integers(width),
      matrices.map(() => arena.doubles(height)),
      arena.doubles(2 + columns.length),
    ];
    all.set(range(width));
    row[0] = 1;
    const block = new Float64Array(Math.min(BLOCK, design.height) * columns.length);
    const [stretch, listed, one] = [arena.doubles(BLOCK), arena.integers(1), arena.doubles(1).fill(1)];
    let first = -1;
    const fill = (place: number, offset: number): void => {
      if (first !== place - (place % BLOCK)) {
        first = place - (place % BLOCK);
        const count = Math.min(BLOCK, design.height - first);
        for (let j = 0; j < columns.length; j++) {
          listed[0] = columns[j];
          design.combine(stretch, undefined, listed, one, 1, first, count);
          for (let i = 0; i < count; i++) block[i * columns.length + j] = stretch[i];
        }
      }
      row.set(block.subarray((place - first) * columns.length, (place - first + 1) * columns.length), 2);
      for (let p = 0; p < matrices.length; p++) {
        row[1] = p < offsetPredictors ? offset : 0;
        matrices[p].combine(padded[p], undefined, all, row, width);
        addRare(padded[p], rare.draws, rare.places, rare.slopes[p], row);
      }
    };
    return { eta: padded.map((each) => each.subarray(0, this.draws)), fill };
  }

  /** They are valid until other slopes are used. */
  private matricesIn(passing: Arena): ColumnMatrix[] {
    const copied = (arena: Arena): ColumnMatrix[] =>
      this.dense.map((cells) => {
        const copy = arena.doubles(cells.length);
        copy.set(cells);
        return new ColumnMatrix(arena, this.height, 2 + this.denseCount, undefined, copy);
      });
    if (this.dense.length * this.dense[0].length > MOST_RESIDENT_CELLS) return copied(passing);
    if (resident.owner?.deref() !== this) {
      resident.owner = undefined;
      resident.arena.release();
      Object.assign(resident, { matrices: copied(resident.arena), owner: new WeakRef(this) });
    }
    return resident.matrices;
  }
}

function addRare(
  out: Float64Array,
  draws: Int32Array,
  places: Int32Array,
  slopes: Float64Array,
  row: Float64Array,
): void {
  for (let at = 0; at < draws.length; at++) out[draws[at]] += slopes[at] * row[2 + places[at]];
}
