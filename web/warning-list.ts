/** Shows warnings in the page's words. Each fix can be made with one press. */
import type { Fix } from "../src/spec/fix.js";
import type { Job } from "../src/spec/job.js";
import type { Result, Warning } from "../src/spec/result.js";
import { attempt } from "./connection.js";
import { element } from "./dom.js";
import { inPageWords } from "./page-words.js";
import { canReopen, fitWithFix } from "./refit.js";

export function warningList(job: Job, result: Result, warnings: Warning[] = result.warnings): HTMLElement {
  const button = (fix: Fix | undefined): HTMLElement[] => {
    if (!fix || !canReopen(job)) return [];
    const onclick = (): Promise<void> => attempt("job-error", () => fitWithFix(job, result, fix));
    return [element("button", { type: "button", onclick }, "Fit again with this fix")];
  };
  const items = warnings.map(({ message, fix }) => element("li", {}, inPageWords(message), ...button(fix)));
  return element("ul", { className: "warnings" }, ...items);
}
