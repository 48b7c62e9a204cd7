/** The service's messages name the keys of a spec. On the page they name the controls that set those keys. */
import { ROLES } from "./role-names.js";

const CONTROLS: Record<string, string> = {
  delimiter: "Delimiter",
  decimal: "Decimal mark",
  header: "Header row",
  dateOrder: "Date order",
  encoding: "Encoding",
  sheet: "Sheet",
  formula: "Formula",
  response: "Response",
  family: "Family",
  components: "Components",
  positive: "Class or event to model",
  levels: "Order of the classes",
  reference: "Reference",
  interactions: "Look for interactions",
  curves: "Look for curves",
  targetEss: "Effective draws",
  validation: "Cross-validate",
};

const GAP_CHOICES: Record<string, string> = {
  drop: "Leave them out",
  model: "Keep them, and model the gaps",
  impute: "Fill them with means (biased)",
  error: "Refuse them",
};

/** Keys that are ordinary words too, and so are taken for keys only after such words. */
const PLAIN_KEY =
  /(?<=\b(?:(?:[Ll]ist|[Nn]ame|[Nn]aming|[Gg]ive|[Tt]ake) (?:[\w']+ ){1,4}(?:in|as|out of)|[Ss]et|[Gg]ive|family needs|or in) )(?:exclude|categorical|positive|levels|reference|trials|weights|event|entry|strata|exposure|offset|curves|interactions|hurdle|dispersion|predictors)\b/;
const OWN_KEY =
  /\b(?:(?:model|format|run|prior|sampler)(?:\.[a-z]\w*)+(?:\.\d+)*|alwaysInclude|randomIntercept|randomSlopes|samplingWeights|knownVariance|zeroInflation|targetEss|maxSeconds)\b/;
const KEY = new RegExp(`${OWN_KEY.source}|${PLAIN_KEY.source}`, "g");
/** Users' names are in quotes, and are left as they are. */
const QUOTED = /("(?:[^"\\]|\\.)*"|“[^”]*”)/;

function controlFor(path: string): string {
  const [key] = path.replace(/^(?:model|format|run)\./, "").split(".");
  if (Object.hasOwn(ROLES, key)) return `the role ‘${ROLES[key].label}’`;
  if (path === "model.missing") return "‘Rows with gaps’";
  return Object.hasOwn(CONTROLS, key) ? `‘${CONTROLS[key]}’` : `${path} (under ‘Other settings’)`;
}

export function inPageWords(message: string): string {
  const withChoices = message
    .replace(
      /\b(?:model\.)?missing( set to| to|:) "(drop|model|impute|error)"/g,
      (_, verb, choice) => `‘Rows with gaps’${verb} ‘${GAP_CHOICES[choice]}’`,
    )
    .replace(/\bformat\.header to (true|false)/g, (_, value) => `‘Header row’ to ${value === "true" ? "Yes" : "No"}`)
    .replace(/\bExtend the job\b/g, "Press ‘Run longer’")
    .replace(/\bextend the job\b/g, "press ‘Run longer’");
  const parts = withChoices.split(QUOTED).map((part, i) => (i % 2 === 1 ? part : part.replace(KEY, controlFor)));
  return parts
    .join("")
    .replace(
      /\b(?:list|name) (it|them|the column|that column) in the role/gi,
      (all, what) => `${/^[A-Z]/.test(all) ? "Give" : "give"} ${what} the role`,
    );
}
