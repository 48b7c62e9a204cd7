/** The numbers of a table that is being read. In a wide one, a column stays packed until a number comes that cannot be. */

import { byteOf, FEWEST_PACKED_COLUMNS, numbersOf, type Values } from "../values.js";
import { ByteGrid } from "./byte-grid.js";

export class NumberStore {
  // One large block goes back to the system when it is freed, as thousands of small ones do not. A part of it that is
  // never written takes no memory.
  private readonly doubles: Float64Array;
  private readonly bytes: ByteGrid;
  private readonly isPacked: Uint8Array;

  constructor(
    width: number,
    private readonly capacity: number,
    comesByRows: boolean,
  ) {
    const packs = width >= FEWEST_PACKED_COLUMNS;
    this.doubles = new Float64Array(width * capacity);
    this.bytes = new ByteGrid(packs ? width : 0, capacity, comesByRows);
    this.isPacked = new Uint8Array(width).fill(Number(packs));
  }

  /** A column's rows must come in order, from the first. */
  set(column: number, row: number, value: number): void {
    if (this.isPacked[column]) {
      const byte = byteOf(value);
      if (byte >= 0) {
        this.bytes.set(column, row, byte);
        return;
      }
      this.unpack(column, row);
    }
    this.doubles[column * this.capacity + row] = value;
  }

  /** The column's first rows, in place. */
  valuesOf(column: number, rows: number): Values {
    const start = column * this.capacity;
    return this.isPacked[column]
      ? { bytes: this.bytes.column(column, rows) }
      : this.doubles.subarray(start, start + rows);
  }

  /** The same for keeping, which is a copy if that frees much. */
  finished(column: number, rows: number): Values {
    const values = this.valuesOf(column, rows);
    if (rows > 0.9 * this.capacity) return values;
    return "bytes" in values ? { bytes: values.bytes.slice() } : values.slice();
  }

  private unpack(column: number, rows: number): void {
    if (rows > 0) numbersOf({ values: this.valuesOf(column, rows) }, this.doubles.subarray(column * this.capacity));
    this.isPacked[column] = 0;
  }
}
