/** A batch's result: a summary of each fit and, by neighbourhood selection (Meinshausen and Bühlmann 2006), a graph. */
import type { BatchResult, Edge, FitSummary } from "../../spec/batch.js";
import type { Status } from "../../spec/job.js";
import type { Ended } from "./batch-session.js";
import type { Members } from "./members.js";

/** It is stored. In a graph, `neighbours` has the probability of each response in this one's model. */
export type Summary = FitSummary & { neighbours?: (number | null)[] };

const LEAST_LISTED = 0.01;
const LEAST_EDGE = 0.1;

function withoutResult(response: string | null, status: Status, error: FitSummary["error"] = null): FitSummary {
  return { response, status, error, converged: false, variables: [], warnings: [] };
}

export function summaryOf({ spec, responses }: Members, index: number, ended: Ended): Summary {
  if ("error" in ended) return withoutResult(responses[index], "failed", ended.error);
  const { variables, groups, fit, warnings, diagnostics, spec: fitted } = ended.result;
  const summary: Summary = {
    response: responses[index],
    ...(fitted?.model.type === "regression" && { family: fitted.model.family }),
    status: "succeeded",
    error: null,
    converged: diagnostics.converged,
    variables: variables.filter(({ inclusion }) => inclusion.probability >= LEAST_LISTED),
    ...(groups && { groups }),
    ...(fit && { fit }),
    warnings: warnings.map(({ code }) => code),
  };
  if (spec.responses !== true) return summary;
  const probabilities = new Map<string | null, number>(
    variables.map((each) => [each.name, each.inclusion.probability]),
  );
  return { ...summary, neighbours: responses.map((name) => probabilities.get(name) ?? null) };
}

/** The mean of the probabilities that are known. */
export function strengthOf({ probabilities: [one, other] }: Edge): number {
  return ((one ?? other ?? 0) + (other ?? one ?? 0)) / 2;
}

function edgesOf(names: string[], summaries: (Summary | undefined)[]): Edge[] {
  const edges: Edge[] = [];
  for (let a = 0; a < names.length; a++) {
    for (let b = a + 1; b < names.length; b++) {
      const [forth, back] = [summaries[a]?.neighbours?.[b] ?? null, summaries[b]?.neighbours?.[a] ?? null];
      if (Math.max(forth ?? 0, back ?? 0) >= LEAST_EDGE)
        edges.push({ a: names[a], b: names[b], probabilities: [forth, back] });
    }
  }
  return edges.sort((one, other) => strengthOf(other) - strengthOf(one));
}

/** A fit that has no summary is given the status `otherwise`. */
export function batchResultOf(members: Members, summaries: (Summary | undefined)[], otherwise: Status): BatchResult {
  const { spec, responses } = members;
  const fits = responses.map((response, index): FitSummary => {
    const { neighbours: _, ...fit }: Summary = summaries[index] ?? withoutResult(response, otherwise);
    return fit;
  });
  return {
    ...(responses.some((_, index) => !summaries[index]) && { partial: true }),
    fits,
    ...(spec.responses === true && { edges: edgesOf(responses as string[], summaries) }),
  };
}
