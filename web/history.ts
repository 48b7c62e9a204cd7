/** Lists the jobs that the service holds, each a link that opens it. */
import { modelTitle } from "../src/report/finding.js";
import type { Job } from "../src/spec/job.js";
import { attempt, client } from "./connection.js";
import { byId, element, table } from "./dom.js";

const PAGE_SIZE = 10;

function rowOf({ id, name, spec, status, createdAt }: Job): (Node | string)[] {
  const submitted = new Date(createdAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  return [element("a", { href: `#${id}` }, modelTitle(spec)), name ?? "", status, submitted];
}

export function showHistory(newer: Job[] = [], cursor?: string): Promise<void> {
  return attempt("history-error", async () => {
    const page = await client().list({ limit: PAGE_SIZE, cursor });
    const jobs = [...newer, ...page.jobs];
    const head = ["Model", "Name", "Status", "Submitted"];
    byId("jobs").replaceChildren(table({ head, rows: jobs.map(rowOf), textColumns: 3 }));
    byId("history").hidden = jobs.length === 0;
    byId("older").hidden = page.next === null;
    byId("older").onclick = (): Promise<void> => showHistory(jobs, page.next ?? undefined);
  });
}
