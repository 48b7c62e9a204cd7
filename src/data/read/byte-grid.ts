/**
 * Bytes that are kept by columns, though they may come by rows. A row of a wide table would touch thousands of pages, so
 * rows gather in a band that fits the processor's cache, and go to their columns together.
 */

/** Rows in the band, and the 32-bit words that they take in a column. */
const BAND = 16;
const WORDS = 4;

export class ByteGrid {
  private readonly height: number;
  private readonly bytes: Uint8Array;
  private readonly band: Uint8Array;
  /** The same two as words, to be copied. */
  private readonly words: Int32Array;
  private readonly bandWords: Int32Array;
  private firstInBand: number = 0;

  constructor(
    private readonly width: number,
    rows: number,
    private readonly comesByRows: boolean,
  ) {
    this.height = BAND * Math.ceil(rows / BAND);
    this.bytes = new Uint8Array(width * this.height);
    this.band = new Uint8Array(width * BAND);
    this.words = new Int32Array(this.bytes.buffer);
    this.bandWords = new Int32Array(this.band.buffer);
  }

  set(column: number, row: number, byte: number): void {
    if (!this.comesByRows) {
      this.bytes[column * this.height + row] = byte;
      return;
    }
    if ((row & -BAND) !== this.firstInBand) this.moveBand(row & -BAND);
    this.band[column * BAND + row - this.firstInBand] = byte;
  }

  /** Its first rows, in place. */
  column(column: number, rows: number): Uint8Array {
    if (this.comesByRows) this.save(column);
    return this.bytes.subarray(column * this.height, column * this.height + rows);
  }

  private save(column: number): void {
    const [from, to] = [column * WORDS, (column * this.height + this.firstInBand) >>> 2];
    for (let word = 0; word < WORDS; word++) this.words[to + word] = this.bandWords[from + word];
  }

  private moveBand(first: number): void {
    const { words, bandWords, height } = this;
    for (let column = 0; column < this.width; column++) {
      const old = (column * height + this.firstInBand) >>> 2;
      const next = (column * height + first) >>> 2;
      for (let word = 0; word < WORDS; word++) {
        words[old + word] = bandWords[column * WORDS + word];
        bandWords[column * WORDS + word] = words[next + word];
      }
    }
    this.firstInBand = first;
  }
}
