/** Residuals that agree within the values of a column, or of two together: the score test for a random intercept. */
import { namesMeasure } from "../../data/advice/vocabulary.js";
import { mean, sum, variance } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import type { Fix } from "../../spec/fix.js";
import { MOST_GROUPINGS, ROLE_KEYS } from "../../spec/model.js";
import { type Check, ofResiduals, percent, strongest, withoutPredictor } from "./check.js";
import { bendsOf } from "./curvature.js";
import { WIDEST_PAIR } from "./missed-interaction.js";
import { byGroup } from "./pictures.js";
import type { SampledColumn } from "./quick-fit/sample.js";
import { chanceOf, criticalDeviate } from "./quick-fit/score-tests.js";
import { type Labels, labelsOf, type Subject } from "./quick-fit/subject.js";

const MOST_TRIED = { alone: 20, paired: 6 };
const FEWEST_GROUPS = 5;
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
  return values.every(Number.isInteger) && (type !== "number" || !namesMeasure(name));
}

function recurs({ groups, groupOf }: Labels): boolean {
  return groups >= FEWEST_GROUPS && groupOf.length >= FEWEST_IN_GROUP * groups;
}

function crossed(a: Labels, b: Labels): Labels {
  return labelsOf(
    `${a.name}:${b.name}`,
    new Float64Array(a.groupOf).map((group, i) => group * b.groups + b.groupOf[i]),
  );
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
    const isRecoding = 4 * response.groups < values.length && crossed(labels, response).groups === response.groups;
    if (labels.groups < 2 || isRecoding || values.length < FEWEST_IN_GROUP * labels.groups) continue;
    const isNumber = type !== "text" && !grouped.has(name) && !factors.has(name);
    columns.push({ ...labels, parts: [name], ...(isNumber && { numbers: values }) });
  }
  const isNew = (labels: Labels): boolean =>
    recurs(labels) &&
    !groupings.some((each) => each.groups === labels.groups && crossed(each, labels).groups === each.groups);
  const isSlope = ({ name, numbers }: Candidate): boolean => !!numbers && model.outline.variables.includes(name);
  const paired = columns.filter((each) => !isSlope(each)).slice(0, MOST_TRIED.paired);
  const pairs = paired.flatMap((b, i) =>
    paired.slice(0, i).flatMap((a) => {
      const cells = crossed(a, b);
      const isInteraction =
        factors.has(a.name) && factors.has(b.name) && (a.groups - 1) * (b.groups - 1) <= WIDEST_PAIR;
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

/** A part of a grouping is a predictor only if the spec names it. A factor stays one, and a slope along labels does not. */
function fixFor({ spec, model }: Subject, { name, parts }: Candidate): Fix {
  const groupings = [spec.randomIntercept ?? [], name].flat();
  const randomIntercept = groupings.length === 1 ? name : groupings;
  if (parts.length === 1) return { model: { ...withoutPredictor(spec, name), randomIntercept } };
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
  const [single, pair] = [alone, pairs].map((each) => strongest(failing(each)));
  // Cells share the effects of their parts, so a part comes first.
  const worst = single ?? pair;
  if (!worst) return "passed";
  const { candidate, ratio, share, deviate, tests, gain } = worst;
  return {
    finding:
      `Rows that share their ${candidate.parts.map(quote).join(" and ")} have like residuals: the means of those ` +
      `${candidate.groups} groups vary ${ratio.toFixed(1)} times as much as chance allows (${chanceOf(deviate)}), and hold about ` +
      `${percent(Math.min(0.99, share))} of the residual variation. Intervals are too narrow, above all for columns that vary between the groups.`,
    remedy: "give each group a random intercept",
    fix: fixFor(subject, candidate),
    gain,
    picture: byGroup(candidate, tests, candidate.name, "Mean residual"),
  };
}

export const unmodelledGroups: Check = { code: "unmodelled_groups", run: ofResiduals(run) };
