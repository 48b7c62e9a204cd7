/** Residuals that agree within the values of a column, or of two together: the score test for a random intercept. */
import { changesSmoothly } from "../../data/advice/numbering.js";
import { namesCluster, namesIndividual, namesMeasure, numberedThing } from "../../data/advice/vocabulary.js";
import { mean, sum, variance } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import type { Fix } from "../../spec/fix.js";
import { MOST_GROUPINGS, ROLE_KEYS } from "../../spec/model.js";
import { type Check, ofResiduals, percent, strongest, withoutPredictor } from "./check.js";
import { bendsOf } from "./curvature.js";
import { WIDEST_PAIR } from "./missed-interaction.js";
import { byGroup } from "./pictures.js";
import { cellsOf, type Labels, labelsOf } from "./quick-fit/effects.js";
import type { SampledColumn } from "./quick-fit/sample.js";
import { chanceOf, criticalDeviate } from "./quick-fit/score-tests.js";
import type { Subject } from "./quick-fit/subject.js";

const MOST_TRIED = { alone: 20, paired: 6 };
const FEWEST_GROUPS = 5;
/** Fewer runs of equal numbers may be the settings of an experiment. */
const FEWEST_LISTED = 20;
const FEWEST_IN_GROUP = 1.3;
/** The groups must add this much to the variance of their means, and this share to that of a row. */
const LEAST = { ratio: 1.15, share: 0.03 };

interface Candidate extends Labels {
  parts: string[];
  /** Numbers, whose smooth trend is no sign of groups. */
  numbers?: Float64Array;
}

/** A measurement's values may differ in more than a trend, as years of schooling do, and only its name can tell. */
function mayLabel({ name, type, values }: SampledColumn): boolean {
  return values.every(Number.isInteger) && (type !== "number" || !(namesMeasure(name) || isTally(values)));
}

/** Counts of something pile up at the least values and trail off. */
function isTally(values: Float64Array): boolean {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return least === 0 && mean(values) < most / 5;
}

function recurs({ groups, groupOf }: Labels): boolean {
  return groups >= FEWEST_GROUPS && groupOf.length >= FEWEST_IN_GROUP * groups;
}

function candidatesOf({ model, sample, spec, groupings, outcomes }: Subject): Candidate[][] {
  const roles = new Set([...ROLE_KEYS.map((key) => spec[key]), spec.censoring?.until]);
  const factors = new Set(model.outline.encoding.terms.filter(({ levels }) => levels).map(({ name }) => name));
  const [grouped, response] = [new Set(groupings.map(({ name }) => name)), labelsOf("", outcomes.y)];
  const columns: Candidate[] = [];
  for (const column of sample.columns.values()) {
    if (columns.length >= MOST_TRIED.alone) break;
    const { name, values, type } = column;
    if (roles.has(name) || !(mayLabel(column) || grouped.has(name) || factors.has(name))) continue;
    const labels = labelsOf(name, values);
    // A column that recodes the response is no grouping.
    const isRecoding = 4 * response.groups < values.length && cellsOf(labels, response).groups === response.groups;
    if (labels.groups < 2 || isRecoding || values.length < FEWEST_IN_GROUP * labels.groups) continue;
    const isNumber = type !== "text" && !grouped.has(name) && !factors.has(name);
    columns.push({ ...labels, parts: [name], ...(isNumber && { numbers: values }) });
  }
  const isNew = (labels: Labels): boolean =>
    recurs(labels) &&
    !groupings.some((each) => each.groups === labels.groups && cellsOf(each, labels).groups === each.groups);
  const isSlope = ({ name, numbers, groups }: Candidate): boolean =>
    !!numbers && groups > 2 && model.outline.variables.includes(name);
  const paired = columns.filter((each) => !isSlope(each)).slice(0, MOST_TRIED.paired);
  const pairs = paired.flatMap((b, i) =>
    paired.slice(0, i).flatMap((a) => {
      const cells = { ...cellsOf(a, b), name: `${a.name}:${b.name}` };
      const isInteraction =
        [a, b].every(({ name }) => model.outline.variables.includes(name)) &&
        (a.groups - 1) * (b.groups - 1) <= WIDEST_PAIR;
      const isOpen = !isInteraction && cells.groups > 1.2 * Math.max(a.groups, b.groups);
      return isOpen && cells.groups >= 2 * FEWEST_GROUPS && isNew(cells) ? { ...cells, parts: [a.name, b.name] } : [];
    }),
  );
  return [columns.filter((each) => !factors.has(each.name) && isNew(each)), pairs];
}

function trendOf(numbers: Float64Array): Float64Array[] {
  const [centre, sd] = [mean(numbers), Math.sqrt(variance(numbers))];
  const z = numbers.map((value) => (value - centre) / sd);
  return [z, ...bendsOf(z)];
}

/** Labels have few numbers left out, or are listed one after another. Other numbers may be a measurement that groups share. */
function isMeasurement({ model, outcomes }: Subject, { name, numbers, groups }: Candidate): boolean {
  if (!numbers || !model.outline.variables.includes(name)) return false;
  const [least, most] = [Math.min(...numbers), Math.max(...numbers)];
  const isDense = least >= 0 && least % 100 <= most / 4 && 2 * groups > most - least;
  const runs = numbers.filter((value, row) => value !== numbers[row - 1]).length;
  const isListed = groups >= FEWEST_LISTED && runs < 1.1 * groups;
  return !isListed && (!isDense || changesSmoothly(numbers, outcomes.y));
}

/** Whether the rows are grouped by design. Advice follows only such groupings, and leaves the others to the warning. */
function isOfDesign(subject: Subject, candidate: Candidate): boolean {
  if (candidate.parts.length === 1) return !isMeasurement(subject, candidate);
  const { groupings, sample } = subject;
  const isUnit = (name: string): boolean =>
    groupings.some((each) => each.name === name) ||
    ([namesCluster, namesIndividual].some((names) => names(numberedThing(name))) &&
      new Set(sample.columns.get(name)?.values).size >= FEWEST_GROUPS);
  return groupings.length < 2 && candidate.parts.some(isUnit);
}

/** A part of a grouping is a predictor only if the spec names it. Factors and measurements stay so, and labels do not. */
function fixFor(subject: Subject, candidate: Candidate): Fix {
  const [{ spec, model }, { name, parts }] = [subject, candidate];
  const groupings = [spec.randomIntercept ?? [], name].flat();
  const randomIntercept = groupings.length === 1 ? name : groupings;
  if (parts.length === 1 && !isMeasurement(subject, candidate))
    return { model: { ...withoutPredictor(spec, name), randomIntercept } };
  const names = model.mains.filter(({ predictor }) => !predictor).map((term) => term.name);
  return { model: { randomIntercept, ...(parts.some((part) => names.includes(part)) && { predictors: names }) } };
}

function run(subject: Subject): ReturnType<Check["run"]> {
  const [alone, pairs] = candidatesOf(subject);
  if (alone.length + pairs.length === 0 || subject.groupings.length >= MOST_GROUPINGS) return "untested";
  const bound = criticalDeviate((alone.length + pairs.length) * subject.tests.length);
  const failing = (candidates: Candidate[]) =>
    candidates.flatMap((candidate) => {
      let test = subject.worst((tests) => tests.ofEffects(candidate));
      const given = candidate.numbers && test.deviate > bound ? trendOf(candidate.numbers) : undefined;
      if (given) test = subject.worst((tests) => tests.ofEffects(candidate, given));
      const share = (test.variance * sum(test.tests.weights)) / subject.size / Math.max(1, test.tests.dispersion);
      // The many small cells of a pair make its test a little bold.
      return test.deviate > bound + (candidate.parts.length - 1) / 2 && test.ratio > LEAST.ratio && share > LEAST.share
        ? { ...test, candidate, share }
        : [];
    });
  const first = (all: ReturnType<typeof failing>) =>
    strongest(all.filter(({ candidate }) => isOfDesign(subject, candidate))) ?? strongest(all);
  // Cells share the effects of their parts, so a part comes first.
  const worst = first(failing(alone)) ?? first(failing(pairs));
  if (!worst) return "passed";
  const { candidate, ratio, share, deviate, tests, gain } = worst;
  return {
    finding:
      `Rows that share their ${candidate.parts.map(quote).join(" and ")} have like residuals: the means of those ` +
      `${candidate.groups} groups vary ${ratio.toFixed(1)} times as much as chance allows (${chanceOf(deviate)}), and hold about ` +
      `${percent(Math.min(0.99, share))} of the residual variation. Intervals are too narrow, above all for columns that vary between the groups.`,
    remedy: "give each group a random intercept",
    fix: fixFor(subject, candidate),
    ...(isOfDesign(subject, candidate) && { gain }),
    picture: byGroup(candidate, tests, candidate.name, "Mean residual"),
  };
}

export const unmodelledGroups: Check = { code: "unmodelled_groups", run: ofResiduals(run) };
