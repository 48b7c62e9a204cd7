import { expect, test } from "vitest";
import { readSettings } from "#src/cli/settings.js";
import { buildApp } from "#src/http/app.js";
import { openApiDocument } from "#src/http/openapi/document.js";
import { referencePage } from "#src/http/openapi/reference-page.js";
import { Metrics } from "#src/jobs/maintenance/metrics.js";
import { quiet } from "../support/service.js";
import { checkSchema } from "./client.js";
import { sampleJob } from "./samples.js";

test("the document has exactly the app's routes under /v1", async () => {
  const app = buildApp({ settings: readSettings({}).api, metrics: new Metrics() }, quiet);
  const routes = [];
  app.addHook("onRoute", ({ method, url }) => routes.push(`${method} ${url.replace(/:(\w+)/g, "{$1}")}`));
  await app.ready();
  const versioned = (all) => all.filter((route) => /^(GET|POST|DELETE|PUT|PATCH) \/v1\//.test(route)).sort();
  const documented = Object.entries(openApiDocument().paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(versioned(routes)).toEqual(versioned(documented));
});

test("the request schema takes what the service takes, and refuses an unknown key", () => {
  checkSchema("JobRequest", sampleJob());
  expect(() => checkSchema("JobRequest", sampleJob({ chain: 2 }))).toThrow("additional properties");
});

test("the reference page loads nothing, and each of its links has a target", () => {
  const page = referencePage();
  expect(page).not.toMatch(/<script|<link|src=|undefined/);
  for (const words of ["POST /v1/jobs/{id}/extend", "targetEss", "beta-binomial"]) expect(page).toContain(words);
  for (const [, target] of page.matchAll(/href="#([^"]+)"/g)) expect(page).toContain(`id="${target}"`);
});
