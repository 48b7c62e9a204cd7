/** Draws the state of the job that is being followed. */
import { findingOf, modelTitle, rowsUsed } from "../src/report/finding.js";
import { fitInWords, sensitivityInWords } from "../src/report/judgement.js";
import { leftOutListing, validationListing } from "../src/report/listings.js";
import { modelFormula } from "../src/report/model-formula.js";
import { estimateListings } from "../src/report/overview.js";
import { progressInWords } from "../src/report/progress.js";
import { fitVerdictOf, verdictOf } from "../src/report/verdict.js";
import { inWords, printable } from "../src/report/wording.js";
import type { Job, Progress, Status } from "../src/spec/job.js";
import type { Result } from "../src/spec/result.js";
import { byId, element, table } from "./dom.js";
import { inPageWords } from "./page-words.js";
import { warningList } from "./warning-list.js";

const MOST_ROWS = 15;

let shown: Status | undefined;

const title = byId("job-title");
const bar = byId<HTMLProgressElement>("job-bar");
const reportLinks = [byId<HTMLAnchorElement>("open-report"), byId<HTMLAnchorElement>("save-report")];

export function clearJob(isShown: boolean): void {
  byId("job").hidden = !isShown;
  title.textContent = "Job";
  shown = undefined;
  for (const id of ["job-status", "job-progress", "job-finding", "job-estimates"]) byId(id).replaceChildren();
  for (const control of [bar, byId("cancel"), byId("extend"), byId("change"), ...reportLinks]) control.hidden = true;
  bar.removeAttribute("value");
}

export function showTitle({ name, spec, status }: Job): void {
  title.textContent = printable([modelTitle(spec), name].filter(Boolean).join(" · "));
  showStatus(status);
  title.focus({ preventScroll: true });
  title.scrollIntoView();
}

export function showStatus(status: Status): void {
  shown = status;
  const isActive = status === "queued" || status === "running";
  byId("job-status").textContent = status === "succeeded" ? "Finished" : inWords(status);
  bar.hidden = !isActive;
  byId("cancel").hidden = !isActive;
}

/** While the service cannot be reached, nothing is known of the job. */
export function showConnection(isConnected: boolean): void {
  if (shown !== "queued" && shown !== "running") return;
  if (isConnected) showStatus(shown);
  else {
    byId("job-status").textContent = "Connection lost";
    byId("job-progress").textContent = "Trying again. The job does not need this page, and may still be running.";
    bar.hidden = true;
    byId("cancel").hidden = true;
  }
}

export function showProgress(progress: Progress): void {
  bar.value = progress.fraction;
  byId("job-progress").textContent = progressInWords(progress);
}

/** While the job runs, only the first table is shown. */
export function showEstimates(spec: Job["spec"], result: Result | undefined, tables: number = 1): void {
  if (!result) return;
  const leftOut = leftOutListing(result, MOST_ROWS);
  const listings = [
    ...estimateListings(spec, result, MOST_ROWS).slice(0, tables),
    ...(result.validation && tables > 1
      ? [{ ...validationListing(result.validation), title: `Cross-validation in ${result.validation.folds} folds` }]
      : []),
    { ...leftOut, rows: leftOut.rows.map(([name, reason]) => [name, inPageWords(reason)]) },
  ];
  byId("job-estimates").replaceChildren(...listings.filter((listing) => listing.rows.length).map(table));
}

function endingInWords(result: Result | undefined, hasFailed: boolean): string {
  if (result) return result.data.rows > 0 ? `on ${rowsUsed(result)}` : "";
  return hasFailed ? "" : "before it had any estimates";
}

export function showEnding(job: Job, result: Result | undefined): void {
  const { status, spec, error } = job;
  showStatus(status);
  showEstimates(spec, result, Infinity);
  byId("job-progress").textContent = endingInWords(result, Boolean(error));
  byId("job-error").textContent = printable(inPageWords(error?.detail ?? ""));
  byId("extend").hidden = status === "failed";
  if (!result) return;
  const [main, ...rest] = findingOf(spec, result);
  const { converged, headline, grounds } = verdictOf(spec, result);
  const fit = fitVerdictOf(spec, result);
  const className = converged ? "verdict converged" : "verdict";
  byId("job-finding").replaceChildren(
    element("p", {}, element("code", {}, modelFormula(spec, result) ?? "")),
    element("p", { className: "finding" }, main),
    element("p", {}, rest.join(" ")),
    ...[fitInWords(result), sensitivityInWords(result)].map((sentences) => element("p", {}, sentences.join(" "))),
    element("p", { className }, element("strong", {}, headline), ` ${grounds}`),
    element(
      "p",
      { className: fit.passed ? "verdict fits" : "verdict" },
      element("strong", {}, fit.headline),
      ` ${fit.grounds}`,
    ),
    warningList(job, result),
  );
}

/** The report is fetched and then linked from memory, because a plain link could not carry the API key. */
export function showReport(html: string): void {
  URL.revokeObjectURL(reportLinks[0].href);
  const href = URL.createObjectURL(new Blob([html], { type: "text/html" }));
  for (const link of reportLinks) Object.assign(link, { href, hidden: false });
}
