/** Draws a plot as inline SVG, without a browser. */
import { axisY, type CompoundMark, type Markish, type PlotOptions, plot } from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { Html } from "./html.js";
import { shorten, significant } from "./wording.js";

const WIDTHS = { wide: 760, narrow: 350 };
const ROW_HEIGHT = 21;
const LONGEST_LABEL = { wide: 28, narrow: 16 };
const CHARACTER_WIDTH = 7.5;

function svgOf(description: string, options: PlotOptions): string {
  const { document } = parseHTML("<html></html>");
  const svg = plot({ document, ...options });
  svg.querySelector("style")?.remove();
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", description);
  return svg.outerHTML;
}

/**
 * A plot without a `width` fills the page. It is drawn again for a phone, where it would shrink beyond reading. The
 * `description` becomes an attribute, and holds no user's text.
 */
export function draw(description: string, options: PlotOptions, onPhone: PlotOptions = {}): Html {
  if (options.width) return new Html(svgOf(description, options));
  const fewerTicks = typeof options.x?.ticks === "number" && {
    x: { ...options.x, ticks: Math.min(options.x.ticks, 3) },
  };
  const wide = svgOf(description, { ...options, width: WIDTHS.wide });
  const narrow = svgOf(description, { ...options, ...fewerTicks, ...onPhone, width: WIDTHS.narrow });
  return new Html(`<div class="wide">${wide}</div><div class="narrow">${narrow}</div>`);
}

/** Draws one named row for each of `names`. Marks give a row by its index, so that a name is never read as a value. */
export function drawRows(description: string, names: string[], options: PlotOptions, onPhone: PlotOptions = {}): Html {
  const { marginTop = 8, marginBottom = 40, marks = [] } = options;
  const named = (longest: number, own: Markish[]): PlotOptions => {
    const labels = names.map((name) => shorten(name, longest));
    const axis: CompoundMark = axisY({ tickFormat: (row: number): string => labels[row], tickSize: 0, label: null });
    return {
      marginLeft: 20 + CHARACTER_WIDTH * Math.max(...labels.map(({ length }) => length)),
      marks: [axis, ...own],
    };
  };
  const rows: PlotOptions = {
    marginTop,
    marginBottom,
    height: marginTop + ROW_HEIGHT * names.length + marginBottom,
    y: { type: "band", domain: [...names.keys()], padding: 0.25 },
  };
  return draw(
    description,
    { ...options, ...rows, ...named(LONGEST_LABEL.wide, marks) },
    { ...onPhone, ...named(LONGEST_LABEL.narrow, onPhone.marks ?? marks) },
  );
}

/** The channel that puts each datum in the row of its own index. */
export function row(_: unknown, index: number): number {
  return index;
}

export function tick(value: number): string {
  return significant(value, 8);
}

/** A horizontal axis with its label centred below. */
export function labelled(label: string): PlotOptions["x"] {
  return { label, labelAnchor: "center", labelArrow: "none", tickFormat: tick };
}
