/** Shows a result's warnings. If the job was submitted from this page, each fix can be made with one press. */
import { type Fix, withFix } from "../src/spec/fix.js";
import type { Warning } from "../src/spec/result.js";
import type { SpecInput } from "../src/spec/spec.js";
import { attempt, client } from "./connection.js";
import { element } from "./dom.js";

/** By job, the spec as it was asked, since its filled-in defaults might not suit the fixed model. */
const submitted = new Map<string, { dataset: string; spec: SpecInput }>();

export async function submitJob(dataset: string, spec: SpecInput): Promise<void> {
  const { id } = await client().submit({ dataset }, spec);
  submitted.set(id, { dataset, spec });
  location.hash = id;
}

/** The page deletes a data set when another file takes its place. */
export function forgetSubmissions(): void {
  submitted.clear();
}

export function warningList(job: string, warnings: Warning[]): HTMLElement {
  const asked = submitted.get(job);
  const button = (fix: Fix | undefined): HTMLElement[] => {
    if (!fix || !asked) return [];
    const onclick = (): Promise<void> => attempt("job-error", () => submitJob(asked.dataset, withFix(asked.spec, fix)));
    return [element("button", { type: "button", onclick }, "Fit again with this fix")];
  };
  const items = warnings.map(({ message, fix }) => element("li", {}, message, ...button(fix)));
  return element("ul", { className: "warnings" }, ...items);
}
