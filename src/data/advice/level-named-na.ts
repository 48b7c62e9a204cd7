/** `NA` as a level: North America, Namibia or sodium among other such codes. */
import { type Column, countMissing, isMissing, type TextColumn } from "../table.js";
import type { Advice } from "./adviser.js";
import { type Context, listMarked } from "./context.js";
import { anyWord } from "./vocabulary.js";

const CODE = /^[A-Z][A-Z&/-]{0,5}$/;
/** What `NA` stands beside: the world's regions, Namibia's neighbours, ions and amines. */
const COMPANY =
  /^(?:EU|EUR|EMEA|APAC|APJ|LATAM|LAC|MEA|MENA|ANZ|SA|AS|AF|OC|ROW|ZA|BW|AO|ZM|ZW|MG|CL|DA|Europe|Asia|Africa|Oceania)$/;

const namesPlace = anyWord("region market continent country territory geo\\w* iso nation zone area");

export function levelNamedNa(context: Context): Advice | undefined {
  const found = context.used
    .filter((column): column is TextColumn => column.type === "text" && isLevelIn(column, context.table.columns))
    .map((column) => ({ column, cells: ["NA"] }));
  if (found.length === 0) return undefined;
  return {
    code: "level_named_na",
    finding: `A code was read as a gap, though it stands among others like it: ${listMarked(found)}.`,
    remedy: "read it as a level",
    fix: context.marking("notMissing", found),
  };
}

function isLevelIn(column: TextColumn, columns: Column[]): boolean {
  const { name, levels, speltGaps, codes } = column;
  const rows = speltGaps?.find(({ text }) => text === "NA")?.rows ?? new Int32Array(0);
  const count = rows.length;
  if (count === 0 || !levels.some((level) => COMPANY.test(level) || (level.length > 1 && CODE.test(level))))
    return false;
  if (levels.some((level) => /^(?:NO|YES|TRUE|FALSE|POS|NEG|MALE|LOW|HIGH|NAM|AMER)$/.test(level)) && levels.length < 5)
    return false;
  // A row that lacks much else lacks this too.
  const others = columns.filter((other) => other !== column && countMissing(other) > 0);
  if (rows.filter((row) => others.some((other) => isMissing(other, row))).length > 0.75 * count) return false;
  const company = levels.filter((level) => COMPANY.test(level)).length;
  const areCodes = levels.every((level) => CODE.test(level));
  const isOnlyGap = others.length === 0;
  const isCommon = count >= (0.5 * codes.length) / (levels.length + 1);
  const areShort = levels.every(({ length }) => length <= 3);
  const signs = [company > 0, company > 1, namesPlace(name), areCodes && isOnlyGap, areCodes && areShort && isCommon];
  return signs.filter(Boolean).length >= 2;
}
