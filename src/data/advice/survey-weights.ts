/** A survey's weights, which say whom a row stands for and not how often it was seen. */

import { quote } from "../../spec/errors.js";
import type { Column } from "../table.js";
import { numbersOf } from "../values.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { namesFrequency } from "./frequencies.js";
import { countDistinct, isNumbers, isWhole, type Numbers, profileOf } from "./profile.js";
import { anyWord, namesTally, wordsOf } from "./vocabulary.js";

/** Whole numbers under a vague name are frequencies, unless they are this large on average in so many rows. */
const LARGE = { weight: 20, rows: 100 };

const saysWeight = anyWord("w \\w*wg?ts? wt\\w+ wght \\w*weights? \\w*gewicht poids pond\\w* peso");

/** Names that no body's or parcel's weight has. */
function namesSurveyWeight(name: string): boolean {
  const joined = wordsOf(name).join("");
  return (
    /^(?:survey|svy|sampling|design|analysis|raking|poststrat\w*|ipt?w?|p)(?:weights?|wgh?t|wt)$/.test(joined) ||
    /^(?:pw|perwt|hhwt|pwgtp|wtmec\w*|wtint\w*|wtfa|wtssall|llcpwt|finalwgt|dweight|anweight|pspwght|iptw|ipw)$/.test(
      joined,
    )
  );
}

function isWeightColumn(column: Column): column is Numbers {
  return isNumbers(column) && profileOf(column).least >= 0 && profileOf(column).most > 0;
}

/** What the rows count as, if the weights are frequencies and if they are a survey's. */
function sizesOf(column: Numbers): { total: number; effective: number } {
  let [total, squares] = [0, 0];
  for (const weight of numbersOf(column)) [total, squares] = [total + (weight || 0), squares + (weight || 0) ** 2];
  return { total, effective: total ** 2 / squares };
}

function areSurveyWeights(column: Numbers, { table, response, predictors }: Context): boolean {
  const { name } = column;
  if (namesSurveyWeight(name) || (saysWeight(name) && /sampl|surv|final|person|house|pop/i.test(name))) return true;
  if (namesFrequency(name) || namesTally(name)) return false;
  if (!isWhole(column)) return true;
  if (table.rows < LARGE.rows || sizesOf(column).total < LARGE.weight * table.rows) return false;
  // Cases that are counted together are alike in everything, which measurements seldom are.
  const isMeasured = (other: Column): boolean => isNumbers(other) && countDistinct(other, 30) > 30;
  return saysWeight(name) || [response, ...predictors].some((other) => other !== column && isMeasured(other));
}

function spelt(size: number): string {
  return size.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

function givenAsFrequencies(context: Context, column: Numbers): Advice | undefined {
  const { total, effective } = sizesOf(column);
  if (Math.abs(total / effective - 1) < 0.05 || !areSurveyWeights(column, context)) return undefined;
  const harm = total > effective ? "too narrow, and columns of noise may seem certain to matter" : "too wide";
  return {
    code: "sampling_weights",
    finding:
      `${quote(column.name)} seems to hold a survey's weights. As frequencies they make ${spelt(total)} observations ` +
      `of rows that are worth ${spelt(effective)}, so the intervals are ${harm}.`,
    remedy: "give it as samplingWeights",
    fix: { model: { weights: null, samplingWeights: column.name } },
    replaces: "weights",
  };
}

export function surveyWeights(context: Context): Advice | undefined {
  const { model, table } = context;
  if (!context.isRegression || model.samplingWeights !== undefined) return undefined;
  if (model.weights !== undefined) {
    const given = table.columns.find(({ name }) => name === model.weights);
    return given && isWeightColumn(given) ? givenAsFrequencies(context, given) : undefined;
  }
  const declared = context.free.filter(({ isWeight }) => isWeight).find(isWeightColumn);
  const column = declared ?? context.free.filter(({ name }) => namesSurveyWeight(name)).find(isWeightColumn);
  if (!column) return undefined;
  const isSurvey = areSurveyWeights(column, context);
  const kind = isSurvey ? "a survey's weights" : "frequencies";
  const subject = declared ? `The file weights its rows by ${quote(column.name)}, which` : quote(column.name);
  return {
    ...(isSurvey ? { code: "sampling_weights" } : { code: "frequencies" }),
    finding: `${subject} seems to hold ${kind}.`,
    remedy: isSurvey ? "weight the rows by it, as samplingWeights" : "count each row that many times",
    fix: { model: { [isSurvey ? "samplingWeights" : "weights"]: column.name } },
  };
}
