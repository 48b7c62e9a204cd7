/** Readies the parts of an .xlsx workbook for SheetJS, which trusts the sizes in a file. */
import type { Limits } from "../../../spec/limits.js";
import type { Calendar } from "./sheet-cells.js";
import { checkParsedSize, ISO_MARK, unescaped } from "./sheets.js";

const NEEDLESS = /(?:^|\/)(?:media|drawings|charts|pivotCache|embeddings|printerSettings)\/|\/calcChain\.xml$/;
const ISO_CELL = /\bt=["']d["']([^<>]*>\s*(?:<(?:\w+:)?f\b[^<]*(?:<\/(?:\w+:)?f>\s*)?)?<(?:\w+:)?v>)/g;
/** The library makes a cell for every address that a link covers. */
const LINK = /<(?:\w{1,20}:)?hyperlink\s[^<>]*>/g;
/** The built-in formats of East Asian and Thai editions, which the library does not know as dates and times. */
const LOCAL_FORMAT = /(<(?:\w{1,20}:)?xf\s[^<>]*?numFmtId=["'])(2[7-9]|3[0-6]|5[0-8]|7[1-9]|8[01])(?=["'])/g;
const LOCAL_TIMES = ["32", "33", "75", "76", "78", "79", "80"];

export function prepareXlsx(parts: Map<string, Buffer>, limits: Limits): Pick<Calendar, "overlooked"> {
  for (const [path, part] of parts) {
    const edit = (change: (xml: string) => string): void => {
      parts.set(path, Buffer.from(change(part.toString("latin1")), "latin1"));
    };
    if (NEEDLESS.test(path)) parts.set(path, Buffer.alloc(0));
    else if (path.endsWith("styles.xml")) edit(withKnownFormats);
    else if (part.includes("sheetData")) {
      checkParsedSize(cellsIn(part), part.length, limits);
      if (!["hyperlink", '"d"', "'d'"].some((sign) => part.includes(sign))) continue;
      edit((xml) => xml.replace(LINK, "").replace(ISO_CELL, `t="str"$1${Buffer.from(ISO_MARK).toString("latin1")}`));
    }
  }
  const calendar = /date1904=["']true/.test(String(parts.get("xl/workbook.xml")));
  const unusual = [...formatsIn(String(parts.get("xl/styles.xml")))].filter(([id, code]) => !wasRecognised(id, code));
  return { overlooked: { calendar, formats: new Set(unusual.map(([, code]) => code)) } };
}

/** The formats that a workbook defines, by their numbers. */
function formatsIn(styles: string): Map<string, string> {
  const tags = styles.match(/[<:]numFmt\s[^<]*/g) ?? [];
  const value = (tag: string, name: string): string => new RegExp(`${name}=(["'])(.*?)\\1`).exec(tag)?.[2] ?? "";
  return new Map(tags.map((tag) => [value(tag, "numFmtId"), unescaped(value(tag, "formatCode"))]));
}

/** Version 1 of the reader saw no date in a format with a low number of its own, or with parts that run together. */
function wasRecognised(id: string, code: string): boolean {
  if (Number(id) < 100) return /^(?:1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8]|7[1-9]|8[01])$/.test(id);
  const words = code.replace(/"[^"]*"|\\.|\[[^\]]*\]|[ap]m/gi, " ").match(/[a-z]+/gi) ?? [];
  return words.every((word) => /^([adehmpsy])\1*$/i.test(word));
}

function withKnownFormats(xml: string): string {
  const defined = formatsIn(xml);
  const known = (id: string): string => (defined.has(id) ? id : LOCAL_TIMES.includes(id) ? "21" : "14");
  return xml.replace(LOCAL_FORMAT, (_, start: string, id: string) => start + known(id));
}

/** A value lies between two tags that end in `v>` or `is>`, whatever their namespace. An empty cell counts a quarter. */
function cellsIn(part: Buffer): number {
  const [end, slash, v, s, i] = Buffer.from(">/vsi");
  let [tags, empty] = [0, 0];
  for (let at = 2; at < part.length; at++) {
    if (part[at] !== end) continue;
    if (part[at - 1] === slash) empty++;
    else if (part[at - 1] === v || (part[at - 1] === s && part[at - 2] === i)) tags++;
  }
  return tags / 2 + empty / 4;
}
