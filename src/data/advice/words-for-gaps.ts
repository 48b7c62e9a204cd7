/** Words such as "missing" or "n.d." among numbers, or as a class of the response. */
import { isValue } from "../read/first-look.js";
import { FEW_LEVELS } from "../read/interpret.js";
import { meansMissing } from "../read/missing-words.js";
import type { TextColumn } from "../table.js";
import type { Advice } from "./adviser.js";
import { type Context, listMarked } from "./context.js";

/** These say something of the value, which a gap would lose. */
const TELLING =
  /[\d<>≤≥]|^[-+]?inf|\b(?:trace|tr|none|nil|zero|one|two|three|four|five|six|seven|eight|nine|ten|many|few|low|high|below|above|under|over|less|more|max|min|lo[dq]|b[dl][lq]|\w*total|sum|mean|average)\b/i;

export function wordsForGaps(context: Context): Advice | undefined {
  const found = context.used
    .filter(
      (column): column is TextColumn => column.type === "text" && !context.model.categorical?.includes(column.name),
    )
    .map((column) => ({ column, cells: gapsIn(column, column === context.response) }))
    .filter(({ cells }) => cells.length > 0);
  if (found.length === 0) return undefined;
  return {
    code: "missing_words",
    finding: `Some words seem to stand for missing values: ${listMarked(found)}.`,
    remedy: "read them as gaps",
    fix: context.marking("missing", found),
  };
}

function gapsIn({ levels, fault }: TextColumn, isResponse: boolean): string[] {
  const known = levels.length > 1000 && !fault ? [] : levels.filter(meansMissing);
  if (!fault && known.length === 0) return [];
  const words = levels.filter((level) => !isValue(level));
  if (fault)
    return levels.length - words.length > FEW_LEVELS &&
      words.length <= FEW_LEVELS &&
      !words.some((word) => TELLING.test(word))
      ? words
      : known;
  const others = levels.length - known.length;
  // "-" is a class beside "+", and so are "pending" and "lost" beside other outcomes.
  const isNoClass = (word: string): boolean =>
    !/^(?:\W*|pending|lost|error|void|declined|refused|empty|blank)$/i.test(word);
  if (words.length === known.length) return others >= 3 || (isResponse && others === 2) ? known : [];
  return isResponse && others >= 2 ? known.filter(isNoClass) : [];
}
