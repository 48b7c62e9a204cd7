/** The frame of a report: one self-contained HTML page, with no scripts and nothing to load. */
import { VERSION } from "../spec/package.js";
import { type Content, Html, html } from "./html.js";
import { STYLE, STYLE_SOURCE } from "./style.js";

export function page(title: string, subtitle: Content, main: Content): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${STYLE_SOURCE}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body>
<header><h1>${title}</h1>${subtitle}</header>
<main>
${main}
</main>
<footer>Made by Tempera ${VERSION}. Every probability here is conditional on the model and its priors.</footer>
</body>
</html>
`.source;
}
