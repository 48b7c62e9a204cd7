/** A column of bytes from outside the kernels' memory, copied in for some quick sums. 255 stands for no value. */
import { Arena } from "./arena.js";
import { kernels } from "./kernels.js";

export const NO_VALUE = 255;

const areInOrder = new WeakMap<Int32Array, boolean>();

function areAll(rows: Int32Array, length: number): boolean {
  if (rows.length !== length) return false;
  if (!areInOrder.has(rows))
    areInOrder.set(
      rows,
      rows.every((row, place) => row === place),
    );
  return areInOrder.get(rows) === true;
}

export class ByteColumn {
  private readonly arena: Arena = new Arena();
  private cells: Uint8Array = new Uint8Array(0);
  private address: number = 0;
  private table: Float64Array = new Float64Array(0);
  private doubles: Float64Array = new Float64Array(0);
  private length: number = 0;
  private padded: number = 0;

  /** Takes all the bytes, or those of some rows. Nobody may change `rows` afterwards. */
  load(bytes: Uint8Array, rows?: Int32Array): this {
    this.length = (rows ?? bytes).length;
    this.padded = 16 * Math.ceil(this.length / 16);
    if (this.padded >= this.cells.length) this.grow();
    const { cells } = this;
    if (!rows || areAll(rows, bytes.length)) cells.set(bytes);
    else for (let i = 0; i < rows.length; i++) cells[i] = bytes[rows[i]];
    for (let i = this.length; i < this.padded; i++) cells[i] = NO_VALUE;
    return this;
  }

  count(byte: number): number {
    return kernels.countByte(this.address, this.padded, byte) - (byte === NO_VALUE ? this.padded - this.length : 0);
  }

  /** Of the values; 255 if there is none. */
  get least(): number {
    return kernels.leastByte(this.address, this.padded, 1, 0);
  }

  /** Of the values; -1 if there is none. */
  get most(): number {
    return NO_VALUE - 1 - kernels.leastByte(this.address, this.padded, -1, NO_VALUE - 1);
  }

  /** Writes min(byte - first, most) for bytes from `first` up. This uses the column up. */
  writeLowered(out: Uint8Array, first: number, most: number): void {
    kernels.lowerBytes(this.address, this.padded, first, most);
    out.set(this.cells.subarray(0, this.length));
  }

  /** Writes each byte's entry in `values`, and `fill` where there is no value. */
  writeLookedUp(out: Float64Array, values: Float64Array, fill: number): void {
    const { table, doubles } = this;
    table.set(values);
    table[NO_VALUE] = fill;
    kernels.lookUp(doubles.byteOffset, this.address, table.byteOffset, this.padded);
    out.set(doubles.subarray(0, this.length));
  }

  private grow(): void {
    this.arena.release();
    const room = this.arena.doubles(this.padded / 8 + 2);
    [this.cells, this.address] = [new Uint8Array(room.buffer, room.byteOffset, this.padded + 16), room.byteOffset];
    [this.table, this.doubles] = [this.arena.doubles(NO_VALUE + 1), this.arena.doubles(this.padded)];
  }
}
