/** Serves the web page and the fixed list of files that it loads, under a policy that admits nothing else. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname } from "node:path";
import type { FastifyInstance, FastifyReply } from "fastify";
import { FAMILY_TITLES } from "../../report/family-titles.js";
import { STYLE, STYLE_SOURCE } from "../../report/style.js";
import { familyName } from "../../spec/model.js";
import { packageFile } from "../../spec/package.js";

const MODULES = [
  ...[
    "start-page",
    "connection",
    "dom",
    "history",
    "follow-job",
    "job-view",
    "longer-run",
    "setup",
    "upload",
    "roles",
    "warning-list",
    "advice-list",
    "take-away",
  ].map((name) => `web/${name}.js`),
  ...["client", "follow-events", "transport"].map((name) => `src/client/${name}.js`),
  ...[
    "finding",
    "listings",
    "modelled",
    "progress",
    "ranking",
    "verdict",
    "wording",
    "effects",
    "judgement",
    "overview",
    "prediction-table",
  ].map((name) => `src/report/${name}.js`),
  "src/spec/csv.js",
  "src/spec/errors.js",
  "src/spec/fix.js",
];

const MEDIA_TYPES: Record<string, string> = { ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

function read(file: URL | string): string {
  return readFileSync(file, "utf8");
}

/** Each asset's text, by its path under /assets/. */
function assets(): Map<string, string> {
  const { resolve } = createRequire(import.meta.url);
  return new Map([
    ["report.css", STYLE],
    ["page.css", read(packageFile("web/page.css"))],
    ["icon.svg", read(packageFile("web/icon.svg"))],
    ["vendor/eventsource-parser.js", read(new URL(import.meta.resolve("eventsource-parser")))],
    ["vendor/fastest-levenshtein.js", read(resolve("fastest-levenshtein/esm/mod.js"))],
    ["src/report/family-titles.js", `export const FAMILY_TITLES = ${JSON.stringify(FAMILY_TITLES)};`],
    ...MODULES.map((path): [string, string] => [path, read(packageFile(`dist/${path}`))]),
  ]);
}

/** A report that the page opens inherits this policy, which therefore admits the report's style sheet too. */
function policyFor(page: string): string {
  const importMap = /<script type="importmap">(.*?)<\/script>/s.exec(page)?.[1] ?? "";
  return [
    "default-src 'none'",
    `script-src 'self' 'sha256-${createHash("sha256").update(importMap).digest("base64")}'`,
    `style-src 'self' ${STYLE_SOURCE}`,
    "connect-src 'self'",
    "img-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}

export function pageRoutes(app: FastifyInstance): void {
  // Browsers hash a script after making its line ends plain, whatever the checkout made them.
  const page = read(packageFile("web/index.html"))
    .replaceAll("\r\n", "\n")
    .replace("<!-- families -->", familyName.options.map((name) => `<option>${name}</option>`).join(""));
  const headers = { "content-security-policy": policyFor(page), "cache-control": "no-cache" };
  const serve = (path: string, type: string, text: string): void => {
    app.get(path, (_, reply): FastifyReply => reply.headers(headers).type(`${type}; charset=utf-8`).send(text));
  };
  serve("/", "text/html", page);
  for (const [path, text] of assets()) serve(`/assets/${path}`, MEDIA_TYPES[extname(path)], text);
}
