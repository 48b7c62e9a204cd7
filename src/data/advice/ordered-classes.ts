/** A response whose classes have an order, by words such as low, medium and high, or by a labelled file's codes. */

import { mean, variance } from "../../math/statistics.js";
import { quote, quoteSome } from "../../spec/errors.js";
import { levelsByCode, type TextColumn } from "../table.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { anyWord, namesKind, namesMeasure } from "./vocabulary.js";

/** Each scale runs from its lowest rung to its highest. Words for one rung are parted by a bar. */
const SCALES = [
  "none|no|absent|nil|never,very low|minimal|trace,low|lo|slight|light|mild|minor|weak|little|some,medium|med|mid|middle|moderate|intermediate|average|normal,high|hi|heavy|severe|major|strong|marked|serious,very high|very severe|extreme|critical",
  "very poor|very bad|terrible,poor|bad,fair|average|ok|okay|acceptable|medium,good,very good|great,excellent|outstanding",
  "never,rarely|seldom,occasionally,sometimes,often|frequently,very often|usually,always",
  "never,yearly,monthly,weekly,daily",
  "not at all,a little|slightly,somewhat|moderately,quite a bit|very|a lot,extremely|very much",
  "much worse,worse|worsened|decreased|negative|too little,same|unchanged|no change|stable|neutral|about right,better|improved|increased|positive|too much,much better",
  "tiny|xs,small|short|s,medium|m,large|big|long|tall|l,very large|huge|xl",
  "definitely not|certainly not,probably not,possibly|maybe|unsure,probably|probably yes,definitely|definitely yes|certainly",
  "i,ii,iii,iv,v,vi",
  "first|1st,second|2nd,third|3rd,fourth|4th,fifth|5th",
  "bronze,silver,gold,platinum",
].map((scale) => scale.split(",").map((rung) => rung.split("|")));

const saysDegree = anyWord(
  "very too so fairly pretty quite rather somewhat slightly mostly strongly extremely completely totally moderately",
  "highly hardly little less more much least most almost neither under over below above sehr eher tres assez muy poco",
);

const saysRung = anyWord(...SCALES.flat(2).filter((word) => word.length > 2 && !word.includes(" ")));

/** Whether a class's words tell of more or less of something. */
export function speaksOfDegree(level: string): boolean {
  return saysDegree(level) || saysRung(level);
}

/** The words that may stand before any one quality, from its opposite's extreme to its own. */
const DEGREES = [
  "(?:very|strongly|extremely|completely|totally) (?:un|dis|in)",
  "(?:un|dis|in)|not at all ",
  "(?:somewhat|slightly|fairly|rather|a little) (?:un|dis|in)|not (?:too |very |so |that )?",
  "(?:slightly|a little) ",
  "(?:somewhat|fairly|moderately) ",
  "(?:pretty|quite|rather) ",
  "",
  "(?:very|strongly) ",
  "(?:extremely|completely|totally) ",
].map((pattern) => new RegExp(`^(?:${pattern})$`));
const NEUTRAL = { words: /^(?:neutral|undecided|unsure|possible|neither(?: .*)?)$/, rank: 2.5 };

/** "very unhappy", "not too happy", "somewhat happy": the degrees of whatever the shortest last word names. */
function ranksOfDegrees(words: string[]): number[] {
  const lasts = words.filter((word) => !NEUTRAL.words.test(word)).map((word) => word.split(" ").at(-1) ?? "");
  const [quality = ""] = lasts.sort((a, b) => a.length - b.length);
  return words.map((word) => {
    if (NEUTRAL.words.test(word)) return NEUTRAL.rank;
    return word.endsWith(quality) ? DEGREES.findIndex((degree) => degree.test(word.slice(0, -quality.length))) : -1;
  });
}

function orderOfWords(levels: string[]): string[] | undefined {
  const words = levels.map((level) => level.toLowerCase().replace(/[\s_.-]+/g, " "));
  const ranks = [
    ...SCALES.map((scale) => words.map((word) => scale.findIndex((rung) => rung.includes(word)))),
    levels.map(rankOfRange),
    ranksOfDegrees(words),
  ].find((each) => each.every((rank) => rank >= 0) && new Set(each).size === each.length);
  return ranks && [...ranks.keys()].sort((a, b) => ranks[a] - ranks[b]).map((at) => levels[at]);
}

/** Whether some predictor's mean moves the same way, and plainly, from each class to the next. */
function followsCodes(response: TextColumn, coded: string[], { probe }: Context): boolean {
  const places = probe.on(response).map((level) => coded.indexOf(response.levels[level]));
  return probe.design().some((x) => {
    const classes = coded.map((_, place) => x.filter((_, row) => places[row] === place));
    const steps = classes.slice(1).map((upper, k) => {
      const lower = classes[k];
      return (mean(upper) - mean(lower)) / Math.sqrt(variance(upper) / upper.length + variance(lower) / lower.length);
    });
    return [1, -1].some((sign) => steps.every((step) => sign * step > (coded.length > 3 ? 1.5 : 3)));
  });
}

/** A file numbers parties and regions too, so its codes are an order only if the words or the data bear that out. */
function isScale(response: TextColumn, coded: string[], context: Context): boolean {
  if (coded.filter(saysDegree).length >= 2) return true;
  // Codes that follow the alphabet were given out by a program.
  if (coded.every((level, at) => level === response.levels[at]) || namesKind(response.name)) return false;
  return namesMeasure(response.name) || followsCodes(response, coded, context);
}

export function orderedClasses(context: Context): Advice | undefined {
  const { response, model } = context;
  if (!context.allows("ordinal") || model.levels !== undefined) return undefined;
  if (response.type !== "text" || response.fault || response.levels.length < 3 || response.levels.length > 12)
    return undefined;
  if (response.factor === "ordered" || (response.factor && model.family === "ordinal")) return undefined;
  const [worded, coded] = [orderOfWords(response.levels), levelsByCode(response)];
  const agrees = (order: string[]): boolean => order.every((level, at) => level === coded?.[at]);
  const isByCode =
    coded && (worded ? agrees(worded) || agrees(worded.toReversed()) : isScale(response, coded, context));
  const levels = isByCode ? coded : worded;
  if (!levels || (isByCode && model.family === "ordinal")) return undefined;
  return {
    code: "ordered_classes",
    finding: `The classes of ${quote(response.name)} have an order${isByCode ? " in the file" : ""}: ${quoteSome(levels)}.`,
    remedy: "fit them as ordinal",
    fix: { model: { family: "ordinal", levels } },
  };
}

/** "<5", "5-9", "10+" and "3" by where they start; anything else is -1. */
function rankOfRange(level: string): number {
  const [, side, start] = /^([<>≤≥]=?)? ?(\d+(?:\.\d+)?) ?(?:\+|or more|(?:[-–]|to) ?[\d.]+)?$/.exec(level) ?? [];
  if (start === undefined) return -1;
  return 1 + Number(start) + (side === undefined ? 0 : /[<≤]/.test(side) ? -1e-6 : 1e-6);
}
