/** The move of the hottest rung, which draws afresh from its reference. */
import { copyPoint, isPossible, type Point } from "../../../models/density.js";

const MOST_DRAWS = 50;

/**
 * As t falls to 0, a tempered posterior becomes its reference cut to where the likelihood is positive. So `draw` moves
 * `trial` until it lands there, and `search` is left with how many draws that took, for the evidence.
 */
export function drawFromReference(
  point: Point,
  trial: Point,
  draw: () => void,
  search: { draws: number; found: number },
): boolean {
  search.found = 0;
  for (search.draws = 0; search.draws < MOST_DRAWS && !search.found; search.draws++) {
    draw();
    search.found = Number(isPossible(trial));
  }
  if (search.found) copyPoint(point, trial);
  return search.found > 0;
}
