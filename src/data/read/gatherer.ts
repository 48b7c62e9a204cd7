/** Collects one column's cells: numbers straight into an array, and anything else as codes of distinct texts. */

import { numbersOf } from "../values.js";
import { type Cell, isMissingText, tidyText } from "./cells.js";
import type { NumberStore } from "./number-store.js";
import { type DecimalMark, readPlainNumber } from "./numbers.js";

export class Gatherer {
  /** The code of each distinct text, unless the column holds only plain numbers. */
  texts: Map<string, number> | undefined;
  /** The SEEN, PROVEN and LABEL_SIGNS flags of its plain numbers. */
  marks = 0;
  isEmpty = true;
  /** Text came after numbers, whose spelling is gone, so the column must be gathered again as text. */
  isMixed = false;
  /** The rows of each spelling of a gap, until a number shows that none of them is a word. */
  readonly speltGaps = new Map<string, number[]>();
  private hasNumbers = false;

  /** Its `place` in the store is to hold the numbers, or the codes of the texts, with NaN where one is missing. */
  constructor(
    private readonly store: NumberStore,
    private readonly place: number,
    private readonly mark: DecimalMark = ".",
    asText: boolean = false,
  ) {
    this.texts = asText ? new Map() : undefined;
  }

  /** Whether a further number changes nothing here but `marks`, so that it may go straight to the store. */
  get takesNumbers(): boolean {
    return this.hasNumbers && !this.isMixed;
  }

  /** What the store holds for its first rows. */
  numbers(rows: number): Float64Array {
    return numbersOf({ values: this.store.valuesOf(this.place, rows) });
  }

  add(row: number, cell: Cell): void {
    if (this.isMixed) return;
    const number = this.texts ? Number.NaN : typeof cell === "number" ? cell + 0 : readPlainNumber(cell.trim(), this);
    if (Number.isNaN(number)) {
      const text = typeof cell === "number" ? String(cell).replace(".", this.mark) : cell;
      this.store.set(this.place, row, this.encode(row, isMissingText(text) ? text : tidyText(text)));
    } else {
      this.store.set(this.place, row, number);
      if (!this.hasNumbers && this.speltGaps.size > 0) this.speltGaps.clear();
      this.hasNumbers = true;
      this.isEmpty = false;
    }
  }

  addAll(cells: readonly Cell[]): void {
    const { store, place } = this;
    for (let row = 0; row < cells.length; row++) {
      const cell = cells[row];
      if (typeof cell === "number" && this.hasNumbers) store.set(place, row, cell + 0);
      else this.add(row, cell);
    }
  }

  private encode(row: number, text: string): number {
    if (text !== "") this.isEmpty = false;
    if (isMissingText(text)) {
      if (text === "" || this.hasNumbers) return Number.NaN;
      if (!this.speltGaps.get(text)?.push(row)) this.speltGaps.set(text, [row]);
      return Number.NaN;
    }
    this.isMixed = this.hasNumbers;
    if (this.isMixed) return Number.NaN;
    this.texts ??= new Map();
    const code = this.texts.get(text);
    if (code !== undefined) return code;
    this.texts.set(text, this.texts.size);
    return this.texts.size - 1;
  }
}
