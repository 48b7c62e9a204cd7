/** Numbers with a word among them that are all labels, such as engines of 4, 6, 8 and "rotary", or station "c168". */
import { quoteSome } from "../../spec/errors.js";
import { withFix } from "../../spec/fix.js";
import { FEW_LEVELS } from "../read/interpret.js";
import type { TextColumn } from "../table.js";
import type { Advice } from "./adviser.js";
import { type Context, namesOf } from "./context.js";
import { namesAmount, namesCluster, namesCode, namesIndividual } from "./vocabulary.js";

const ROWS_PER_LEVEL = { few: 4, least: 1.2 };

export function wordsAmongLevels(context: Context): Advice | undefined {
  const { rows } = context.table;
  const areFew = ({ levels }: TextColumn): boolean =>
    levels.length <= Math.min(FEW_LEVELS, rows / ROWS_PER_LEVEL.few) && levels.some((level) => /^\p{L}+$/u.test(level));
  const isNamed = ({ name }: TextColumn): boolean =>
    namesCode(name) || (!namesAmount(name) && (namesIndividual(name) || namesCluster(name)));
  const columns = context.offered
    .filter((column): column is TextColumn => column.type === "text" && column.fault?.code === "invalid_data")
    .filter((column) => !context.model.categorical?.includes(column.name) && (areFew(column) || isNamed(column)));
  const factors = columns.filter(({ levels }) => rows >= ROWS_PER_LEVEL.least * levels.length);
  const identifiers = columns.filter((column) => !factors.includes(column) && context.free.includes(column));
  const steps = [
    {
      columns: factors,
      remedy: "give each recurring label its own effect",
      fix: context.adding("categorical", factors),
    },
    { columns: identifiers, remedy: "leave out labels that do not recur", fix: context.adding("exclude", identifiers) },
  ].filter((step) => step.columns.length > 0);
  if (steps.length === 0) return undefined;
  return {
    code: "words_among_levels",
    finding: `${quoteSome(namesOf([...factors, ...identifiers]))} has words among its numbers, and all seem to be labels.`,
    remedy: steps.map(({ remedy }) => remedy).join(", and to "),
    fix: steps.map(({ fix }) => fix).reduce(withFix),
  };
}
