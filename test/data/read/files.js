// Files to read: stored ones, and workbooks made on the spot.
import { readFileSync } from "node:fs";
import { utils, write } from "@e965/xlsx";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";

export function fixture(name) {
  return readFileSync(new URL(`../../fixtures/formats/${name}`, import.meta.url));
}

export function sheetFile(rows, bookType, extra = {}) {
  const sheet = Object.assign(utils.aoa_to_sheet(rows), extra);
  return write(utils.book_new(sheet, "Data"), { type: "buffer", bookType });
}

/** A workbook with one of its XML parts changed. */
export function edited(bytes, path, change) {
  const parts = unzipSync(bytes);
  return zipSync({ ...parts, [path]: strToU8(change(strFromU8(parts[path]))) });
}
