/** The candidates of the linear predictors for zeros and for dispersion, which the encoding holds after those of η. */
import { type Candidate, type Encoding, learnEncoding } from "../../data/encoding.js";
import { widthOf } from "../../data/field.js";
import { requireReadable } from "../../data/rows.js";
import { columnFinder, type Table } from "../../data/table.js";
import { sum } from "../../math/statistics.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { RegressionInputs } from "../regression-outline.js";

/** One that names no predictor is η's. */
export type PlacedCandidate = Candidate & { predictor?: string };

const PREDICTOR_OF = { zeroInflation: "zero", hurdle: "zero", dispersion: "dispersion" } as const;

/** Each column that the spec lists for a further predictor, with the path to it. */
export function listedColumnsOf(spec: RegressionSpec): { name: string; predictor: string; path: string }[] {
  return Object.entries(PREDICTOR_OF).flatMap(([key, predictor]) => {
    const listed = spec[key as keyof typeof PREDICTOR_OF];
    const names = Array.isArray(listed) ? listed : [];
    return [...new Set(names)].map((name) => ({ name, predictor, path: `model.${key}.${names.indexOf(name)}` }));
  });
}

export function furtherCandidatesOf(spec: RegressionSpec, table: Table): PlacedCandidate[] {
  const find = columnFinder(table);
  return listedColumnsOf(spec).map(({ name, predictor, path }) => {
    const column = find(name, path);
    if (spec.categorical.includes(name)) return { column, isFactor: true, predictor };
    return { column: requireReadable(column), isFactor: column.type === "text", predictor };
  });
}

export function learnEncodings(
  candidates: PlacedCandidate[],
  rows: Int32Array,
  frequencies: Float64Array,
  skipsGaps: boolean,
): Pick<RegressionInputs, "encoding" | "furtherPredictors"> {
  const further = [...new Set(candidates.flatMap(({ predictor }) => predictor ?? []))];
  const parts = [undefined, ...further].map((name) =>
    learnEncoding(
      candidates.filter(({ predictor }) => predictor === name),
      rows,
      frequencies,
      skipsGaps,
    ),
  );
  if (further.length === 0) return { encoding: parts[0] };
  const [fills, centres, scales] = (["fills", "centres", "scales"] as const).map((key) =>
    Float64Array.from(parts.flatMap((part) => [...part[key]])),
  );
  return {
    encoding: { terms: parts.flatMap(({ terms }) => terms), fills, centres, scales },
    furtherPredictors: further.flatMap((name, i) => parts[i + 1].terms.map(() => name)),
  };
}

/** The part of the encoding that is η's. */
export function encodingOfEta({
  encoding,
  furtherPredictors = [],
}: Pick<RegressionInputs, "encoding" | "furtherPredictors">): Encoding {
  const terms = encoding.terms.slice(0, encoding.terms.length - furtherPredictors.length);
  const [centres, scales] = [encoding.centres, encoding.scales].map((all) => all.subarray(0, sum(terms.map(widthOf))));
  return { terms, fills: encoding.fills.subarray(0, terms.length), centres, scales };
}
