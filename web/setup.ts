/** Shows a table's columns as they were read, and submits the model that the user chooses for them. */
import { counted, shorten, whole } from "../src/report/wording.js";
import type { Dataset } from "../src/spec/job.js";
import type { SpecInput } from "../src/spec/spec.js";
import { clearAdvice, declineAllAdvice, withAdvice } from "./advice-list.js";
import { attempt } from "./connection.js";
import { byId, element, field, table } from "./dom.js";
import { submitJob } from "./held-table.js";
import { columnControls } from "./roles.js";
import { chosenSpec, offerControls, showSettings } from "./settings.js";

const MOST_COLUMNS = 300;

const form = byId<HTMLFormElement>("setup");
const response = byId<HTMLSelectElement>("response");
const fitButton = byId<HTMLButtonElement>("fit");

export function hideSetup(): void {
  form.hidden = true;
}

/** With an `earlier` job's spec the form starts from that, and no advice is taken unless the user ticks it. */
export function showSetup(name: string, dataset: Dataset, earlier?: SpecInput): void {
  const { rows, columns } = dataset;
  const isSingle = columns.length === 1;
  form.reset();
  byId("table-size").textContent = `${counted(rows, "row")} and ${counted(columns.length, "column")}.`;
  byId("columns").replaceChildren(columnTable(columns));
  response.replaceChildren(...(isSingle ? [] : [element("option", { value: "" }, "Choose the column to explain")]));
  for (const column of columns) response.append(element("option", { value: column.name }, shorten(column.name, 60)));
  const fresh = { model: { type: isSingle ? "normal-mixture" : "regression" } } as SpecInput;
  showSettings(earlier ?? fresh, columns);
  clearAdvice();
  const advise = (): void => {
    offerControls(columns);
    if (!form.checkValidity()) clearAdvice();
    else attempt("setup-error", async () => void (await withAdvice(dataset.id, chosenSpec())));
  };
  form.onchange = ({ target }: Event): void => {
    // A family suits one response.
    if (target === response) field("family").value = "";
    advise();
  };
  field("formula").oninput = (): void => offerControls(columns);
  form.onsubmit = (event: SubmitEvent): void => {
    event.preventDefault();
    attempt("setup-error", () => submit(name, dataset));
  };
  byId("setup-error").textContent = "";
  form.hidden = false;
  (response.disabled ? field("formula") : response).focus();
  if (earlier) declineAllAdvice(dataset.id, earlier);
  advise();
}

function columnTable(columns: Dataset["columns"]): HTMLElement {
  const rows = columns.slice(0, MOST_COLUMNS).map((column) => {
    const { name, type, levels, missing, preview, problem } = column;
    const values = preview.map((value) => shorten(String(value ?? "–"), 16)).join(", ");
    return [
      name,
      columnControls(column),
      levels === undefined ? type : `${type}, ${counted(levels, "value")}`,
      problem ? element("strong", {}, problem) : shorten(values, 36),
      missing > 0 ? whole(missing) : "",
    ];
  });
  const note = columns.length > rows.length ? `These are the first ${rows.length} columns.` : undefined;
  return table({ head: ["Column", "Role", "Read as", "First values", "Gaps"], rows, textColumns: 4, note });
}

async function submit(name: string, dataset: Dataset): Promise<void> {
  fitButton.disabled = true;
  try {
    await submitJob({ name: name.slice(0, 200), ...(await withAdvice(dataset.id, chosenSpec())) });
  } finally {
    fitButton.disabled = false;
  }
}
