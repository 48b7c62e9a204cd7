/** Asks an ended regression what the response would be if every row had each of some values. */
import { effectsListings, valuesIn } from "../src/report/effects-table.js";
import { isForced, rankedVariables } from "../src/report/ranking.js";
import { hasConverged } from "../src/report/verdict.js";
import { shorten } from "../src/report/wording.js";
import type { Job } from "../src/spec/job.js";
import type { RegressionSpec } from "../src/spec/model.js";
import type { EffectsQuestion } from "../src/spec/questions.js";
import type { Result } from "../src/spec/result.js";
import { attempt, client } from "./connection.js";
import { byId, element, field, table } from "./dom.js";
import { warningList } from "./warning-list.js";

const MOST_OFFERED = 200;

const form = byId<HTMLFormElement>("effects");

/** The table's columns behind the variables, those that are kept first and then the likeliest. */
function columnsBehind({ computed = {} }: RegressionSpec, result: Result): string[] {
  const all = new Set(result.variables.map(({ name }) => name));
  const isMade = (name: string): boolean =>
    all.has(/^curve\((.*)\)$/s.exec(name)?.[1] as string) ||
    [...name.matchAll(/:/g)].some(({ index }) => all.has(name.slice(0, index)) && all.has(name.slice(index + 1)));
  const readBy = (expression: string): string[] =>
    [...expression.matchAll(/`([^`]+)`|(?<![\p{L}\d_.])(\p{L}[\p{L}\d_.]*)(?![\p{L}\d_.]|\s*\()/gu)].map(
      ([, quoted, plain]) => quoted ?? plain,
    );
  const ranked = rankedVariables(result).sort((a, b) => Number(isForced(b)) - Number(isForced(a)));
  const mains = ranked.map(({ name }) => name.replace(/@(?:zero|dispersion)$/, "")).filter((name) => !isMade(name));
  return [...new Set(mains.flatMap((name) => (Object.hasOwn(computed, name) ? readBy(computed[name]) : name)))];
}

function offer(id: string, names: string[], first: HTMLElement[] = []): void {
  const options = names.slice(0, MOST_OFFERED).map((value) => element("option", { value }, shorten(value, 60)));
  byId(id).replaceChildren(...first, ...options);
}

function chosenQuestion(): EffectsQuestion {
  const [name, values, by] = ["vary", "vary-values", "vary-by"].map((id) => field(id).value);
  return {
    vary: values.trim() === "" ? name : { [name]: valuesIn(values) },
    ...(by !== "" && { by: [by] }),
    ...(field("vary-time").value !== "" && { time: field("vary-time").valueAsNumber }),
  };
}

export function clearEffects(): void {
  form.hidden = true;
  form.reset();
  for (const id of ["effects-answer", "effects-error"]) byId(id).replaceChildren();
}

/** `signal` says that the user has turned to another job. */
export function offerEffects(job: Job, result: Result, signal: AbortSignal): void {
  const { model } = job.spec;
  // Matched sets have no probabilities.
  if (model.type !== "regression" || (model.strata !== undefined && model.family !== "cox")) return;
  offer("vary", [...columnsBehind(model, result), model.strata ?? []].flat());
  const factors = [...(result.data.baselines ?? []).map(({ name }) => name), model.strata ?? []].flat();
  offer("vary-by", factors, [element("option", { value: "" }, "All rows together")]);
  byId("vary-time-label").hidden = model.event === undefined;
  field("vary-time").required = model.family === "cox";
  field("vary").onchange = (): void => {
    field("vary-values").value = "";
  };
  const button = byId<HTMLButtonElement>("estimate");
  form.onsubmit = (event: SubmitEvent): void => {
    event.preventDefault();
    attempt("effects-error", async () => {
      const question = chosenQuestion();
      byId("effects-answer").replaceChildren();
      button.disabled = true;
      const effects = await client()
        .effects(job.id, question)
        .finally(() => {
          button.disabled = false;
          signal.throwIfAborted();
        });
      const doubt = "The run has not converged: do not rely on these figures yet.";
      byId("effects-answer").replaceChildren(
        hasConverged(result) ? "" : element("p", { className: "verdict" }, doubt),
        ...effectsListings({ spec: job.spec, result }, question, effects).map(table),
        warningList(job, result, effects.warnings),
      );
    });
  };
  form.hidden = false;
}
