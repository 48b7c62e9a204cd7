/** The part that each column plays, as the user sets it in the list of columns. */
import type { Fix } from "../src/spec/fix.js";
import { byId, element } from "./dom.js";

interface Role {
  label: string;
  section: "model" | "format";
  /** Only one column can have it. */
  isSingle?: true;
}

/** By the key of the spec that lists such columns. */
const ROLES: Record<string, Role> = {
  exclude: { label: "Leave out", section: "model" },
  alwaysInclude: { label: "In every model", section: "model" },
  categorical: { label: "Factor", section: "model" },
  measurements: { label: "Measurement", section: "format" },
  randomIntercept: { label: "Unit (random intercept)", section: "model" },
  weights: { label: "Frequency", section: "model", isSingle: true },
  samplingWeights: { label: "Survey weight", section: "model", isSingle: true },
  trials: { label: "Trials", section: "model", isSingle: true },
  event: { label: "Event", section: "model", isSingle: true },
  entry: { label: "Entry time", section: "model", isSingle: true },
  strata: { label: "Stratum or matched set", section: "model", isSingle: true },
  exposure: { label: "Exposure", section: "model", isSingle: true },
  knownVariance: { label: "Known variance", section: "model", isSingle: true },
  zeroInflation: { label: "Also drives extra zeros", section: "model" },
  hurdle: { label: "Also drives all zeros", section: "model" },
  dispersion: { label: "Also drives the spread", section: "model" },
  offset: { label: "Offset", section: "model", isSingle: true },
};

function choosers(): HTMLSelectElement[] {
  return [...byId("columns").querySelectorAll("select")];
}

export function roleChooser(column: string): HTMLSelectElement {
  const options = Object.entries(ROLES).map(([value, { label }]) => element("option", { value }, label));
  const chooser = element(
    "select",
    { ariaLabel: `Role of ${column}` },
    element("option", { value: "" }, "Automatic"),
    ...options,
  );
  chooser.dataset.column = column;
  chooser.onchange = (): void => {
    if (!ROLES[chooser.value]?.isSingle) return;
    for (const other of choosers()) if (other !== chooser && other.value === chooser.value) other.value = "";
  };
  return chooser;
}

/** The roles as a change to a spec. The response has no other. */
export function chosenRoles(response: string): Fix {
  const sections: Record<string, Fix> = {};
  for (const [key, { section, isSingle }] of Object.entries(ROLES)) {
    const chosen = choosers().filter(({ value, dataset }) => value === key && dataset.column !== response);
    const columns = chosen.map(({ dataset }) => dataset.column);
    if (columns.length > 0) sections[section] = { ...sections[section], [key]: isSingle ? columns[0] : columns };
  }
  return sections;
}
