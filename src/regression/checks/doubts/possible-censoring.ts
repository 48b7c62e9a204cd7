/** A time that is fitted as if it were always seen, beside a column of two values that may say when it was not. */
import { namesDuration, namesEnding } from "../../../data/advice/censored-times.js";
import { anyWord, namesAmount, namesKind } from "../../../data/advice/vocabulary.js";
import { quote } from "../../../spec/errors.js";
import type { Predictor, Subject } from "../quick-fit/subject.js";
import { type Doubt, distanceOf, isPlainNumber, openIn, recast } from "./doubt.js";

const FEWEST_TIMES = 6;

const namesAge = anyWord("age");
const namesTrait = anyWord("sex gender male female treated rx control placebo married smoker");

/** A design gives its two arms as many rows each, or lists one after the other. Events fall as they will. */
function isDesigned(values: Float64Array): boolean {
  const changes = values.filter((value, row) => row > 0 && value !== values[row - 1]).length;
  return changes < 2 || 2 * values.filter((value) => value === values[0]).length === values.length;
}

function isFlag({ values, levels }: Predictor): boolean {
  if (levels) return levels.length === 2 && /^(?:no?|f(?:alse)?)$/i.test(levels[0]);
  return values.every((value) => value === 0 || value === 1);
}

function raise(subject: Subject): ReturnType<Doubt["raise"]> {
  const { spec, outcomes, predictors } = subject;
  const { y } = outcomes;
  if (!isPlainNumber(subject) || y.some((time) => time < 0) || new Set(y).size < FEWEST_TIMES) return undefined;
  const isTime = namesDuration(spec.response);
  if (!isTime && namesAmount(spec.response) && !namesAge(spec.response)) return undefined;
  const flags = openIn(subject).filter((each) => isFlag(each) && distanceOf(each, subject) === 1);
  const flag =
    flags.find(({ name }) => namesEnding(name)) ??
    flags.find(({ name, values }) => isTime && !namesKind(name) && !namesTrait(name) && !isDesigned(values));
  if (!flag) return undefined;
  return {
    finding:
      `${quote(spec.response)} may be a time, and ${quote(flag.name)} beside it may say whether it ended in an event. If so, ` +
      "some times were cut short, and the fit takes them for whole.",
    remedy: "fit a Cox model, if so",
    ...(predictors.length > 1 && { fix: { model: { ...recast(subject, "cox", flag.name), event: flag.name } } }),
  };
}

export const possibleCensoring: Doubt = { code: "possible_censoring", raise };
