/** Lists the jobs that the service holds, each a link that opens it, and compares the two that are ticked. */
import { comparisonOf } from "../src/report/comparison.js";
import { modelTitle } from "../src/report/finding.js";
import type { Job } from "../src/spec/job.js";
import { attempt, client } from "./connection.js";
import { byId, element, table } from "./dom.js";

const PAGE_SIZE = 10;

/** The last two that were ticked. */
let ticked: Job[] = [];

function compare(): Promise<void> {
  const pair = ticked;
  for (const box of byId("jobs").querySelectorAll("input")) box.checked = pair.some(({ id }) => id === box.value);
  byId("comparison").replaceChildren();
  return attempt("history-error", async () => {
    if (pair.length < 2) return;
    const inOrder = pair.toSorted((a, b) => a.createdAt.localeCompare(b.createdAt));
    const [a, b] = await Promise.all(
      inOrder.map(async ({ id, spec }) => ({ spec, result: await client().result(id) })),
    );
    if (pair !== ticked) return;
    const { verdict, listing } = comparisonOf(a, b);
    byId("comparison").replaceChildren(
      element("h3", {}, "The two fits compared"),
      element("p", {}, verdict),
      table(listing),
    );
    byId("comparison").scrollIntoView({ block: "nearest" });
  });
}

function tickBox(job: Job): HTMLElement | string {
  if (job.status !== "succeeded" || job.spec.model.type !== "regression") return "";
  const checked = ticked.some(({ id }) => id === job.id);
  const box = element("input", {
    type: "checkbox",
    value: job.id,
    checked,
    ariaLabel: `Compare ${modelTitle(job.spec)}`,
  });
  box.onchange = (): Promise<void> => {
    ticked = box.checked ? [...ticked, job].slice(-2) : ticked.filter(({ id }) => id !== job.id);
    return compare();
  };
  return box;
}

function rowOf(job: Job): (Node | string)[] {
  const { id, name, spec, status, createdAt } = job;
  const submitted = new Date(createdAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const link = element("a", { href: `#${id}` }, modelTitle(spec));
  const formula = spec.model.type === "regression" ? spec.model.formula : undefined;
  const model = formula ? element("div", {}, link, element("div", { className: "note" }, formula.slice(0, 200))) : link;
  return [model, name ?? "", status, submitted, tickBox(job)];
}

export function showHistory(newer: Job[] = [], cursor?: string): Promise<void> {
  return attempt("history-error", async () => {
    const page = await client().list({ limit: PAGE_SIZE, cursor });
    const jobs = [...newer, ...page.jobs];
    const head = ["Model", "Name", "Status", "Submitted", "Compare"];
    byId("jobs").replaceChildren(table({ head, rows: jobs.map(rowOf), textColumns: 4 }));
    byId("history").hidden = jobs.length === 0;
    byId("older").hidden = page.next === null;
    byId("older").onclick = (): Promise<void> => showHistory(jobs, page.next ?? undefined);
  });
}
