/** The one style sheet of a report, on which the web page builds. */
import { createHash } from "node:crypto";

/** Each colour on paper or a light screen, and on a dark one. */
const THEMES = {
  ink: ["#1c232b", "#e3e7ec"],
  paper: ["#fff", "#15191e"],
  shade: ["#f5f7f9", "#1f262e"],
  accent: ["#1f5f8b", "#74b4e0"],
  pale: ["#a9c4d8", "#3f5f78"],
  contrast: ["#c2571a", "#f0965a"],
  faint: ["#e4e7eb", "#303842"],
  muted: ["#5b6673", "#9faab7"],
  green: ["#2e7d4f", "#5cc494"],
  violet: ["#8e6bb8", "#b99be0"],
};

export const COLOURS = Object.fromEntries(Object.keys(THEMES).map((name) => [name, `var(--${name})`])) as Record<
  keyof typeof THEMES,
  string
>;

export const SERIES_COLOURS: string[] = [COLOURS.accent, COLOURS.contrast, COLOURS.green, COLOURS.violet];

function theme(which: number): string {
  return Object.entries(THEMES)
    .map(([name, colours]) => `--${name}: ${colours[which]};`)
    .join(" ");
}

export const STYLE: string = `
:root { ${theme(0)} }
@media screen and (prefers-color-scheme: dark) { :root { color-scheme: dark; ${theme(1)} } }
* { box-sizing: border-box; }
body { max-width: 800px; margin: 0 auto; padding: 40px 20px 64px; color: var(--ink); background: var(--paper);
  font: 15px/1.55 system-ui, sans-serif; overflow-wrap: break-word; }
h1 { margin: 0; font-size: 26px; line-height: 1.25; }
h2 { margin: 40px 0 8px; padding-top: 14px; border-top: 1px solid var(--faint); font-size: 18px; }
h3 { margin: 22px 0 4px; font-size: 15px; }
p { margin: 8px 0; }
a, summary { color: var(--accent); }
summary { margin-top: 8px; font-size: 13px; cursor: pointer; }
pre { padding: 12px; overflow-x: auto; background: var(--shade); font-size: 12px; }
.note, section > p, footer { color: var(--muted); font-size: 13px; }
.finding { margin-top: 22px; font-size: 20px; line-height: 1.35; }
.verdict { margin: 16px 0; padding: 10px 14px; border-left: 4px solid var(--contrast); 
  background: color-mix(in srgb, var(--contrast) 10%, var(--paper)); font-size: 14px; }
.verdict.converged, .verdict.fits { border-color: var(--green); background: color-mix(in srgb, var(--green) 10%, var(--paper)); }
.warnings { margin: 0; padding: 0; list-style: none; font-size: 14px; }
.warnings li { margin: 8px 0; padding: 2px 14px; border-left: 4px solid #e0a930; }
.table { margin: 10px 0; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 8px; border-bottom: 1px solid var(--faint); text-align: left; }
th { color: var(--muted); font-weight: 600; }
td.text { min-width: 7em; overflow-wrap: anywhere; white-space: pre-wrap; }
.figure { text-align: right; white-space: nowrap; }
.pairs { display: grid; grid-template-columns: repeat(auto-fill, minmax(280px, 1fr)); gap: 0 20px; }
svg { display: block; max-width: 100%; height: auto; margin: 8px 0; overflow: visible; font-size: 12px; }
svg text { white-space: pre; }
.narrow { display: none; }
@media (max-width: 600px) { .wide { display: none; } .narrow { display: block; } }
footer { margin-top: 40px; }
/* A shadow shows that there is more to scroll to. The plain patch moves with the contents, and hides it at their end. */
.table { background: linear-gradient(var(--paper), var(--paper)) right / 16px 100% no-repeat local,
  linear-gradient(to left, #8888, #8880) right / 14px 100% no-repeat; }
@media (max-width: 480px) { th, td { padding: 4px; } .figure { white-space: normal; overflow-wrap: normal; } }
@media print { svg, tr { break-inside: avoid; } h2, h3 { break-after: avoid; } }
`;

/** Lets a content security policy admit this style sheet, and no other inline style. */
export const STYLE_SOURCE: string = `'sha256-${createHash("sha256").update(STYLE).digest("base64")}'`;
