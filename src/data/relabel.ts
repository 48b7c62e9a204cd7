/** Rebuilds a column from changed cells, as the reader would have built it. */
import { interpret } from "./read/interpret.js";
import { type Levels, orderLevels } from "./read/levels.js";
import { readLevels } from "./read/readings.js";
import type { Column, TextColumn } from "./table.js";

/** The levels that `codes` still use, each respelt. A level that is respelt as nothing becomes a gap. */
export function levelsOf(
  { levels, codes }: Pick<TextColumn, "levels" | "codes">,
  respell: (level: string) => string | undefined = (level: string): string => level,
): Levels {
  const texts = new Map<string, number>();
  const placeOf = (text: string | undefined): number =>
    text === undefined ? Number.NaN : (texts.get(text) ?? texts.set(text, texts.size).size - 1);
  const places: number[] = new Array(levels.length);
  const cells = Float64Array.from(codes, (code) => {
    if (code < 0) return Number.NaN;
    places[code] ??= placeOf(respell(levels[code]));
    return places[code];
  });
  return orderLevels([...texts.keys()], cells);
}

/** Numbers or dates if the levels now are such, and otherwise text. A factor that only lost cells keeps its order. */
export function reread(column: Column, levels: Levels): Column {
  if (column.type === "text" && column.factor) {
    const present = new Set(levels.levels);
    const kept = column.levels.filter((level) => present.has(level));
    const placeOf = new Map(kept.map((level, place) => [level, place]));
    const codes = levels.codes.map((code) => placeOf.get(levels.levels[code]) ?? -1);
    if (kept.length === present.size) return { ...column, levels: kept, codes };
  }
  const readings = readLevels(levels);
  const isDate = (convention: string | undefined): boolean => convention === "dmy" || convention === "mdy";
  const fits = isDate(column.convention) === (readings?.type === "date");
  const convention = (fits ? column.convention : undefined) ?? readings?.favoured;
  const presumed = levels.levels.some((level) => level.includes(",")) ? undefined : ".";
  const read = interpret(column.name, levels, readings, convention ?? presumed);
  if (read.type === "text" && column.type === "text" && column.valueLabels) read.valueLabels = column.valueLabels;
  return { ...namesOf(column), ...read, ...(convention && (read.type !== "text" || read.fault) && { convention }) };
}

export function asText(column: Column, { levels, codes }: Pick<TextColumn, "levels" | "codes">): TextColumn {
  return { ...namesOf(column), type: "text", levels, codes };
}

function namesOf({
  name,
  unnamed,
  isWeight,
  corrected,
  amendments,
}: Column): Pick<Column, "name" | "unnamed" | "isWeight" | "corrected" | "amendments"> {
  return {
    name,
    ...(unnamed && { unnamed }),
    ...(isWeight && { isWeight }),
    ...(corrected && { corrected }),
    ...(amendments && { amendments }),
  };
}
