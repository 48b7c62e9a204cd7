/** A batch's result as CSV, with a line for each listed variable of each fit. */
import type { BatchResult, FitSummary } from "../spec/batch.js";
import { csvText } from "../spec/csv.js";

const HEADINGS = "fit,response,family,status,converged,error,variable,probability,mcse,group";

function linesOf(summary: FitSummary, index: number): string[] {
  const { response, family = "", status, converged, error, variables, groups = [] } = summary;
  const fit = [index, csvText(response ?? ""), family, status, converged, csvText(error?.detail ?? "")];
  const groupOf = new Map(groups.flatMap((group, place) => group.variables.map((name) => [name, place + 1])));
  const rows = variables.map(({ name, inclusion }) => [
    csvText(name),
    inclusion.probability,
    inclusion.mcse,
    groupOf.get(name),
  ]);
  return (rows.length > 0 ? rows : [["", "", "", ""]]).map((row) => [...fit, ...row].join(","));
}

export function batchCsv({ fits }: BatchResult): string {
  return `${[HEADINGS, ...fits.flatMap(linesOf)].join("\n")}\n`;
}

/** A line for each edge of a graph. */
export function edgesCsv({ edges = [] }: BatchResult): string {
  const lines = edges.map(({ a, b, probabilities }) => [csvText(a), csvText(b), ...probabilities].join(","));
  return `${["a,b,bInModelOfA,aInModelOfB", ...lines].join("\n")}\n`;
}
