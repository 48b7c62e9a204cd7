/** A regression's signals and effects as people report them, in plain text cells. */
import type { Parameter, Result, Summary } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import { baselinesOf, inclusionInWords, intervalOf, type Listing, mainEffectsOf } from "./listings.js";
import { type FurtherPredictor, furtherPredictorsOf, ratioNameOf, subjectInWords } from "./modelled.js";
import { areAlike, commonParameters, isForced, notableCoefficients, standInGroups } from "./ranking.js";
import { chance, counted, fixed, inWords, listed, measured, shorten, significant, UNKNOWN } from "./wording.js";

const MOST_MEMBERS = 12;

export function groupListing(result: Result, most: number): Listing {
  const groups = standInGroups(result);
  const rows = groups.slice(0, most).map(({ variables, probability, minCorrelation = null }) => [
    listed(
      variables.map((name) => shorten(name, 30)),
      MOST_MEMBERS,
    ),
    String(variables.length),
    chance(probability),
    fixed(minCorrelation, 3),
  ]);
  const unlisted = groups.length > most ? ` Not listed: ${counted(groups.length - most, "more group")}.` : "";
  const note = `The probability is that at least one is in. A group grows until that is 0.95, or nothing can join it.${unlisted}`;
  const title = groups.every(areAlike) ? "Groups of stand-ins" : "Groups of which at least one is in";
  return { title, head: ["Variables", "Size", "Probability", "Least correlation"], rows, note };
}

/** exp(β), with as many digits as its distance from 1 and its uncertainty call for. */
function ratioOf(value: number | null, sd: number | null): string {
  if (value === null || !Number.isFinite(Math.exp(value))) return UNKNOWN;
  const ratio = Math.exp(value);
  return sd && sd < 0.1 ? measured(ratio, ratio * sd) : significant(ratio, 3);
}

function ratioCells({ mean, sd, interval }: Summary, step: number): string[] {
  const ofStep = (value: number | null): string => ratioOf(value && step * value, sd && step * sd);
  return [ofStep(mean), interval.map(ofStep).join(" to ")];
}

/** The steps of the variable's own column, or of those of an interaction. */
function stepsBehind(variable: string, { data: { steps = [] } }: Result): { name: string; step: number }[] {
  const own = steps.filter(({ name }) => [name, `${name}@zero`, `${name}@dispersion`].includes(variable));
  return own.length > 0
    ? own
    : steps.filter(({ name }) => variable.startsWith(`${name}:`) || variable.endsWith(`:${name}`));
}

/** Each notable coefficient given that its variable is in, and as a ratio where the family has one. */
export function effectListing(spec: ParsedSpec, result: Result, most: number, further?: FurtherPredictor): Listing {
  const { model } = spec;
  const ratio = further?.ratio ?? ratioNameOf(spec);
  const predictors = furtherPredictorsOf(spec);
  const variables = new Map(result.variables.map((variable) => [variable.name, variable]));
  const isOfCurve = ({ variable = "" }: Parameter): boolean =>
    model.type === "regression" && /^curve\(.*\)$/s.test(variable) && Boolean(model.curves);
  const all = notableCoefficients(result).filter(
    ({ variable = "" }) => predictors.find(({ suffix }) => variable.endsWith(suffix)) === further,
  );
  const notable = all.filter((each) => !isOfCurve(each));
  const shown = notable.slice(0, most);
  const isSelected = !result.variables.every(isForced);
  const rows = shown.flatMap(({ name, variable = "", ifIncluded }) => {
    const owner = variables.get(variable);
    if (!ifIncluded || !owner) return [];
    const steps = ratio ? stepsBehind(variable, result).map(({ step }) => step) : [];
    const label = steps.length > 0 ? `${name} per ${steps.map((step) => significant(step)).join(" × ")}` : name;
    const size = ratio
      ? ratioCells(
          ifIncluded,
          steps.reduce((all, step) => all * step, 1),
        )
      : [measured(ifIncluded.mean, ifIncluded.sd), intervalOf(ifIncluded)];
    return [[label, ...(isSelected ? [inclusionInWords(owner)] : []), ...size]];
  });
  const note = [
    further ? `Each ${ratio} is for ${further.phrase}.` : subjectInWords(spec, result, ratio ?? "effect", []),
    ratio &&
      "It is the exponential of the mean coefficient, for one unit or the step shown, or for a level against its reference.",
    baselinesOf(result, shown),
    mainEffectsOf(result, shown),
    notable.length < all.length && "A curve has no one size, so the report draws those that are chosen.",
    notable.length > most && `Not listed: ${counted(notable.length - most, "more coefficient")}.`,
  ];
  return {
    title: further?.title ?? (isSelected ? "Each effect, given that its variable is in" : "Each effect"),
    head: ["Effect", ...(isSelected ? ["Probability"] : []), ratio ? inWords(ratio) : "Mean", "95% interval"],
    rows,
    note: note.filter(Boolean).join(" ") || undefined,
  };
}

/** One for each linear predictor, since their ratios are of different things. */
export function effectListings(spec: ParsedSpec, result: Result, most: number): Listing[] {
  return [undefined, ...furtherPredictorsOf(spec)].map((further) => effectListing(spec, result, most, further));
}

/** The intercept, the noise, the cuts between classes, the sd of units, and their like. */
export function commonListing(result: Result): Listing {
  const rowOf = (each: Parameter): string[] => [each.name, measured(each.mean, each.sd), intervalOf(each)];
  return {
    title: "In every model",
    head: ["Parameter", "Mean", "95% interval"],
    rows: commonParameters(result).map(rowOf),
  };
}
