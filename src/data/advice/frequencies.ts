/** A contingency table, with a row for each cell and a column that counts what fell in it. */

import { quote } from "../../spec/errors.js";
import type { Column } from "../table.js";
import { numberAt, numbersOf } from "../values.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { cellsOf, countDistinct, isWhole, profileOf } from "./profile.js";
import { anyWord, namesAmount, namesTally, wordsOf } from "./vocabulary.js";

const MOST_LEVELS = 30;
const MOST_COLUMNS = 15;

export const namesFrequency = anyWord(
  "f fr freq frequency frequencies n counts? cnt tally number num anzahl haufigkeit effectif frecuencia",
);
const mayBeFrequency = anyWord("w wt weights? total cases people persons respondents patients obs");

export function frequencies(context: Context): Advice | undefined {
  const { response, model, table } = context;
  if (!context.isRegression || (model.weights ?? model.samplingWeights ?? model.trials) !== undefined) return undefined;
  if (countDistinct(response, MOST_LEVELS) > Math.min(MOST_LEVELS, table.rows / 2)) return undefined;
  if (context.predictors.length > MOST_COLUMNS) return undefined;
  const counts = context.free
    .filter(isWhole)
    .filter((column) => profileOf(column).least >= 0 && profileOf(column).distinct.length > 2);
  const isSaid = ({ name }: Column): boolean => wordsOf(name).length === 1 && namesFrequency(name);
  const column = [...counts.filter(isSaid), ...counts.filter((each) => !isSaid(each))].find((candidate) => {
    // Beside a column that is named as the frequency, another whose name only adds a number is a second one.
    const isRival = ({ name }: Column): boolean =>
      isSaid(candidate) && name.replace(/[\d\W_]+$/, "") === candidate.name;
    const keys = [response, ...context.predictors.filter((other) => other !== candidate && !isRival(other))];
    const cells = keys.reduce((product, key) => product * countDistinct(key, table.rows), 1);
    const { name } = candidate;
    const isHinted = namesFrequency(name) || mayBeFrequency(name) || namesTally(name);
    if (!isHinted && (namesAmount(name) || profileOf(candidate).distinct.length < table.rows / 3)) return false;
    // A count of successes is never above its trials, and does not cross the other columns as a class does.
    const mayBeTrials =
      response.type === "number" && numbersOf(response).every((value, row) => !(value > numberAt(candidate, row)));
    const leastShare = isSaid(candidate) && !mayBeTrials ? 0.1 : isHinted ? 0.75 : 1;
    if (keys.length < 2 || table.rows < Math.max(leastShare * cells, isHinted ? 4 : 8)) return false;
    return shareDistinct(keys) >= (isSaid(candidate) ? 0.9 : 1) && shareDistinct(keys.slice(1)) <= 0.75;
  });
  if (!column) return undefined;
  return {
    code: "frequencies",
    finding: `Each row is one cell of a table of counts, and ${quote(column.name)} seems to say how many cases fell in it.`,
    remedy: "count each row that many times",
    fix: { model: { weights: column.name } },
  };
}

/** How many different rows the columns have, over how many rows. */
function shareDistinct(columns: Column[]): number {
  const cells = columns.map(cellsOf);
  return new Set(Array.from(cells[0], (_, row) => cells.map((each) => each[row]).join())).size / cells[0].length;
}
