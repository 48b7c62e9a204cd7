/** Shows a table's columns as they were read, and submits the model that the user chooses for them. */
import { counted, shorten, whole } from "../src/report/wording.js";
import { withFix } from "../src/spec/fix.js";
import type { Dataset } from "../src/spec/job.js";
import type { SpecInput } from "../src/spec/spec.js";
import { clearAdvice, withAdvice } from "./advice-list.js";
import { attempt } from "./connection.js";
import { byId, element, table } from "./dom.js";
import { chosenRoles, roleChooser } from "./roles.js";
import { forgetSubmissions, submitJob } from "./warning-list.js";

type Column = Dataset["columns"][number];

const MOST_COLUMNS = 300;

const form = byId<HTMLFormElement>("setup");
const response = byId<HTMLSelectElement>("response");
const model = byId<HTMLSelectElement>("model");
const fitButton = byId<HTMLButtonElement>("fit");
const field = (id: string): HTMLInputElement => byId<HTMLInputElement>(id);

export function hideSetup(): void {
  form.hidden = true;
}

export function showSetup(fileName: string, dataset: Dataset): void {
  const { rows, columns } = dataset;
  const isSingle = columns.length === 1;
  byId("table-size").textContent = `${counted(rows, "row")} and ${counted(columns.length, "column")}.`;
  byId("columns").replaceChildren(columnTable(columns));
  response.replaceChildren(...(isSingle ? [] : [element("option", { value: "" }, "Choose the column to explain")]));
  for (const { name } of columns) response.append(element("option", { value: name }, shorten(name, 60)));
  model.value = isSingle ? "normal-mixture" : "regression";
  showFieldsOfModel();
  model.onchange = showFieldsOfModel;
  clearAdvice();
  forgetSubmissions();
  field("positive").value = "";
  const advise = (): void => {
    offerValues(columns);
    if (response.value === "" || !form.checkValidity()) clearAdvice();
    else attempt("setup-error", async () => void (await withAdvice(dataset.id, chosenSpec())));
  };
  form.onchange = advise;
  form.onsubmit = (event: SubmitEvent): void => {
    event.preventDefault();
    attempt("setup-error", () => submit(fileName, dataset));
  };
  byId("setup-error").textContent = "";
  form.hidden = false;
  response.focus();
  advise();
}

function columnTable(columns: Column[]): HTMLElement {
  const rows = columns.slice(0, MOST_COLUMNS).map(({ name, type, levels, missing, preview, problem }) => {
    const values = preview.map((value) => shorten(String(value ?? "–"), 16)).join(", ");
    return [
      name,
      levels === undefined ? type : `${type}, ${counted(levels, "value")}`,
      problem ? element("strong", {}, problem) : shorten(values, 44),
      missing > 0 ? whole(missing) : "",
      roleChooser(name),
    ];
  });
  const note = columns.length > rows.length ? `These are the first ${rows.length} columns.` : undefined;
  return table({ head: ["Column", "Read as", "First values", "Gaps", "Role"], rows, textColumns: 3, note });
}

/** The value to model is one of the event's or else of the response's, so it is cleared when that column changes. */
function offerValues(columns: Column[]): void {
  const { event = response.value } = (chosenRoles(response.value).model ?? {}) as { event?: string };
  const positive = field("positive");
  if (positive.dataset.column !== event) positive.value = "";
  positive.dataset.column = event;
  const values = new Set(columns.find(({ name }) => name === event)?.preview.flatMap((value) => value ?? []));
  byId("values").replaceChildren(...[...values].map((value) => element("option", { value: String(value) })));
}

function showFieldsOfModel(): void {
  for (const label of form.querySelectorAll<HTMLLabelElement>("[data-model]")) {
    label.hidden = label.dataset.model !== model.value;
    label.control?.toggleAttribute("disabled", label.hidden);
  }
}

function chosenSpec(): SpecInput {
  const run = { targetEss: field("target-ess").valueAsNumber };
  if (model.value === "normal-mixture") {
    const components = field("components").valueAsNumber;
    return { model: { type: "normal-mixture", response: response.value, components }, run };
  }
  const spec: SpecInput = {
    model: { type: "regression", response: response.value, missing: field("missing").value as "drop" | "impute" },
    run,
    validation: field("validate").checked ? { baselines: ["lasso"] } : undefined,
  };
  const terms = ["interactions", "curves"].filter((id) => field(id).checked).map((id) => [id, true]);
  const stated = ["family", "positive"].map((id) => [id, field(id).value.trim()]).filter(([, value]) => value !== "");
  const choices = { model: Object.fromEntries([...stated, ...terms]) };
  return withFix(withFix(spec, choices), chosenRoles(response.value));
}

async function submit(fileName: string, dataset: Dataset): Promise<void> {
  fitButton.disabled = true;
  try {
    const spec = await withAdvice(dataset.id, chosenSpec());
    await submitJob(dataset.id, { name: fileName.slice(0, 200), ...spec });
  } finally {
    fitButton.disabled = false;
  }
}
