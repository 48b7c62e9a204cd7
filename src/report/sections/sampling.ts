/** The report's sections on the sampling itself: traces, what was learnt, and the tempering ladder. */
import { dot, line, rectY, ruleY } from "@observablehq/plot";
import type { Exhibits, Trace } from "../../spec/exhibits.js";
import type { Result } from "../../spec/result.js";
import { type Content, type Html, html, paragraph, section, table } from "../html.js";
import { draw, HALF_WIDTH, labelled, tick } from "../plot.js";
import { COLOURS } from "../style.js";
import { counted, inWords, shorten, significant, whole } from "../wording.js";

type Diagnostics = Result["diagnostics"];

const CHAIN_COLOURS = [COLOURS.accent, COLOURS.contrast, "#3d9970", "#8e6bb8"];
const MOST_CHAINS = 8;
const PANEL = { width: HALF_WIDTH, height: 150, marginTop: 8, marginLeft: 62, marginBottom: 38 };

function panel(title: string, plot: Html): Html {
  return html`<div><h3>${shorten(title, 40)}</h3>${plot}</div>`;
}

export function traceSection({ traces, mixture }: Exhibits): Content {
  const drawn = traces.filter(({ chains }) => chains.some((chain) => chain.some(Number.isFinite)));
  if (drawn.length === 0) return false;
  return section(
    "How the chains moved",
    paragraph(
      "Thinned draws after warm-up, a colour for each chain. Chains that mix well overlap and show no drift.",
      mixture && "Components trade labels, so their traces should jump between levels.",
      drawn[0].chains.length > MOST_CHAINS && `The first ${MOST_CHAINS} chains are drawn.`,
    ),
    html`<div class="pairs">${drawn.map(tracePanel)}</div>`,
  );
}

function tracePanel({ name, iterations, chains }: Trace): Html {
  const marks = chains.slice(0, MOST_CHAINS).map((values, chain) => {
    const points = values.map((value, i) => [iterations[i], Number.isFinite(value) ? value : Number.NaN]);
    return line(points, { stroke: CHAIN_COLOURS[chain % CHAIN_COLOURS.length], strokeWidth: 0.7, strokeOpacity: 0.7 });
  });
  const axes = { x: { ...labelled("Iteration"), ticks: 3 }, y: { ticks: 4, tickFormat: tick } };
  return panel(name, draw("Trace of each chain", { ...PANEL, ...axes, marks }));
}

export function adaptationSection({ sampler, adaptation, acceptance, nonFiniteProposals }: Diagnostics): Html {
  const rows = Object.entries(adaptation).map(([name, value]) => [
    inWords(name),
    Number.isInteger(value) ? whole(value) : significant(value),
  ]);
  return section(
    "What the sampler learnt",
    paragraph(
      `The draws came from the ${sampler} sampler.`,
      acceptance !== null && `It accepted ${significant(100 * acceptance)}% of its parameter moves.`,
      !!nonFiniteProposals && `It refused ${counted(nonFiniteProposals, "proposal")} of zero or undefined density.`,
      rows.length > 0 ? "Each chain has its own settings; these are the first chain's." : "It had nothing to tune.",
    ),
    rows.length > 0 && table({ head: ["Setting", "Value"], rows }),
  );
}

export function temperingSection({ tempering }: Diagnostics): Content {
  if (!tempering) return false;
  const { inverseTemperatures, swapRates, roundTrips } = tempering;
  const rungs = inverseTemperatures.length;
  // The prior's rung, at zero, has no place on a logarithmic axis.
  const ladder = inverseTemperatures.flatMap((value, k) => (value > 0 ? [[k + 1, Math.log10(value)]] : []));
  const decades = Math.max(1, ...ladder.map(([, power]) => Math.ceil(-power)));
  const swaps = swapRates.map((rate, k) => ({ from: k + 1, to: k + 2, rate }));
  const x = {
    ...labelled("Rung"),
    domain: [1, rungs],
    interval: 1,
    type: "linear",
    ticks: Math.min(rungs - 1, 6),
  } as const;
  const ladderPlot = draw("Inverse temperature of each rung", {
    ...PANEL,
    x: { ...x, inset: 6 },
    y: {
      domain: [-decades, 0],
      ticks: Math.min(decades, 4),
      tickFormat: (power: number) => tick(10 ** power),
      grid: true,
    },
    marks: [line(ladder, { stroke: COLOURS.pale }), dot(ladder, { fill: COLOURS.accent })],
  });
  const swapPlot = draw("Swap rate between neighbouring rungs", {
    ...PANEL,
    x,
    y: { domain: [0, 1], ticks: 4, grid: true, label: null },
    marks: [
      rectY(swaps, { x1: "from", x2: "to", y: "rate", fill: COLOURS.pale, insetLeft: 0.5, insetRight: 0.5 }),
      ruleY([0], { stroke: COLOURS.muted }),
    ],
  });
  return section(
    "The tempering ladder",
    paragraph(
      "Flattened copies of the posterior carry a chain between modes.",
      `The first chain's ladder has ${counted(rungs, "rung")}${ladder.length < rungs ? ", one of them at the prior and not drawn" : ""}.`,
      `Over all chains, states made ${counted(roundTrips, "round trip")} between its ends.`,
    ),
    html`<div class="pairs">${panel("Inverse temperatures", ladderPlot)}${panel("Swap rates", swapPlot)}</div>`,
  );
}
