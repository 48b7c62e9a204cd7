/** The functions of R and its packages that a formula may hold and that are not built, each with what to write. */
import { quote, type TemperaError } from "../errors.js";
import { type Call, faultIn } from "./syntax.js";

const WAYS: [names: string, way: string][] = [
  ["poly polym", "Write s(x) for a curve, or x + I(x^2) for a quadratic."],
  ["ns nsk bs rcs pspline lo gp fp", "Write s(x), which is x and a natural cubic spline."],
  ["te ti t2", "Write s(a) + s(b) + a:b."],
  ["scale", "Write the column alone: every predictor is standardised, and reported in its own units."],
  ["mean sd median sum var rank quantile", "A computed column reads only its own row, so write the number itself."],
  ["min max", "For the lesser or greater in each row, write pmin(a, b) or pmax(a, b)."],
  ["lag lead diff cumsum", "A computed column reads only its own row, so add this one to the table."],
  ["round trunc", "Write floor(x + 0.5) to round, or floor(x)."],
  ["cut findInterval", "Write s(x) for a curve, or factor((x > 10) + (x > 20)) for bands."],
  ["relevel", 'Write the column alone, and give "reference": {"column": "level"}.'],
  ["C ordered as.ordered mo", "Write factor(x). Each level is reported against the reference."],
  ["as.numeric as.integer as.double unclass", "Write the column alone: one that holds numbers is read as numbers."],
  ["is.na", 'Gaps are handled by "missing". To make them a level, write a word in their cells.'],
  ["interaction", "Write a * b."],
  ["cluster frailty frailty.gaussian frailty.gamma frailty.t gr", "Write (1 | group)."],
  ["Error", "Write each stratum as a random intercept, such as (1 | block) or (1 | block/plot)."],
  ["tt", "Split each row at the times of change, and write Surv(from, to, event)."],
  ["ridge", 'Write the columns alone, and give each an sd in "prior.terms".'],
  ["cbind c", "Join the columns with +."],
  ["mvbind", "A regression has one response, so fit each by itself."],
  ["mi", 'Write the column alone, and give "missing": "model".'],
  ["me mm ar ma arma car cs", 'Write it as a model of type "custom".'],
  ["trials", "Write cbind(y, n - y) ~."],
  ["weights", 'Give "weights" beside the formula.'],
  ["se", 'Give "knownVariance", a column of squared standard errors, beside the formula.'],
  ["cens", 'Write Surv(y, event) ~, or give "censoring" beside the formula.'],
  ["rate", "Add offset(log(exposure)) to the terms."],
  ["ln", "Write log(x)."],
  ["Surv", "It can only be the whole response."],
  ["s curve keep offset strata factor as.factor", "It can only be a term by itself."],
];

const WAY_OF = new Map(WAYS.flatMap(([names, way]) => names.split(" ").map((name) => [name, way])));

/** `otherwise` is the way out for a function that is not listed. */
export function refusalOf(call: Call, otherwise: string): TemperaError {
  const name = /^[\p{L}._]/u.test(call.name) ? `${call.name.slice(0, 80)}()` : quote(call.name);
  return faultIn(call, `${name} is not supported here. ${WAY_OF.get(call.name) ?? otherwise}`);
}
