/** Makes a family from its definition. What the family allows is read from its distribution, and never declared. */
import type { Arena } from "../../math/kernels/arena.js";
import { range } from "../../math/statistics.js";
import { faultAt, quote } from "../../spec/errors.js";
import { type Outcomes, someOutcomes } from "../design/outcomes.js";
import type { Regression, Response, Setting } from "../regression-outline.js";
import { censored, censoredScoring, withTypicalValues } from "./censoring.js";
import { withDispersion } from "./dispersion.js";
import type { Definition, Distribution } from "./distribution.js";
import type { Family, Predictive, RowDraws, Source } from "./family.js";
import { withKnownVariance } from "./known-variance.js";
import type { Likelihood } from "./likelihood.js";
import { hasNoise, structureOf } from "./measurements.js";
import { rowLikelihood } from "./row-likelihood.js";
import { rowPredictive } from "./row-predictive.js";
import { hurdle, zeroInflated } from "./zeros.js";

/** Dispersion comes last, so that it reaches every formula that the others have written. */
function modified(plain: Distribution, spec: Partial<Regression>): Distribution {
  const hasTerms = (listed: true | string[] | undefined): boolean => Array.isArray(listed) && listed.length > 0;
  let distribution = plain;
  if (spec.knownVariance !== undefined) distribution = withKnownVariance(distribution);
  if (spec.event !== undefined || spec.censoring) distribution = censored(distribution);
  if (spec.zeroInflation) distribution = zeroInflated(distribution, hasTerms(spec.zeroInflation));
  if (spec.hurdle) distribution = hurdle(distribution, hasTerms(spec.hurdle));
  return hasTerms(spec.dispersion) ? withDispersion(distribution) : distribution;
}

/** A centre and a scale are learnt from the rows' typical values, without any zeros that a hurdle sets apart. */
function measured({ response }: Setting, outcomes: Outcomes, { transform }: Distribution): Outcomes {
  const typical = withTypicalValues(outcomes, transform);
  if (!transform || !typical.y.includes(0)) return typical;
  const rows = range(typical.y.length).filter((row) => typical.y[row] !== 0);
  if (rows.length > 0) return someOutcomes(typical, rows);
  throw faultAt("invalid_data", "model.response", `${quote(response.name)} is 0 in all the rows of a fit.`);
}

export function rowFamily(definition: Definition, spec: Partial<Regression>): Family {
  const { keys = [], read, learn, warnings, scoring } = definition;
  const plain = definition.distribution(spec);
  const distribution = modified(plain, spec);
  const { parameters } = distribution;
  return {
    ...definition,
    keys: [
      ...(["offset", "randomIntercept"] as const),
      ...(plain.logTails ? (["event", "censoring"] as const) : []),
      ...(plain.parameters ? (["dispersion"] as const) : []),
      ...keys,
    ],
    structure: structureOf(distribution),
    hasNoise: hasNoise(distribution),
    furtherPredictors: distribution.predictors,
    ...(parameters && { parameters: (): string[] => parameters.map(({ name, label }) => label ?? name) }),
    read: (source: Source): ReturnType<Family["read"]> => read(source, keys.includes("hurdle")),
    learn: (setting: Setting, outcomes: Outcomes, standardises: boolean): Partial<Response> => ({
      ...learn?.(setting, measured(setting, outcomes, distribution), standardises),
      ...(spec.event !== undefined && { followUp: outcomes.y.reduce((longest, time) => Math.max(longest, time), 0) }),
    }),
    likelihood: (setting: Setting, outcomes: Outcomes, arena: Arena): Likelihood =>
      rowLikelihood(definition, distribution, setting, withTypicalValues(outcomes, distribution.transform), arena),
    predictive(): Predictive {
      const predictive = rowPredictive(distribution);
      const isCensored = spec.event !== undefined || spec.censoring;
      const survival = (y: number, draws: RowDraws): Float64Array =>
        predictive.cumulative({ y, event: 1, frequency: 1 }, draws)[1].map((upTo) => 1 - upTo);
      return {
        ...predictive,
        ...scoring,
        ...(isCensored && censoredScoring(predictive, !spec.censoring)),
        ...(plain.logTails && (isCensored || plain.transform) && { survival }),
      };
    },
    // A definition's checks of a fit assume its plain distribution.
    warnings: distribution === plain ? warnings : undefined,
  };
}
