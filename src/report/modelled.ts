/** Names what a regression's ratios and predictions are of. A stored result may be older than any key read here. */
import type { RegressionSpec } from "../spec/model.js";
import type { Result } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import { FAMILY_TITLES } from "./family-titles.js";
import { listed, quoted, significant, whole } from "./wording.js";

const MOST_CLASSES = 12;

/** How one kind of response is spoken of. */
interface Subject {
  /** Ends the sentence "Each odds ratio is for". */
  phrase: string;
  /** What a reader must know of it before the first figure. */
  account?: string;
  /** What a prediction's `mean` is, in words and as a heading. */
  mean?: { phrase: string; heading: string };
}

/** A linear predictor beside the mean's, whose terms end in `suffix`. */
export interface FurtherPredictor {
  suffix: string;
  title: string;
  ratio: string;
  phrase: string;
  /** Ends the model's title. */
  qualifier?: string;
}

/** By the key of the spec that adds each. */
const FURTHER_PREDICTORS: Record<string, FurtherPredictor> = {
  zeroInflation: {
    suffix: "@zero",
    title: "Effects on the extra zeros",
    ratio: "odds ratio",
    phrase: "a row being an extra zero",
    qualifier: "with zero inflation",
  },
  hurdle: {
    suffix: "@zero",
    title: "Effects on the zeros",
    ratio: "odds ratio",
    phrase: "a row being zero",
    qualifier: "with a hurdle at zero",
  },
  dispersion: {
    suffix: "@dispersion",
    title: "Effects on the spread",
    ratio: "ratio",
    phrase: "the size of the noise, which is sigma or 1 / √shape",
  },
};

export function furtherPredictorsOf({ model }: ParsedSpec): FurtherPredictor[] {
  const stated = new Set(Object.entries(model).flatMap(([key, value]) => (value ? key : [])));
  return Object.entries(FURTHER_PREDICTORS).flatMap(([key, predictor]) => (stated.has(key) ? predictor : []));
}

function count(events: number): string {
  return Number.isInteger(events) || events >= 100 ? whole(Math.round(events)) : significant(events);
}

function classesOf({ levels }: RegressionSpec, { data, fit }: Result): string[] {
  const calibrated = fit?.calibration?.map((each) => each.class) ?? [];
  return data.classes ?? levels?.map(String) ?? (calibrated.length > 1 ? calibrated : []);
}

function survivalSubject(model: RegressionSpec, event: string, { data }: Result): Subject {
  const values = (data.eventValues ?? [data.positiveClass ?? []].flat()).map(String);
  const spelt = values.map(quoted).join(" or ");
  const condition = values.length > 0 ? `${quoted(event)} is ${spelt}` : `${quoted(event)} marks one`;
  const isWeighted = (model.weights ?? model.samplingWeights) !== undefined;
  const tally =
    data.events === undefined
      ? ""
      : `: ${count(data.events)} ${isWeighted ? "by weight" : `of the ${whole(data.rowsUsed)} rows used`}`;
  const account = `An event is a row where ${condition}${tally}. The other times are censored.`;
  if (model.family !== "cox") return { phrase: `${quoted(model.response)}, the time until ${condition}`, account };
  const { entry, strata, response } = model;
  const atRisk = entry === undefined ? "" : ` A row is at risk after ${quoted(entry)}, and up to ${quoted(response)}.`;
  const within = strata === undefined ? "" : ` Each level of ${quoted(strata)} has a baseline hazard of its own.`;
  return {
    phrase: `the event, which is where ${condition}`,
    account: account + atRisk + within,
    mean: {
      phrase: `the hazard of the event, which is where ${condition}, relative to the average row's`,
      heading: `relativeHazard[${event}=${values.join("|")}]`,
    },
  };
}

function binarySubject({ response }: RegressionSpec, positive: string, [reference]: string[]): Subject {
  const against = reference === undefined ? "" : ` rather than ${quoted(reference)}`;
  const phrase = `${quoted(response)} being ${quoted(positive)}${against}`;
  return {
    phrase,
    account: `What is modelled is the probability of ${phrase}.`,
    mean: { phrase: `the probability of ${phrase}`, heading: `probability[${response}=${positive}]` },
  };
}

function trialsSubject({ response }: RegressionSpec, trials: string): Subject {
  const phrase = `one of ${quoted(trials)} being counted in ${quoted(response)}`;
  return {
    phrase,
    account: `What is modelled is the probability of ${phrase}.`,
    mean: { phrase: `the probability of ${phrase}`, heading: `probability[${response}/${trials}]` },
  };
}

function matchedSubject({ response }: RegressionSpec, strata: string, { phrase }: Subject): Subject {
  return {
    phrase: `${phrase}, within a matched set`,
    account: `What is modelled is the odds of ${phrase}. Rows are compared only within a set of ${quoted(strata)}, so there is no intercept.`,
    mean: {
      phrase: `the odds of ${phrase}, relative to the average row's in the same set`,
      heading: `relativeOdds[${response}]`,
    },
  };
}

function orderedSubject({ response }: RegressionSpec, classes: string[]): Subject {
  if (classes.length === 0) return { phrase: `a higher class of ${quoted(response)}` };
  const [lowest, highest] = [classes[0], classes[classes.length - 1]].map(quoted);
  return {
    phrase: `a higher class of ${quoted(response)}, towards ${highest} and away from ${lowest}`,
    account: `From lowest to highest, the classes of ${quoted(response)} are ${listed(classes.map(quoted), MOST_CLASSES)}.`,
  };
}

function unorderedSubject({ response }: RegressionSpec, [reference]: string[]): Subject {
  const against = reference === undefined ? "its first class" : `the reference class, ${quoted(reference)}`;
  return {
    phrase: `${quoted(response)} being the class after the @ rather than ${against}`,
    account: `Each class of ${quoted(response)} is set against ${against}.`,
  };
}

function subjectOf(model: RegressionSpec, result: Result): Subject {
  const { response, family, event, strata, trials, exposure } = model;
  const [classes, { positiveClass }] = [classesOf(model, result), result.data];
  if (event !== undefined) return survivalSubject(model, event, result);
  if (strata !== undefined) return matchedSubject(model, strata, subjectOf({ ...model, strata: undefined }, result));
  if (trials !== undefined) return trialsSubject(model, trials);
  if (family === "ordinal") return orderedSubject(model, classes);
  if (family === "multinomial") return unorderedSubject(model, classes);
  if (positiveClass !== undefined) return binarySubject(model, String(positiveClass), classes);
  if (exposure === undefined) return { phrase: quoted(response) };
  const phrase = `${quoted(response)} per unit of ${quoted(exposure)}`;
  return { phrase, account: `What is modelled is ${phrase}.` };
}

/** The modelled class, the reference class or the event, where the response's name alone does not say. */
export function modelledInWords({ model }: ParsedSpec, result: Result): string | undefined {
  return model.type === "regression" ? subjectOf(model, result).account : undefined;
}

export function ratioNameOf({ model }: ParsedSpec): string | undefined {
  return model.type === "regression" && model.family ? FAMILY_TITLES[model.family].ratio : undefined;
}

/** Goes with each table and plot of effects, since any of them may be copied by itself. `noun` is what they are called. */
export function subjectInWords(
  spec: ParsedSpec,
  result: Result,
  noun: string,
  further: FurtherPredictor[] = furtherPredictorsOf(spec),
): string | undefined {
  if (spec.model.type !== "regression") return undefined;
  const others = further.map(({ suffix, phrase }) => ` One that ends in ${suffix} is instead for ${phrase}.`);
  return `Each ${noun} is for ${subjectOf(spec.model, result).phrase}.${others.join("")}`;
}

/** What effects are averages of. */
export function averagedInWords({ model }: ParsedSpec, result: Result, time?: number): string {
  if (model.type !== "regression") return "the mean";
  const response = quoted(model.response);
  if (time !== undefined) return `the chance of no event by ${response} ${significant(time, 6)}`;
  if (classesOf(model, result).length > 2) return `the probability of a class of ${response}`;
  return subjectOf(model, result).mean?.phrase ?? `the mean of ${response}`;
}

/** What a prediction's `mean` is, unless it is the mean of the response. */
export function meanOf({ model }: ParsedSpec, result: Result): Subject["mean"] {
  return model.type === "regression" ? subjectOf(model, result).mean : undefined;
}
