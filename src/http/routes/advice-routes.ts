/** Advice on a table, before anything is fitted. */
import { adviceQuerySchema } from "../../spec/job.js";
import { parseWith } from "../../spec/parse.js";
import { withBody } from "../body.js";
import { withSource } from "../lookup.js";
import type { Route, RouteGroup } from "./route.js";

const getAdvice: Route = {
  method: "POST",
  url: "/v1/advice",
  schema: {
    operationId: "getAdvice",
    summary: "Ask what a table calls for",
    description: "Takes what a job takes, and stores nothing. A spec that a job would refuse still gets its advice.",
    query: adviceQuerySchema,
    body: { json: "JobRequest", form: "JobForm" },
    answers: { 200: { description: "The advice, in order of how much it matters.", content: "Advice" } },
    faults: [404],
  },
  handler(context, request) {
    const { pools } = context;
    const { limits } = context.settings;
    const declined = parseWith(adviceQuerySchema, request.query).declined?.split(",") ?? [];
    const { exchange } = request;
    return withBody(context, request, async (body) => {
      const { spec, source } = await pools.forBytes(body.size).run(exchange, "readJob", { body, limits });
      if (!source) return { advice: [] };
      return withSource(context, exchange, source, async (table) => ({
        advice: await pools.forBytes(table.bytes.length).run(exchange, "advise", { spec, table, limits, declined }),
      }));
    });
  },
};

export const adviceRoutes: RouteGroup = {
  name: "Advice",
  description: "What to change in a spec before fitting.",
  routes: [getAdvice],
};
