/** Builds the HTTP app, without starting it. */
import multipart from "@fastify/multipart";
import { type FastifyBaseLogger, type FastifyInstance, fastify } from "fastify";
import { TemperaError } from "../spec/errors.js";
import { guard } from "./access.js";
import type { Context } from "./context.js";
import { answerProblem } from "./problems.js";
import { datasetRoutes } from "./routes/datasets.js";
import { docsRoutes } from "./routes/docs.js";
import { eventRoutes } from "./routes/events.js";
import { healthRoutes } from "./routes/health.js";
import { jobRoutes } from "./routes/jobs.js";
import { pageRoutes } from "./routes/page.js";
import { resultRoutes } from "./routes/results.js";

/** A connection on which nothing moves for this long is dropped. It is above the longest wait and the heartbeat. */
const IDLE_MILLISECONDS = 300_000;

/** All that a lone worker serves. */
export function buildMonitor(context: Pick<Context, "jobs" | "metrics">, log: FastifyBaseLogger): FastifyInstance {
  const app = fastify({
    loggerInstance: log.child({}, { level: log.level === "info" ? "warn" : log.level }),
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
  healthRoutes(app, context);
  return app;
}

export function buildApp(context: Context, log: FastifyBaseLogger): FastifyInstance {
  const app = buildMonitor(context, log);
  docsRoutes(app);
  pageRoutes(app);
  app.register(async (api): Promise<void> => {
    await guard(api, context.settings);
    await api.register(multipart);
    for (const routes of [jobRoutes, eventRoutes, resultRoutes, datasetRoutes]) routes(api, context);
  });
  return app;
}
