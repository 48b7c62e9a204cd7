/** Builds the HTTP app, without starting it. */
import multipart from "@fastify/multipart";
import { type FastifyBaseLogger, type FastifyInstance, fastify } from "fastify";
import { Outage } from "../jobs/outage.js";
import { TemperaError } from "../spec/errors.js";
import { guard } from "./access.js";
import type { Context, Monitored } from "./context.js";
import { allowOrigins, serveUnderBase, withoutBase } from "./origins-and-proxies.js";
import { answerProblem } from "./problems.js";
import { docsRoutes } from "./routes/docs-routes.js";
import { KEYED_GROUPS } from "./routes/groups.js";
import { healthRoutes } from "./routes/health-routes.js";
import { pageRoutes } from "./routes/page-routes.js";
import { addRoutes } from "./routes/route.js";
import { trackExchanges } from "./sharing/exchange.js";

/** A connection on which nothing moves for this long is dropped. It is above the longest wait and the heartbeat. */
const IDLE_MILLISECONDS = 300_000;

/** All that a lone worker serves. */
export function buildMonitor(context: Monitored, log: FastifyBaseLogger, basePath: string = ""): FastifyInstance {
  const app = fastify({
    rewriteUrl: ({ url = "/" }): string => withoutBase(url, basePath),
    loggerInstance: log.child({}, { level: log.level === "info" ? "warn" : log.level }),
    // A model's name is refused in words of ours.
    routerOptions: { maxParamLength: 2000 },
    connectionTimeout: IDLE_MILLISECONDS,
    frameworkErrors: answerProblem,
    return503OnClosing: false,
  });
  app.setErrorHandler(answerProblem);
  app.setNotFoundHandler(({ method }): never => {
    throw new TemperaError("not_found", `There is no ${method} route at this path. /docs lists the routes.`);
  });
  // Bodies stay unread until a route has checked who is asking, and are then parsed in a thread.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (_request, _payload, done) => done(null));
  app.addHook("onRequest", (_, reply, done): void => {
    reply.header("x-content-type-options", "nosniff");
    done();
  });
  app.addHook("onResponse", ({ method, routeOptions }, { statusCode, elapsedTime }, done): void => {
    const labels = { method, route: routeOptions.url ?? "none", status: statusCode };
    context.metrics.requestDuration.observe(labels, elapsedTime / 1000);
    done();
  });
  addRoutes(app, healthRoutes, context);
  return app;
}

export function buildApp(context: Context, log: FastifyBaseLogger): FastifyInstance {
  const { settings, readiness } = context;
  const app = buildMonitor(context, log, settings.basePath);
  // A connection is still while its request waits for its share, and then for its work.
  app.server.setTimeout(IDLE_MILLISECONDS + 2000 * settings.requestSeconds);
  allowOrigins(app, settings);
  serveUnderBase(app, settings);
  docsRoutes(app, settings.basePath);
  pageRoutes(app);
  app.register(async (api): Promise<void> => {
    await guard(api, settings);
    trackExchanges(api, settings);
    api.addHook("onRequest", (_request, _reply, done): void => {
      done(readiness.isOpen ? undefined : (readiness.fault ?? new Outage("The service is starting.")));
    });
    await api.register(multipart);
    for (const group of KEYED_GROUPS) addRoutes(api, group, context);
  });
  return app;
}
