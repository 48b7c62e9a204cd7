/** Says in plain words what was fitted and what it found. */
import type { Group, Result, Variable } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import { FAMILY_TITLES } from "./family-titles.js";
import { withInterval } from "./listings.js";
import { furtherPredictorsOf, modelledInWords } from "./modelled.js";
import { areAlike, isForced, rankedVariables, standInGroups } from "./ranking.js";
import { hasConverged, isFromWarmUp } from "./verdict.js";
import { chance, counted, listed, measured, quoted, shorten, whole } from "./wording.js";

const STRONG = 0.95;
const EVEN = 0.5;
const MOST_GROUPS = 8;
const MOST_MEMBERS = 5;
const MOST_PARAMETERS = 4;

export function modelTitle(spec: ParsedSpec): string {
  const { model } = spec;
  if (model.type === "custom") return "Custom model";
  const response = shorten(model.response, 60);
  if (model.type === "normal-mixture") return `Normal mixture for ${response}`;
  const qualifiers = furtherPredictorsOf(spec).map(({ qualifier }) => (qualifier ? `, ${qualifier}` : ""));
  if (model.strata !== undefined)
    qualifiers.push(
      `, ${model.family === "logistic" ? "conditional on the sets of" : "stratified by"} ${shorten(model.strata, 60)}`,
    );
  return `${model.family ? `${FAMILY_TITLES[model.family].title} regression` : "Regression"} of ${response}${qualifiers.join("")}`;
}

export function rowsUsed({ data }: Result): string {
  const all = counted(data.rows, "row");
  const rows = data.rowsUsed < data.rows ? `${whole(data.rowsUsed)} of ${all}` : all;
  return data.sheet === undefined ? rows : `${rows} of the sheet ${quoted(data.sheet)}`;
}

/** The finding, its main sentence first. */
export function findingOf(spec: ParsedSpec, result: Result): string[] {
  const { model } = spec;
  const modelled = [modelledInWords(spec, result) ?? []].flat();
  if (isFromWarmUp(result)) return ["From warm-up only: there is no finding yet.", ...modelled];
  const [main, ...rest] =
    model.type === "regression"
      ? selectionFinding(quoted(model.response), result)
      : model.type === "normal-mixture"
        ? mixtureFinding(result)
        : parameterFinding(result);
  return [hasConverged(result) ? main : `Provisional: ${main}`, ...modelled, ...rest];
}

/** A signal is named by its likeliest column. */
function signalName(group: Group): string {
  const [first, ...others] = group.variables;
  return others.length > 0
    ? `${quoted(first)} (or ${areAlike(group) ? "a stand-in" : "another of its group"})`
    : quoted(first);
}

function standInsOf(group: Group): string {
  const { variables, probability, minCorrelation } = group;
  const [names, likely] = [listed(variables.map(quoted), MOST_MEMBERS), `with probability ${chance(probability)}`];
  if (!areAlike(group)) return `At least one of ${names} is in, ${likely}, but the data do not settle which.`;
  const least = (Math.floor(100 * (minCorrelation ?? 0)) / 100).toFixed(2);
  return `${names} stand in for each other (correlations of ${least} or more): at least one is in, ${likely}.`;
}

function selectionFinding(response: string, result: Result): string[] {
  const ranked = rankedVariables(result);
  const free = ranked.filter((variable) => !isForced(variable));
  const forced = ranked.filter(isForced).map(({ name }) => quoted(name));
  const probabilityOf = ({ inclusion }: Variable): number => inclusion.probability;
  const groups = standInGroups(result);
  const grouped = new Set(groups.flatMap(({ variables }) => variables));
  const single = free.filter(({ name }) => !grouped.has(name));
  const strong = [
    ...single.filter((variable) => probabilityOf(variable) >= STRONG).map(({ name }) => quoted(name)),
    ...groups.filter(({ probability }) => probability >= STRONG).map(signalName),
  ];
  const likely = single.filter((variable) => probabilityOf(variable) >= EVEN && probabilityOf(variable) < STRONG);
  const unlikely = single.filter((variable) => probabilityOf(variable) < EVEN);
  const withChance = (variable: Variable): string => `${quoted(variable.name)} (${chance(probabilityOf(variable))})`;

  const sentences: string[] = [];
  if (strong.length > 0) {
    const [verb, each] = strong.length === 1 ? ["helps", ""] : ["help", "each "];
    sentences.push(`${listed(strong)} ${verb} to predict ${response}, ${each}with probability ${STRONG} or more.`);
  } else if (free.length > 0) {
    sentences.push(`No single candidate is clearly needed to predict ${response}.`);
  } else {
    sentences.push(`There were no variables to choose among in predicting ${response}.`);
  }
  sentences.push(...groups.slice(0, MOST_GROUPS).map(standInsOf));
  if (groups.length > MOST_GROUPS) sentences.push(`There are ${whole(groups.length)} such groups in all.`);
  if (likely.length > 0) sentences.push(`More likely in the model than not: ${listed(likely.map(withChance))}.`);
  if (unlikely.length === 1) sentences.push(`${withChance(unlikely[0])} is more likely out than in.`);
  if (unlikely.length > 1) {
    const others = `${unlikely.length < free.length ? "the other" : "the"} ${whole(unlikely.length)} candidates`;
    sentences.push(`Each of ${others} is more likely out than in; the likeliest is ${withChance(unlikely[0])}.`);
  }
  if (forced.length > 0) sentences.push(`Kept in every model: ${listed(forced)}.`);
  return sentences;
}

function mixtureFinding({ components = [] }: Result): string[] {
  const centres = components.map(({ mean }) => measured(mean.mean, mean.sd));
  if (components.length === 1) return [`The one normal component is centred near ${centres[0]}.`];
  const shares = components.map(({ weight }) => `${Math.round(100 * (weight.mean ?? Number.NaN))}%`);
  const overlaps = components.some(
    ({ mean }, k) => k > 0 && (mean.interval[0] ?? 0) < (components[k - 1].mean.interval[1] ?? 0),
  );
  return [
    `The ${components.length} components are centred near ${listed(centres)}.`,
    `They hold about ${listed(shares)} of the data.`,
    ...(overlaps ? ["The intervals of some centres overlap, so the data do not place each component firmly."] : []),
    "The number of components was given, not estimated.",
  ];
}

function parameterFinding({ parameters }: Result): string[] {
  const shown = parameters.slice(0, MOST_PARAMETERS);
  const estimates = shown.map((parameter) => `${parameter.name} = ${withInterval(parameter)}`);
  const which = shown.length < parameters.length ? ` of the first ${shown.length} parameters` : "";
  return [
    `${estimates.join("; ")}.`,
    `These are posterior means${which}, with 95% intervals.`,
    "Where a posterior has several modes, its mean can fall between them.",
  ];
}
