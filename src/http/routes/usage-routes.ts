/** What the caller holds, and may hold. */
import { keys } from "../../jobs/redis/keys.js";
import { usageOf } from "../../jobs/tenants/ledger.js";
import type { Usage } from "../../spec/job.js";
import { tenantOf } from "../tenants.js";
import type { Route, RouteGroup } from "./route.js";

const getUsage: Route = {
  method: "GET",
  url: "/v1/usage",
  schema: {
    operationId: "getUsage",
    summary: "Read your use of storage",
    answers: { 200: { description: "The sums for all the keys of your tenant.", content: "Usage" } },
  },
  async handler({ jobs: { redis }, settings: { allowance } }, { owner }): Promise<Usage> {
    return {
      tenant: tenantOf(owner),
      storedBytes: await usageOf(redis, owner),
      quotaBytes: allowance.bytes === Infinity ? null : allowance.bytes,
      unfinishedJobs: await redis.zcard(keys.jobsOf(owner, "active")),
    };
  },
};

export const usageRoutes: RouteGroup = { name: "Usage", description: "Your share of the service.", routes: [getUsage] };
