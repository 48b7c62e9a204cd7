/** Builds HTML in which every interpolated string is escaped, so that a user's text stays text. */
import type { Listing } from "./listings.js";
import { printable } from "./wording.js";

/** Markup that is known to be safe. */
export class Html {
  constructor(readonly source: string) {}
}

export type Content = Html | string | false | undefined | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Html) return content.source;
  if (typeof content === "string") return content.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return content ? content.map(sourceOf).join("") : "";
}

export function html(literals: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(literals.map((literal, i) => literal + sourceOf(contents[i])).join(""));
}

export function section(title: string, ...contents: Content[]): Html {
  return html`<section><h2>${title}</h2>${contents}</section>\n`;
}

export function paragraph(...sentences: (string | false | undefined)[]): Html {
  return html`<p>${printable(sentences.filter(Boolean).join(" "))}</p>`;
}

export function folded(label: string, content: Content): Html {
  return html`<details><summary>${label}</summary>${content}</details>`;
}

export function table({ head, rows, textColumns = 1, note }: Listing): Html {
  const kind = (column: number): string => (column < textColumns ? "text" : "figure");
  const headings = head.map((heading, column) => html`<th class="${kind(column)}">${heading}</th>`);
  const body = rows.map(
    (row) => html`<tr>${row.map((cell, column) => html`<td class="${kind(column)}">${printable(cell)}</td>`)}</tr>\n`,
  );
  return html`<div class="table"><table><thead><tr>${headings}</tr></thead><tbody>${body}</tbody></table></div>
    ${note && html`<p class="note">${note}</p>`}`;
}
