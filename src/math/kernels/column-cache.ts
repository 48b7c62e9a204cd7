/** Columns that are made when they are first needed, of which only so many are kept. */

/** Every array from an Arena starts at a multiple of this, so a list of places can stand for a list of columns. */
export const PLACE_BYTES = 32;

const BYTES_KEPT = { costly: 32 * 2 ** 20, cheap: 2 ** 20 };
const FEWEST_KEPT = 64;
/** A column stays for so many uses of the cache after its own last, so that a model's columns outlast those that are tried. */
const USES_OF_GRACE = 8;

export class ColumnCache<Values extends Float64Array | Float32Array> {
  private readonly slotOf: Int32Array;
  private readonly slots: { values: Values; column: number; lastUse: number }[] = [];
  private use: number = 0;
  private hand: number = 0;

  constructor(
    width: number,
    private readonly allocate: () => Values,
    private readonly write: (column: number, out: Values) => void,
    private readonly areCheap: boolean = false,
  ) {
    this.slotOf = new Int32Array(width).fill(-1);
  }

  /** Lets go of the columns got so far. Until the next call, none that is got is overwritten. */
  begin(): this {
    this.use++;
    return this;
  }

  get(column: number): Values {
    const slot = this.slots[this.slotOf[column] >= 0 ? this.slotOf[column] : this.load(column)];
    slot.lastUse = this.use;
    return slot.values;
  }

  /** Makes a column again, if it is kept. */
  renew(column: number): void {
    if (this.slotOf[column] >= 0) this.write(column, this.slots[this.slotOf[column]].values);
  }

  private load(column: number): number {
    const at = this.vacate();
    this.slots[at] ??= { values: this.allocate(), column, lastUse: 0 };
    this.slots[at].column = column;
    this.slotOf[column] = at;
    this.write(column, this.slots[at].values);
    return at;
  }

  /** Slots are given up in turn. A new one is opened while there is room, or if all are in use. */
  private vacate(): number {
    const { slots } = this;
    const room = this.areCheap ? BYTES_KEPT.cheap : BYTES_KEPT.costly;
    if (slots.length < FEWEST_KEPT || slots.length * slots[0].values.byteLength < room) return slots.length;
    for (let tries = 0; tries < slots.length; tries++) {
      this.hand = (this.hand + 1) % slots.length;
      if (slots[this.hand].lastUse >= this.use - USES_OF_GRACE) continue;
      this.slotOf[slots[this.hand].column] = -1;
      return this.hand;
    }
    return slots.length;
  }
}
