/** Serves the web page and the files that it loads, under a policy that admits nothing else. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, posix } from "node:path";
import type { FastifyInstance, FastifyReply } from "fastify";
import { FAMILY_TITLES } from "../../report/family-titles.js";
import { STYLE, STYLE_SOURCE } from "../../report/style.js";
import { DEFAULTS } from "../../spec/defaults.js";
import { familyName } from "../../spec/model.js";
import { packageFile } from "../../spec/package.js";

/** Modules that import what a browser cannot load, and so are served as the plain data that they export. */
const AS_DATA: Record<string, string> = {
  "src/report/family-titles.js": `export const FAMILY_TITLES = ${JSON.stringify(FAMILY_TITLES)};`,
  "src/spec/defaults.js": `export const DEFAULTS = ${JSON.stringify(DEFAULTS)};`,
};

const MEDIA_TYPES: Record<string, string> = { ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

function read(file: URL | string): string {
  return readFileSync(file, "utf8");
}

/** The page's first module and all that it leads to, by their paths. A map's loop takes in what is added during it. */
function modules(): Map<string, string> {
  const textOf = (path: string): string => AS_DATA[path] ?? read(packageFile(`dist/${path}`));
  const found = new Map([["web/start-page.js", textOf("web/start-page.js")]]);
  for (const [path, text] of found) {
    for (const [, target] of text.matchAll(/ from "(\.[^"]+)";$/gm)) {
      const next = posix.join(path, "..", target);
      if (!found.has(next)) found.set(next, textOf(next));
    }
  }
  return found;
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
    ...modules(),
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
