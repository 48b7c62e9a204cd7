/** Readies an OpenDocument workbook for SheetJS, which writes out every repeat and does not see that a sheet is hidden. */
import { checkLimit, type Limits, MEGABYTE } from "../../../spec/limits.js";
import { checkParsedSize, checkSheetSize, ISO_MARK } from "./sheets.js";
import { UNPACKED } from "./unpack.js";

const TAG =
  /<(\/?)(?:[\w.-]{1,40}:)?(style|table-properties|table|table-row|(?:covered-)?table-cell|p|s)(?=[\s/>])[^<>]*>/g;
const VALUED_CELL =
  /<(table:table-cell)(\s[^<>]*?office:(?:date-|time-|boolean-)?value="[^<>]*?)(?:\/>|>(?:[^<]*<\/?text:[^<>]*>){0,20}\s*<\/\1>)/g;
/** The library spends a list's entry on each space of a run. */
const BYTES_PER_SPACE = 8;

/** Answers whether each sheet is hidden. */
export function prepareOds(parts: Map<string, Buffer>, limits: Limits): { hidden: boolean[] } {
  const content = parts.get("content.xml") ?? Buffer.alloc(0);
  checkParsedSize(0, content.length, limits);
  const xml = content.toString();
  const hidden = survey(xml, limits);
  parts.set("content.xml", Buffer.from(xml.replace(VALUED_CELL, withExactValue)));
  return { hidden };
}

function attribute(tag: string, name: string): string | undefined {
  const at = tag.indexOf(`${name}="`);
  return at < 0 ? undefined : tag.slice(at + name.length + 2, tag.indexOf('"', at + name.length + 2));
}

/** The library drops a cell that shows no text, a duration's sign and its parts of a second, and shifts old dates by a day. */
function withExactValue(whole: string, name: string, attributes: string): string {
  const iso = attribute(attributes, ":date-value") ?? attribute(attributes, ":time-value");
  if (iso === undefined) return whole.endsWith("/>") ? `<${name}${attributes}></${name}>` : whole;
  const asText = attributes.replace(/value-type="\w+"/g, 'value-type="string"');
  return `<${name}${asText}><text:p>${ISO_MARK}${iso}</text:p></${name}>`;
}

/** Holds the sheets to the limits as they would be with every repeat written out. */
function survey(xml: string, limits: Limits): boolean[] {
  const hidden: boolean[] = [];
  const hiddenStyles = new Set<string | undefined>();
  const repeats = (tag: string, name: string): number => Math.max(1, Number(attribute(tag, name)) || 1);
  let style: string | undefined;
  let [row, column, rows, width, cells, spaces] = [0, 0, 0, 0, 0, 0];
  /** The repeats of the open cell, until it is seen to be filled. */
  let pending = 0;
  const fill = (): void => {
    cells += rows * pending;
    if (pending > 0) width = Math.max(width, column);
    if (pending > 0) checkSheetSize(row, width, limits);
    checkParsedSize(cells, xml.length, limits);
    pending = 0;
  };
  for (const [tag, isEnd, name] of xml.matchAll(TAG)) {
    if (isEnd) {
      if (name === "table-cell") pending = 0;
    } else if (name === "style") style = attribute(tag, ":name");
    else if (name === "table-properties" && attribute(tag, ":display") === "false") hiddenStyles.add(style);
    else if (name === "table" && !tag.endsWith("/>")) {
      hidden.push(hiddenStyles.has(attribute(tag, ":style-name")));
      [row, width] = [0, 0];
    } else if (name === "table-row") {
      rows = repeats(tag, "rows-repeated");
      [row, column] = [row + rows, 0];
    } else if (name.endsWith("table-cell")) {
      pending = repeats(tag, "columns-repeated");
      column += pending;
      if (tag.includes("value-type")) fill();
      if (tag.endsWith("/>")) pending = 0;
    } else if (name === "p") fill();
    else if (name === "s") spaces += repeats(tag, ":c");
  }
  checkLimit(limits, "uploadMegabytes", (BYTES_PER_SPACE * spaces) / MEGABYTE, UNPACKED);
  return hidden;
}
