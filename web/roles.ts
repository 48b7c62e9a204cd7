/** The part that each column plays, and each factor's reference, as the user sets them in the list of columns. */
import { shorten } from "../src/report/wording.js";
import { type Fix, withFix } from "../src/spec/fix.js";
import type { Dataset } from "../src/spec/job.js";
import { byId, element } from "./dom.js";
import { ROLES } from "./role-names.js";

function choosers(kind: "role" | "reference"): HTMLSelectElement[] {
  return [...byId("columns").querySelectorAll<HTMLSelectElement>(`select.${kind}`)];
}

function chooser(
  kind: string,
  column: string,
  label: string,
  options: [value: string, text: string][],
): HTMLSelectElement {
  const items = options.map(([value, text]) => element("option", { value }, text));
  const made = element("select", { className: kind, ariaLabel: `${label} of ${column}` }, ...items);
  made.dataset.column = column;
  return made;
}

/** A column's role and, if it has few enough values to be a factor, the one that the others are set against. */
export function columnControls({ name, type, values = [] }: Dataset["columns"][number]): HTMLElement {
  const roles = Object.entries(ROLES).map(([key, { label }]): [string, string] => [key, label]);
  const role = chooser("role", name, "Role", [["", "Automatic"], ...roles]);
  role.onchange = (): void => {
    if (!ROLES[role.value]?.isSingle) return;
    for (const other of choosers("role")) if (other !== role && other.value === role.value) other.value = "";
  };
  if (values.length < 2) return role;
  const levels = values.map((value): [string, string] => [String(value), `Against ${shorten(String(value), 24)}`]);
  const reference = chooser("reference", name, "Reference", [["", "Against the first level"], ...levels]);
  reference.dataset.type = type;
  return element("div", { className: "controls" }, role, reference);
}

/** Only a predictor that is a factor has a reference. `factors` are those that a formula or another setting makes so. */
export function offerReferences(responses: (string | undefined)[], factors: string[]): void {
  const roleOf = new Map(choosers("role").map(({ dataset, value }) => [dataset.column, value]));
  for (const each of choosers("reference")) {
    const { column = "", type } = each.dataset;
    const role = roleOf.get(column) ?? "";
    const isFactor = type === "text" || role === "categorical" || factors.includes(column);
    each.hidden = !isFactor || responses.includes(column) || (role !== "" && !ROLES[role].isPredictor);
  }
}

/** The roles as a change to a spec. The response has no other. */
export function chosenRoles(response: string): Fix {
  const sections: Record<string, Fix> = {};
  for (const [key, { section, isSingle }] of Object.entries(ROLES)) {
    const chosen = choosers("role").filter(({ value, dataset }) => value === key && dataset.column !== response);
    const columns = chosen.map(({ dataset }) => dataset.column);
    if (columns.length > 0) sections[section] = { ...sections[section], [key]: isSingle ? columns[0] : columns };
  }
  return sections;
}

export function chosenReferences(): Fix {
  const chosen = choosers("reference").filter(({ hidden, value }) => !hidden && value !== "");
  const reference = Object.fromEntries(chosen.map(({ dataset, value }) => [dataset.column, value]));
  return chosen.length > 0 ? { model: { reference } } : {};
}

/** Sets the controls from a spec, and answers with what they cannot hold, such as a column's second role. */
export function takeRoles(spec: Record<string, Fix | undefined>): Fix {
  const free = new Map(choosers("role").map((each) => [each.dataset.column, each]));
  let rest: Fix = spec;
  for (const [key, { section }] of Object.entries(ROLES)) {
    const columns = [spec[section]?.[key] ?? []].flat();
    const left = columns.filter((column) => {
      const own = free.get(column as string);
      if (own) own.value = key;
      return !free.delete(column as string);
    });
    if (left.length < columns.length) rest = withFix(rest, { [section]: { [key]: left.length > 0 ? left : null } });
  }
  const references = new Map(Object.entries(spec.model?.reference ?? {}));
  for (const each of choosers("reference")) {
    const { column = "" } = each.dataset;
    const level = String(references.get(column));
    if (
      !references.has(column) ||
      column === spec.model?.response ||
      ![...each.options].some(({ value }) => value === level)
    )
      continue;
    each.value = level;
    rest = withFix(rest, { model: { reference: { [column]: null } } });
  }
  return rest;
}
