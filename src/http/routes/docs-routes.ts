/** The API's reference, and the OpenAPI document that it is drawn from. */
import type { FastifyInstance } from "fastify";
import { openApiDocument } from "../openapi/document.js";
import { referencePage } from "../openapi/reference-page.js";
import { sendStaticPage } from "../static-page.js";

export function docsRoutes(app: FastifyInstance, basePath: string): void {
  // These need no key, so each is made once, and a flood of requests for them costs no more than one for a file.
  let document: string | undefined;
  let page: string | undefined;
  app.get("/openapi.json", async (_, reply) => {
    document ??= JSON.stringify(openApiDocument(basePath));
    return reply.type("application/json").send(document);
  });

  app.get("/docs", async (_, reply) => {
    page ??= referencePage();
    return sendStaticPage(reply, page);
  });
}
