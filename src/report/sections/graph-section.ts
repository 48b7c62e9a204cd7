/** The graph that joins a batch's regressions, with its columns on a circle. */
import { strengthOf } from "../../engine/batch/batch-result.js";
import type { Edge } from "../../spec/batch.js";
import { type Html, html, paragraph, section, table } from "../html.js";
import { COLOURS } from "../style.js";
import { printable, shorten } from "../wording.js";

const MOST = { nodes: 120, listed: 200 };
const [SIZE, RADIUS, LONGEST_LABEL] = [760, 260, 16];

/** Of the strongest edges, in the order of a depth-first search, which puts neighbours side by side. */
function nodesOf(edges: Edge[]): string[] {
  const neighbours = new Map<string, string[]>();
  for (const { a, b } of edges) {
    if (new Set([...neighbours.keys(), a, b]).size > MOST.nodes) break;
    neighbours.set(a, [...(neighbours.get(a) ?? []), b]).set(b, [...(neighbours.get(b) ?? []), a]);
  }
  const ordered = new Set<string>();
  const visit = (name: string): void => {
    if (ordered.has(name)) return;
    ordered.add(name);
    neighbours.get(name)?.forEach(visit);
  };
  for (const name of neighbours.keys()) visit(name);
  return [...ordered];
}

function drawing(nodes: string[], edges: Edge[]): Html {
  const degreesOf = new Map(nodes.map((name, place) => [name, (360 * place) / nodes.length - 90]));
  const pointOf = (name: string): number[] => {
    const angle = ((degreesOf.get(name) ?? 0) * Math.PI) / 180;
    return [Math.cos(angle), Math.sin(angle)].map((value) => Math.round(RADIUS * value));
  };
  const chords = edges.map((edge) => {
    const [from, to, strength] = [pointOf(edge.a), pointOf(edge.b), strengthOf(edge)];
    const path = `M${from}Q${from.map((value, i) => Math.round(0.35 * (value + to[i])))} ${to}`;
    const [width, opacity] = [0.5 + 2 * strength, 0.15 + 0.85 * strength].map((value) => value.toFixed(2));
    return html`<path d="${path}" stroke-width="${width}" stroke-opacity="${opacity}" stroke-dasharray="${strength < 0.5 ? "4 4" : "none"}"/>`;
  });
  const labels = [...degreesOf].map(([name, degrees]) => {
    const isLeft = degrees > 90;
    const turn = `rotate(${degrees.toFixed(1)}) translate(${RADIUS})${isLeft ? " rotate(180)" : ""}`;
    return html`<g transform="${turn}"><circle r="3"/><text x="${isLeft ? "-8" : "8"}" dy="0.35em" text-anchor="${isLeft ? "end" : "start"}">${printable(shorten(name, LONGEST_LABEL))}</text></g>`;
  });
  return html`<svg viewBox="${[-SIZE / 2, -SIZE / 2, SIZE, SIZE].join(" ")}" role="img" aria-label="The graph of the columns"><g fill="none" stroke="${COLOURS.accent}">${chords}</g>${labels}</svg>`;
}

export function graphSection(edges: Edge[]): Html {
  const caution = paragraph(
    "Each column was regressed on all the others. This graph joins those separate regressions: it is no joint",
    "posterior, and no one distribution need agree with them all. An edge says that two columns go together when",
    "the others are held fixed, and not that one causes the other.",
  );
  if (edges.length === 0) return section("The graph", caution, paragraph("No pair has a probability of 0.1 or more."));
  const nodes = nodesOf(edges);
  const shown = new Set(nodes);
  const drawn = edges.filter(({ a, b }) => shown.has(a) && shown.has(b));
  const key = paragraph(
    "An edge is solid if its two probabilities average 0.5 or more. Columns without an edge are left out.",
    drawn.length < edges.length && `Only the ${nodes.length} columns with the strongest edges are drawn.`,
  );
  const rows = edges
    .slice(0, MOST.listed)
    .map(({ a, b, probabilities }) => [a, b, ...probabilities.map((each) => each?.toFixed(2) ?? "")]);
  const note = edges.length > rows.length ? `The strongest ${rows.length} of ${edges.length} edges.` : undefined;
  const listing = table({ head: ["A", "B", "B in the model of A", "A in the model of B"], rows, textColumns: 2, note });
  return section("The graph", caution, drawing(nodes, drawn), key, listing);
}
