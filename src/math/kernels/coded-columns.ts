/** Columns with few different values, each kept as a table of those and a byte a cell. Any other is kept as doubles. */
import { type Arena, withArena } from "./arena.js";
import { type Address, kernels } from "./kernels.js";

/** A column's table has at most so many entries. */
export const MOST_CODES = 255;

/** Both `write`s get only the rows, and not their padding. */
export interface ColumnWriter {
  /** Row i is to have the value `table[codes[i]]`. The last entry is the one for gaps. */
  writeCoded(column: number, table: Float64Array, codes: Uint8Array): void;
  writePlain(column: number, out: Float64Array): void;
}

/** The places, ahead of a column's table, of what its products need. STEP is NaN unless its values are a line in its codes. */
const [MEAN, STEP, SUM_OF_CODES, TABLE] = [0, 1, 2, 3];
const MOST_EXACT_ROWS = 2 ** 16;

export class CodedColumns {
  /** For each column: its three figures, its table, a zero for the padding, and its codes; or else its doubles. */
  private readonly cells: Float64Array;
  private readonly starts: Int32Array;
  /** A column's codes, with their padding. */
  private readonly length: number;

  /** `entries` has the size of each column's table, and 0 for a column of doubles. Threads may share the cells. */
  constructor(
    arena: Arena,
    private readonly rows: number,
    private readonly height: number,
    private readonly entries: Uint8Array,
    writer: ColumnWriter,
  ) {
    this.length = 16 * Math.ceil(height / 16);
    this.starts = new Int32Array(entries.length + 1);
    for (const [column, size] of entries.entries())
      this.starts[column + 1] = this.starts[column] + (size > 0 ? TABLE + size + 1 + this.length / 8 : height);
    this.cells = arena.common("design", this.starts[entries.length], (cells) => this.fill(cells, writer));
  }

  /** `out` is from an Arena. */
  write(column: number, out: Float64Array): void {
    const { cells, height } = this;
    const start = this.starts[column];
    if (this.entries[column] === 0) out.set(cells.subarray(start, start + height));
    else kernels.lookUp(out.byteOffset, this.codesOf(column, cells), cells.byteOffset + 8 * (start + TABLE), height);
  }

  /** xₐᵀx_b from the whole numbers of the codes, or NaN unless the values of both are lines in those. */
  product(a: number, b: number): number {
    const { cells, rows, length, entries, starts } = this;
    if (!(entries[a] > 0 && entries[b] > 0)) return Number.NaN;
    const ofA = starts[a];
    const ofB = starts[b];
    const steps = cells[ofA + STEP] * cells[ofB + STEP];
    if (Number.isNaN(steps)) return steps;
    const means = rows * (cells[ofA + MEAN] * cells[ofB + MEAN]);
    if (steps === 0) return means;
    const padding = (length - rows) * entries[a] * entries[b];
    const products = kernels.dotBytes(this.codesOf(a, cells), this.codesOf(b, cells), length) - padding;
    return means + (steps * (rows * products - cells[ofA + SUM_OF_CODES] * cells[ofB + SUM_OF_CODES])) / rows;
  }

  private codesOf(column: number, cells: Float64Array): Address {
    return cells.byteOffset + 8 * this.starts[column + 1] - this.length;
  }

  private fill(cells: Float64Array, writer: ColumnWriter): void {
    const { rows, length, entries, starts } = this;
    const bytes = new Uint8Array(cells.buffer);
    withArena((arena) => {
      const ones = arena.integers(length / 4).fill(0x01010101);
      for (const [column, size] of entries.entries()) {
        const start = starts[column];
        if (size === 0) {
          writer.writePlain(column, cells.subarray(start, start + rows));
          continue;
        }
        const [table, codes] = [cells.subarray(start + TABLE, start + TABLE + size), this.codesOf(column, cells)];
        writer.writeCoded(column, table, bytes.subarray(codes, codes + rows));
        bytes.fill(size, codes + rows, codes + length);
        const step =
          rows > MOST_EXACT_ROWS ? Number.NaN : stepOf(table, (code) => kernels.countByte(codes, length, code) > 0);
        const sum = kernels.dotBytes(codes, ones.byteOffset, length) - (length - rows) * size;
        cells[start + MEAN] = table[0] + (step * sum) / rows;
        cells[start + STEP] = step;
        cells[start + SUM_OF_CODES] = sum;
      }
    });
  }
}

/** The rise from one code to the next, if it is the same, up to rounding, among the codes that are used. */
function stepOf(table: Float64Array, isUsed: (code: number) => boolean): number {
  const last = Math.max(0, table.length - 2);
  const step = last > 0 ? (table[last] - table[0]) / last : 0;
  const slack = 4 * Number.EPSILON * (Math.abs(table[0]) + Math.abs(table[last]));
  return table.every((value, code) => Math.abs(value - table[0] - code * step) <= slack || !isUsed(code))
    ? step
    : Number.NaN;
}
