/** Finds a regression's family, and holds the spec to it. */
import { levelsOn } from "../../data/field.js";
import { type Column, factorOf } from "../../data/table.js";
import { faultAt, quote } from "../../spec/errors.js";
import { type FamilyName, familyName, type RegressionSpec } from "../../spec/model.js";
import type { Regression } from "../regression-outline.js";
import * as all from "./all-families.js";
import type { Definition } from "./distribution.js";
import { FAMILY_KEYS, type Family, MODIFYING_KEYS } from "./family.js";
import { matched } from "./matched.js";
import { rowFamily } from "./row-family.js";

const FAMILIES: Record<FamilyName, Definition | Family> = all;

export function familyOf(spec: Partial<Omit<Regression, "prior">> & { family: FamilyName }): Family {
  const family = spec.family === "logistic" && spec.strata !== undefined ? matched : FAMILIES[spec.family];
  return "distribution" in family ? rowFamily(family, spec) : family;
}

/** The names of the families that have some property, for a message. */
export function familiesWhere(holds: (family: Family) => boolean | undefined): string {
  const names = familyName.options.filter((family) => holds(familyOf({ family })));
  return new Intl.ListFormat("en-GB", { type: "disjunction" }).format(names);
}

function defaultFamily(spec: RegressionSpec, column: Column, values: number): FamilyName {
  if ((spec.event ?? spec.entry) !== undefined) return "cox";
  if (spec.zeroInflation) return "poisson";
  if (spec.levels !== undefined) return "ordinal";
  if (spec.degreesOfFreedom !== undefined) return "student-t";
  if (spec.trials !== undefined) return "logistic";
  if (spec.exposure !== undefined) return "poisson";
  if (spec.censoring || spec.knownVariance !== undefined) return "gaussian";
  if (values === 2) return "logistic";
  if (factorOf(column) === "ordered") return "ordinal";
  return column.type === "text" ? "multinomial" : "gaussian";
}

function checkCombinations(spec: RegressionSpec): void {
  const refuse = (key: string, message: string): never => {
    throw faultAt("invalid_spec", `model.${key}`, message, { model: { [key]: null } });
  };
  if (spec.hurdle && spec.zeroInflation) {
    refuse(
      "zeroInflation",
      "A hurdle accounts for every zero, so none is left for zeroInflation. Keep one of the two.",
    );
  }
  if (spec.hurdle && (spec.censoring || spec.event !== undefined)) {
    refuse("hurdle", "A hurdle takes no censoring or event, since a censored row may or may not be a zero.");
  }
  if (spec.event !== undefined && spec.censoring?.until !== undefined) {
    refuse("event", "With censoring.until, an empty end marks a row without an event. Leave event out.");
  }
}

/** Such as "gaussian with censoring", for a message. */
export function familyInWords(spec: Partial<RegressionSpec>): string {
  const keys = [...MODIFYING_KEYS, "strata" as const].filter((key) => spec[key] !== undefined && spec.family !== "cox");
  return [spec.family, ...(keys.length > 0 ? [keys.join(" and ")] : [])].join(" with ");
}

export function chooseFamily(spec: RegressionSpec, column: Column, rows: Int32Array): FamilyName {
  // Three values tell all that matters here, and listing a million distinct ones is slow.
  const early = levelsOn(column, rows.subarray(0, 1000));
  const values = early.length > 2 ? early : levelsOn(column, rows);
  if (values.length < 2 && spec.trials === undefined && spec.event === undefined && !spec.censoring?.until) {
    const cause = `The response ${quote(column.name)} is ${quote(values[0])} in every row used`;
    throw faultAt("invalid_data", "model.response", `${cause}, so there is nothing to explain.`);
  }
  const name = spec.family ?? defaultFamily(spec, column, values.length);
  const stray = FAMILY_KEYS.find((key) => spec[key] !== undefined && !familyOf({ family: name }).keys.includes(key));
  if (!stray) {
    checkCombinations(spec);
    return name;
  }
  const takers = familiesWhere(({ keys }) => keys.includes(stray));
  throw faultAt(
    "invalid_spec",
    `model.${stray}`,
    `The ${name} family takes no ${stray}. Leave it out, or use ${takers}.`,
  );
}
