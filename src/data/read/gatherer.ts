/** Collects one column's cells: numbers straight into an array, and anything else as codes of distinct texts. */
import { type Cell, isMissingText, tidyText } from "./cells.js";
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

  /** `values` is to hold the numbers, or the codes of the texts, with NaN where one is missing. */
  constructor(
    readonly values: Float64Array,
    private readonly mark: DecimalMark = ".",
    asText: boolean = false,
  ) {
    this.texts = asText ? new Map() : undefined;
  }

  add(row: number, cell: Cell): void {
    if (this.isMixed) return;
    const number = this.texts ? Number.NaN : typeof cell === "number" ? cell + 0 : readPlainNumber(cell.trim(), this);
    if (Number.isNaN(number)) {
      this.values[row] = this.encode(
        row,
        typeof cell === "number" ? String(cell).replace(".", this.mark) : tidyText(cell),
      );
    } else {
      this.values[row] = number;
      if (!this.hasNumbers) this.speltGaps.clear();
      this.hasNumbers = true;
      this.isEmpty = false;
    }
  }

  addAll(cells: readonly Cell[]): void {
    const { values } = this;
    for (let row = 0; row < cells.length; row++) {
      const cell = cells[row];
      if (typeof cell === "number" && this.hasNumbers) values[row] = cell + 0;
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
