/** What cannot go with gaps that are drawn, and the fix that is offered where nothing of that kind is asked for. */
import { faultAt, quote } from "../../spec/errors.js";
import type { Fix } from "../../spec/fix.js";
import type { RegressionSpec } from "../../spec/model.js";
import { coefficientPriorOf } from "../priors/coefficient-priors.js";

/** Each gappy column is compared with every other column, which takes minutes for thousands of them. */
const GAPPY_COLUMNS = { offered: 1000, allowed: 5000 };

interface Obstacle {
  key: string;
  message: string;
}

/** `gappy` names the predictors that have gaps. */
function obstacleTo(spec: RegressionSpec, gappy: string[]): Obstacle | undefined {
  const { coefficient } = spec.prior;
  const cannot = (name: string): string => `The gaps in ${quote(name)} cannot be modelled`;
  const drop = 'set missing to "drop".';
  if (gappy.length === 0) return undefined;
  if (coefficient && !coefficientPriorOf({ coefficient }).isIndependent) {
    const cause = `under the ${coefficient.type}-prior, which is made from the predictors' values`;
    const message = `${cannot(gappy[0])} ${cause}. Use the normal or cauchy coefficient prior, or ${drop}`;
    return { key: "prior.coefficient", message };
  }
  if (spec.weights !== undefined) {
    const cause = "with weights, since each observation in a row would need a value of its own";
    return { key: "weights", message: `${cannot(gappy[0])} ${cause}. Give each observation a row, or ${drop}` };
  }
  if (spec.samplingWeights !== undefined) {
    const cause = "with samplingWeights, since a weight would change how much a row says of its own gaps";
    return { key: "samplingWeights", message: `${cannot(gappy[0])} ${cause}. Leave the weights out, or ${drop}` };
  }
  if (spec.strata !== undefined && spec.event === undefined) {
    const cause = "in matched sets, since a column's regression would take no account of the matching";
    return { key: "strata", message: `${cannot(gappy[0])} ${cause}. Leave the column out, or ${drop}` };
  }
  const sloped = Object.values(spec.randomSlopes ?? {})
    .flat()
    .find((name) => gappy.includes(name));
  if (sloped === undefined) return undefined;
  const message = `${cannot(sloped)} while it has a random slope. Take out the rows that lack it, or ${drop}`;
  return { key: "randomSlopes", message };
}

export function checkGaps(spec: RegressionSpec, gappy: string[]): void {
  if (gappy.length > GAPPY_COLUMNS.allowed) {
    const message = `At most ${GAPPY_COLUMNS.allowed} columns' gaps can be modelled, and ${gappy.length} have some. Set missing to "impute".`;
    throw faultAt("limit_exceeded", "model.missing", message);
  }
  const obstacle = obstacleTo(spec, gappy);
  if (obstacle) throw faultAt("invalid_spec", `model.${obstacle.key}`, obstacle.message);
}

export function areTooManyToModel(gappy: string[]): boolean {
  return gappy.length > GAPPY_COLUMNS.offered;
}

export function modellingFix(spec: RegressionSpec, gappy: string[]): Fix | undefined {
  const isFeasible = gappy.length > 0 && !areTooManyToModel(gappy) && !obstacleTo(spec, gappy);
  return isFeasible ? { model: { missing: "model" } } : undefined;
}
