// Every kind of awkward table. Each comes with `faultsOf(result)`, and with how many figures that has `checked`.
import * as designs from "./awkward-designs.js";
import * as mixtures from "./awkward-mixtures.js";
import * as responses from "./awkward-responses.js";

const SOURCES = { designs, responses, mixtures };

export const KINDS = Object.fromEntries(Object.entries(SOURCES).map(([name, { KINDS }]) => [name, Object.keys(KINDS)]));

export function awkwardTable(kind, seed) {
  return Object.values(SOURCES)
    .find((source) => kind in source.KINDS)
    .awkwardTable(kind, seed);
}
