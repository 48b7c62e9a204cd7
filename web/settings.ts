/** The form's controls as a spec, and a spec as the form's controls. What no control holds is under "Other settings". */
import { messageOf, TemperaError } from "../src/spec/errors.js";
import { type Fix, withFix } from "../src/spec/fix.js";
import { keysOf } from "../src/spec/formula/keys.js";
import type { Dataset } from "../src/spec/job.js";
import type { RegressionKeys } from "../src/spec/model.js";
import type { SpecInput } from "../src/spec/spec.js";
import { chosenClasses, clearClasses, offerClasses, takeClasses } from "./classes.js";
import { byId, field } from "./dom.js";
import { chosenReferences, chosenRoles, offerReferences, takeRoles } from "./roles.js";

type Columns = Dataset["columns"];
type Sections = Record<string, Fix | undefined>;

const CROSS_VALIDATION = { folds: 5, baselines: ["lasso"] };
const SEARCHES = ["interactions", "curves"];

const isRegression = (): boolean => field("model").value === "regression";
const formula = (): string => (isRegression() ? field("formula").value.trim() : "");

function isObject(value: unknown): value is Fix {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function otherSettings(): Sections {
  let given: unknown;
  try {
    given = JSON.parse(field("other").value.trim() || "{}");
  } catch (error) {
    throw new TemperaError("invalid_json", `‘Other settings’ is not valid JSON: ${messageOf(error)}`);
  }
  if (isObject(given)) return given as Sections;
  throw new TemperaError("invalid_spec", '‘Other settings’ is part of a spec, such as {"run": {"seed": 1}}.');
}

/** A fault in what is typed is told when the spec is sent. */
function orNothing(read: () => RegressionKeys | undefined): RegressionKeys {
  try {
    return read() ?? {};
  } catch (error) {
    if (error instanceof TemperaError) return {};
    throw error;
  }
}

/** Shows the controls that bear on what has been chosen so far. */
export function offerControls(columns: Columns): void {
  for (const each of byId("setup").querySelectorAll<HTMLElement>("[data-model]")) {
    each.hidden = each.dataset.model !== field("model").value;
    if (each instanceof HTMLLabelElement) each.control?.toggleAttribute("disabled", each.hidden);
  }
  const implied = orNothing(() => (formula() === "" ? {} : keysOf(formula(), {}).keys));
  field("response").disabled = formula() !== "";
  if (implied.response !== undefined) field("response").value = implied.response;
  const { value: response } = field("response");
  const stated = { ...orNothing(() => otherSettings().model), ...(chosenRoles(response).model as RegressionKeys) };
  const { event, categorical = [] } = { ...stated, ...implied };
  const named = (name?: string): Columns[number] | undefined => columns.find((column) => column.name === name);
  offerClasses(named(response), named(event), field("family").value);
  offerReferences([response, event], [categorical, orNothing(() => otherSettings().model).categorical ?? []].flat());
}

/** As `withFix`, but a list adds to a list, since a column's second role is among the other settings. */
function together(first: Fix, second: Fix): Fix {
  const entries = Object.entries(second).map(([key, value]) => {
    const present = first[key];
    if (isObject(value) && isObject(present)) return [key, together(present, value)];
    const isAdded = Array.isArray(value) && Array.isArray(present) && key !== "levels" && key !== "baselines";
    return [key, isAdded ? [...new Set([...present, ...value])] : value];
  });
  return { ...first, ...Object.fromEntries(entries) };
}

function chosenRegression(): Fix[] {
  const [response, family, missing] = ["response", "family", "missing"].map((id) => field(id).value);
  const model = {
    type: "regression",
    ...(formula() === "" ? { response } : { formula: formula() }),
    ...(family !== "" && { family }),
    ...chosenClasses(family),
    ...Object.fromEntries(SEARCHES.filter((id) => field(id).checked).map((id) => [id, true])),
    missing,
  };
  const validation = field("validate").checked && !otherSettings().validation ? { validation: CROSS_VALIDATION } : {};
  return [{ model, ...validation }, chosenRoles(response), chosenReferences()];
}

export function chosenSpec(): SpecInput {
  const [response, components] = [field("response").value, field("components").valueAsNumber];
  const model = isRegression() ? chosenRegression() : [{ model: { type: "normal-mixture", response, components } }];
  const run = { run: { targetEss: field("target-ess").valueAsNumber } };
  return [...model, run].reduce(together, otherSettings()) as SpecInput;
}

function withoutEmpties(spec: Fix): Fix {
  const entries = Object.entries(spec).map(([key, value]) => [key, isObject(value) ? withoutEmpties(value) : value]);
  return Object.fromEntries(entries.filter(([, value]) => !isObject(value) || Object.keys(value).length > 0));
}

/** The form must be as it is when a table is first shown. */
export function showSettings(spec: SpecInput, columns: Columns): void {
  clearClasses();
  const model: Fix = spec.model;
  const taken: Fix = { type: null };
  field("model").value = spec.model.type;
  for (const id of ["formula", "response", "components", "family", "missing"].filter((key) => key in model)) {
    field(id).value = String(model[id]);
    if (field(id).value === String(model[id])) taken[id] = null;
  }
  for (const id of SEARCHES.filter((key) => model[key] === true)) [field(id).checked, taken[id]] = [true, null];
  field("target-ess").value = String(spec.run?.targetEss ?? field("target-ess").defaultValue);
  const isUsualValidation = JSON.stringify(spec.validation) === JSON.stringify(CROSS_VALIDATION);
  field("validate").checked = isUsualValidation;
  const withoutRoles = isRegression() ? takeRoles(spec as unknown as Sections) : spec;
  offerControls(columns);
  const patch = { model: { ...taken, ...takeClasses(model) }, name: null, run: { targetEss: null } };
  const rest = withoutEmpties(withFix(withoutRoles, { ...patch, ...(isUsualValidation && { validation: null }) }));
  field("other").value = Object.keys(rest).length > 0 ? JSON.stringify(rest) : "";
  byId<HTMLDetailsElement>("other-settings").open = "model" in rest || "format" in rest || "validation" in rest;
  offerControls(columns);
}
