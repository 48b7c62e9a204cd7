/** Puts a text column's distinct values in order, with one spelling each for yes and no. */
import { commonest } from "./commonest.js";

export interface Levels {
  levels: string[];
  /** Indices into `levels`; -1 where missing. */
  codes: Int32Array;
  /** The number of cells at each level. */
  counts: Int32Array;
}

const NEGATIVE = /^(?:no|false)$/i;
const ANSWER = /^(?:no|false|yes|true)$/i;

/** `cells` holds indices into `texts`, and NaN where missing. */
export function orderLevels(texts: string[], cells: Float64Array): Levels {
  const uses = new Int32Array(texts.length);
  for (const code of cells) if (code >= 0) uses[code]++;
  const spelt = unifyAnswers(texts, uses);
  const isNegative = spelt.map((text) => Number(NEGATIVE.test(text)));
  const order = [...spelt.keys()].sort((a, b) => isNegative[b] - isNegative[a] || byCodePoint(spelt[a], spelt[b]));

  const levels: string[] = [];
  const levelOf = new Int32Array(texts.length);
  for (const code of order) {
    if (spelt[code] !== levels.at(-1)) levels.push(spelt[code]);
    levelOf[code] = levels.length - 1;
  }
  const counts = new Int32Array(levels.length);
  for (const code of order) counts[levelOf[code]] += uses[code];
  const codes = new Int32Array(cells.length);
  for (let row = 0; row < cells.length; row++) codes[row] = cells[row] >= 0 ? levelOf[cells[row]] : -1;
  return { levels, codes, counts };
}

/** Respells each of yes, no, true and false in the letter case that the column uses most for it. */
function unifyAnswers(texts: string[], uses: Int32Array): string[] {
  const answers = [...texts.keys()].filter((code) => ANSWER.test(texts[code]));
  answers.sort((a, b) => byCodePoint(texts[a], texts[b]));
  const spelt = [...texts];
  for (const code of answers) {
    const alike = answers.filter((other) => texts[other].toLowerCase() === texts[code].toLowerCase());
    spelt[code] =
      texts[
        commonest(
          alike,
          alike.map((other) => uses[other]),
        ) ?? code
      ];
  }
  return spelt;
}

/** JavaScript's own order is by UTF-16 unit, which differs for characters such as emoji. */
function byCodePoint(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}
