/** Prepares a job with the advice on its table: reported, followed, or offered as the way out of a refusal. */
import { adviceOn, overrides } from "../data/advice/advise.js";
import type { Advice } from "../data/advice/adviser.js";
import type { Table } from "../data/table.js";
import { TemperaError } from "../spec/errors.js";
import { type Fix, joined, withFix } from "../spec/fix.js";
import { overFormula, withFixOverFormula } from "../spec/formula/lower.js";
import { parseWith } from "../spec/parse.js";
import type { Warning } from "../spec/result.js";
import { type ParsedSpec, specSchema } from "../spec/spec.js";
import { followChecks } from "./follow-checks.js";
import type { Problem } from "./problem.js";

type Attempt = (spec: ParsedSpec) => Problem | TemperaError;

/** Preparing a large table takes seconds, so no spec is tried twice. */
function attemptsBy(asked: ParsedSpec, prepare: (spec: ParsedSpec) => Problem): Attempt {
  const outcomes = new Map<string, Problem | TemperaError>();
  return (spec: ParsedSpec): Problem | TemperaError => {
    const key = JSON.stringify(spec);
    try {
      outcomes.set(key, outcomes.get(key) ?? prepare(spec === asked ? spec : parseWith(specSchema, spec)));
    } catch (error) {
      if (!(error instanceof TemperaError)) throw error;
      outcomes.set(key, error);
    }
    return outcomes.get(key) as Problem | TemperaError;
  };
}

function following(asked: ParsedSpec, advice: Advice[]): ParsedSpec {
  return advice.reduce((spec, { fix }) => withFix(spec, overFormula(spec.model, fix)), asked);
}

/** Leaves out the fixes that the rest of the spec cannot bear, such as another family under a g-prior. */
function bearableAdvice(asked: ParsedSpec, table: Table, attempt: Attempt, declined: string[] = []): Advice[] {
  const faultOf = (spec: ParsedSpec): TemperaError | undefined => {
    const outcome = attempt(spec);
    return outcome instanceof TemperaError ? outcome : undefined;
  };
  const advice = adviceOn(asked, table, { declined });
  const taken = advice.filter(({ code }) => !declined.includes(code));
  if (advice.length === 0 || !faultOf(following(asked, taken))) return advice;
  const accepts = (before: ParsedSpec, after: ParsedSpec): boolean => {
    const fault = faultOf(after);
    return !fault || (fault.code !== "invalid_spec" && faultOf(before) !== undefined);
  };
  return adviceOn(asked, table, { accepts, declined });
}

function offered({ code, finding, remedy, fix }: Advice): Warning {
  return { code, message: `${finding} The fix is to ${remedy}.`, fix };
}

function followed({ code, finding, remedy }: Advice): Warning {
  return { code, message: `${finding} The advice to ${remedy} was followed.` };
}

/** The warnings that a job would get from its table, whether or not it could be fitted as it stands. */
export function adviceFor(
  asked: ParsedSpec,
  table: Table,
  prepare: (spec: ParsedSpec) => Problem,
  declined: string[],
): Warning[] {
  return bearableAdvice(asked, table, attemptsBy(asked, prepare), declined).map((advice) =>
    offered(withFixOverFormula(asked.model, advice)),
  );
}

export function advised(asked: ParsedSpec, table: Table, prepare: (spec: ParsedSpec) => Problem): Problem {
  const attempt = attemptsBy(asked, prepare);
  const advice = bearableAdvice(asked, table, attempt);
  const taken = asked.advice === "follow" ? advice.filter((each) => !overrides(each, asked)) : [];
  if (asked.advice === "follow") {
    const ofChecks = followChecks(asked, following(asked, taken), table, attempt);
    advice.push(...ofChecks);
    taken.push(...ofChecks);
  }
  const spec = following(asked, taken);
  const outcome = attempt(spec);
  if (outcome instanceof TemperaError) {
    const left = advice.filter((each) => !taken.includes(each));
    const refusal = withWayOut(outcome, spec, left, attempt) ?? withExclusion(outcome, spec, table);
    if (!refusal.fix) throw refusal;
    throw new TemperaError(refusal.code, refusal.message, refusal.errors, overFormula(asked.model, refusal.fix));
  }
  outcome.outline.warnings.unshift(...advice.map((each) => (taken.includes(each) ? followed(each) : offered(each))));
  return outcome;
}

/** The fix for a refusal is the one piece of advice that lifts it, or else the fewest from the top that do. */
function withWayOut(
  refusal: TemperaError,
  asked: ParsedSpec,
  advice: Advice[],
  attempt: Attempt,
): TemperaError | undefined {
  const choices = [...advice.map((each) => [each]), ...advice.map((_, last) => advice.slice(0, last + 1))];
  const needed = choices.find((some) => !(attempt(following(asked, some)) instanceof TemperaError));
  if (!needed) return undefined;
  const detail = [refusal.message, ...needed.map((each) => offered(each).message)].join(" ");
  const fix = needed.reduce((all: Fix, each) => joined(all, each.fix), {});
  return new TemperaError(refusal.code, detail, refusal.errors, fix);
}

/** A predictor with a bad cell can always be left out. That loses the column, so it is offered and never followed. */
function withExclusion(refusal: TemperaError, { model }: ParsedSpec, { columns }: Table): TemperaError {
  const column = columns.find((each) => each.type === "text" && each.fault?.message === refusal.message);
  if (!column || refusal.code !== "invalid_data" || model.type !== "regression") return refusal;
  const { exclude, predictors: _, ...parts } = model;
  if (Object.values(parts).flat().includes(column.name)) return refusal;
  const fix = { model: { exclude: [...exclude, column.name] } };
  return new TemperaError(refusal.code, refusal.message, refusal.errors, fix);
}
