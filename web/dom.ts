/** Builds elements from text nodes, never from markup, so that a user's text stays text. */
import type { Listing } from "../src/report/listings.js";
import { printable } from "../src/report/wording.js";

type Child = Node | string;

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** An input, a select or a text area. */
export function field(id: string): HTMLInputElement {
  return byId<HTMLInputElement>(id);
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children) made.append(typeof child === "string" ? printable(child) : child);
  return made;
}

function bar(share: number): HTMLElement {
  const made = element("div", { className: "bar" });
  made.style.setProperty("--share", `${100 * share}%`);
  return made;
}

export function table(listing: Omit<Listing, "rows"> & { rows: Child[][] }): HTMLElement {
  const { title, head, rows, bars, note, textColumns = 1 } = listing;
  const line = (tag: "th" | "td", cells: Child[]): HTMLElement =>
    element(
      "tr",
      {},
      ...cells.map((cell, i) => element(tag, { className: i < textColumns ? "text" : "figure" }, cell)),
    );
  const body = rows.map((cells, i) => line("td", bars ? cells.toSpliced(1, 0, bar(bars[i])) : cells));
  const headings = element("thead", {}, line("th", bars ? head.toSpliced(1, 0, "") : head));
  const frame = element("div", { className: "table" }, element("table", {}, headings, element("tbody", {}, ...body)));
  return element(
    "div",
    {},
    title ? element("h3", {}, title) : "",
    frame,
    note ? element("p", { className: "note" }, note) : "",
  );
}
