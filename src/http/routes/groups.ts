/** The API's routes, in the order of its reference. */

import { adviceRoutes } from "./advice-routes.js";
import { batchRoutes } from "./batch-routes.js";
import { datasetRoutes } from "./dataset-routes.js";
import { healthRoutes } from "./health-routes.js";
import { jobRoutes } from "./job-routes.js";
import { modelRoutes } from "./model-routes.js";
import { resultRoutes } from "./result-routes.js";
import type { RouteGroup } from "./route.js";
import { usageRoutes } from "./usage-routes.js";

export const KEYED_GROUPS: RouteGroup[] = [
  jobRoutes,
  resultRoutes,
  modelRoutes,
  batchRoutes,
  datasetRoutes,
  adviceRoutes,
  usageRoutes,
];
export const ALL_GROUPS: RouteGroup[] = [...KEYED_GROUPS, healthRoutes];
