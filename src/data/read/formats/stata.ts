/** Reads Stata's .dta files in formats 113 to 119 (Stata 8 onward), which its `help dta` describes. */
import { isUtf8 } from "node:buffer";
import type { Limits } from "../../../spec/limits.js";
import type { Format } from "../../../spec/spec.js";
import type { Cell, Frame } from "../cells.js";
import { decodeAs } from "../charset.js";
import { Cursor } from "./cursor.js";
import { refusal } from "./foreign.js";
import { stataTimes } from "./stata-times.js";
import { checkSize, fromSingle, type TypedColumn, typedFrame } from "./typed-columns.js";

const TAGGED = "<stata_dta>";
const LONG_TEXT = 32_768;

/** By type code. Whatever lies above `largest` is one of the missing values `.`, `.a`, ..., `.z`. */
const NUMBERS: Record<number, { size: number; largest: number; read: (file: Cursor) => number }> = {
  65526: { size: 8, largest: 8.988e307, read: (file) => file.double() },
  65527: { size: 4, largest: 1.701e38, read: (file) => fromSingle(file.float()) },
  65528: { size: 4, largest: 2_147_483_620, read: (file) => file.signed(4) },
  65529: { size: 2, largest: 32_740, read: (file) => file.signed(2) },
  65530: { size: 1, largest: 100, read: (file) => file.signed(1) },
};

export function isStata(bytes: Buffer): boolean {
  const isUntagged = bytes[0] >= 102 && bytes[0] <= 115 && [1, 2].includes(bytes[1]) && bytes[2] === 1 && bytes[3] <= 1;
  return isUntagged || bytes.toString("latin1", 0, TAGGED.length) === TAGGED;
}

export function stataFrame(bytes: Buffer, format: Format, limits: Limits): Frame {
  const file = new StataFile(bytes, format.encoding);
  const { rows, width } = file.header();
  checkSize(rows, width, limits);
  return typedFrame(file.columns(rows, width), rows, limits);
}

/** From format 117, each part stands between tags, and most fields are wider. */
class StataFile extends Cursor {
  private readonly isTagged: boolean;
  private release = 0;

  constructor(
    bytes: Buffer,
    private readonly encoding: string | undefined,
  ) {
    super(bytes, "Stata");
    this.isTagged = bytes[0] === TAGGED.charCodeAt(0);
  }

  header(): { rows: number; width: number } {
    this.tags("<stata_dta><header><release>");
    this.release = this.isTagged ? Number(this.take(3).toString()) : this.unsigned(1);
    if (!(this.release >= 113 && this.release <= 119)) {
      throw refusal({
        kind: `in Stata's format ${this.release}`,
        wayOut: "In Stata, use saveold or export delimited.",
      });
    }
    this.tags("</release><byteorder>");
    this.isLittleEndian = this.isTagged ? this.take(3).toString() === "LSF" : this.take(3)[0] === 2;
    this.tags("</byteorder><K>");
    const width = this.unsigned(this.release === 119 ? 4 : 2);
    this.tags("</K><N>");
    const rows = this.unsigned(this.release >= 118 ? 8 : 4);
    this.tags("</N><label>");
    this.skip(this.isTagged ? this.unsigned(this.release >= 118 ? 2 : 1) : 81);
    this.tags("</label><timestamp>");
    this.skip(this.isTagged ? this.unsigned(1) : 18);
    this.tags("</timestamp></header><map>");
    if (this.isTagged) this.skip(14 * 8);
    return { rows, width };
  }

  columns(rows: number, width: number): TypedColumn[] {
    const texts = (size: number): string[] => this.list(width, () => this.text(this.take(size)));
    this.tags("</map><variable_types>");
    const types = this.list(width, () => this.type());
    this.tags("</variable_types><varnames>");
    const names = texts(this.nameSize);
    this.tags("</varnames><sortlist>");
    this.skip((width + 1) * (this.release === 119 ? 4 : 2));
    this.tags("</sortlist><formats>");
    const formats = texts(this.release >= 118 ? 57 : this.release >= 114 ? 49 : 12);
    this.tags("</formats><value_label_names>");
    const labelSets = texts(this.nameSize);
    this.tags("</value_label_names><variable_labels>");
    this.skip(width * (this.release >= 118 ? 321 : 81));
    this.tags("</variable_labels><characteristics>");
    const weight = this.surveyWeight();
    this.tags("</characteristics><data>");
    const sizes = types.map((type) => NUMBERS[type]?.size ?? (type === LONG_TEXT ? 8 : type));
    const stride = sizes.reduce((total, size) => total + size, 0);
    let offset = this.skip(rows * stride);
    this.tags("</data><strls>");
    const longTexts = this.longTexts();
    this.tags("</strls><value_labels>");
    const labels = this.valueLabels();

    return types.map((type, at) => {
      const [first, read] = [offset, this.readerOf(type, longTexts)];
      offset += sizes[at];
      const cellAt = (row: number): Cell => {
        this.at = first + row * stride;
        return read();
      };
      const times = NUMBERS[type] ? stataTimes(formats[at]) : {};
      return { name: names[at], cellAt, labels: labels.get(labelSets[at]), isWeight: names[at] === weight, ...times };
    });
  }

  private get nameSize(): number {
    return this.release >= 118 ? 129 : 33;
  }

  /** The older formats number the same types from 251, and in the other direction. */
  private type(): number {
    const code = this.unsigned(this.isTagged ? 2 : 1);
    return !this.isTagged && code > 250 ? 65_530 - (code - 251) : code;
  }

  private readerOf(type: number, longTexts: Map<string, string>): () => Cell {
    if (type === LONG_TEXT) {
      const size = this.release === 117 ? 4 : this.release - 116;
      return (): Cell => longTexts.get(`${this.unsigned(size)} ${this.unsigned(8 - size)}`) ?? "";
    }
    if (!NUMBERS[type]) return (): Cell => this.text(this.take(type));
    const { read, largest } = NUMBERS[type];
    return (): Cell => {
      const value = read(this);
      return Math.abs(value) < Number.POSITIVE_INFINITY && value <= largest ? value : "";
    };
  }

  /** Goes through the characteristics, among which svyset names the column of weights. */
  private surveyWeight(): string | undefined {
    let weight: string | undefined;
    while (this.isTagged ? this.opens("<ch>") : this.unsigned(1) > 0) {
      const entry = this.take(this.unsigned(4));
      const field = (at: number): string => this.text(entry.subarray(at * this.nameSize, (at + 1) * this.nameSize));
      if (field(0) === "_dta" && field(1) === "_svy_wvar") weight = field(2);
      this.tags("</ch>");
    }
    if (!this.isTagged) this.skip(4);
    return weight;
  }

  /** By the variable and the row in which each first occurs. */
  private longTexts(): Map<string, string> {
    const texts = new Map<string, string>();
    while (this.isTagged && this.opens("GSO")) {
      const key = `${this.unsigned(4)} ${this.unsigned(this.release === 117 ? 4 : 8)}`;
      this.skip(1);
      texts.set(key, this.text(this.take(this.unsigned(4))));
    }
    return texts;
  }

  private valueLabels(): Map<string, Map<Cell, string>> {
    const sets = new Map<string, Map<Cell, string>>();
    while (this.isTagged ? this.opens("<lbl>") : this.left > 0) {
      this.skip(4);
      const name = this.text(this.take(this.nameSize));
      this.skip(3);
      const [count, size] = [this.unsigned(4), this.unsigned(4)];
      const starts = this.list(count, () => this.unsigned(4));
      const codes = this.list(count, () => this.signed(4));
      const all = this.take(size);
      // A label is cut at a length that no level needs, since every label could otherwise be the whole table.
      sets.set(name, new Map(codes.map((code, at) => [code, this.text(all.subarray(starts[at], starts[at] + 256))])));
      this.tags("</lbl>");
    }
    return sets;
  }

  private text(field: Buffer): string {
    const bytes = field.includes(0) ? field.subarray(0, field.indexOf(0)) : field;
    if (this.release >= 118 || (!this.encoding && isUtf8(bytes))) return bytes.toString();
    return decodeAs(bytes, this.encoding ?? "windows-1252");
  }

  private opens(tag: string): boolean {
    const isThere = this.bytes.toString("latin1", this.at, this.at + tag.length) === tag;
    if (isThere) this.skip(tag.length);
    return isThere;
  }

  private tags(expected: string): void {
    if (this.isTagged && !this.opens(expected)) this.refuse(`it lacks ${expected}`);
  }
}
