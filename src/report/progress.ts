/** Words a run's progress. */
import type { Progress } from "../spec/job.js";
import { counted, duration, fixed, whole } from "./wording.js";

export function progressInWords({ iterations, etaSeconds, minEss, maxRhat }: Progress): string {
  return [
    iterations > 0 ? counted(iterations, "iteration") : "warming up",
    minEss !== null && `ESS ${whole(minEss)}`,
    maxRhat !== null && `R-hat ${fixed(maxRhat, 3)}`,
    etaSeconds !== null && etaSeconds >= 1 && `${duration(Math.round(etaSeconds))} left`,
  ]
    .filter(Boolean)
    .join(", ");
}
