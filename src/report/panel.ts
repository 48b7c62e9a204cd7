/** Small titled plots, which stand two to a row. */
import { type Html, html } from "./html.js";
import { shorten } from "./wording.js";

export const PANEL = { width: 370, height: 150, marginTop: 8, marginLeft: 62, marginBottom: 38 };

export function panel(title: string, plot: Html): Html {
  return html`<div><h3>${shorten(title, 40)}</h3>${plot}</div>`;
}

export function inPairs(panels: Html[]): Html {
  return html`<div class="pairs">${panels}</div>`;
}
