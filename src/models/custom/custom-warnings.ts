/** What to say of a finished custom fit beyond its figures. */

import { isFlat } from "../../expression/language/stand-ins.js";
import { quoteSome } from "../../spec/errors.js";
import type { Result, Warning } from "../../spec/result.js";
import type { CustomDensities } from "./custom-densities.js";
import { isUnimodal } from "./custom-outline.js";

const FEWEST_STARTS = 4;
/** Chains that disagree by this much over so wide a range have drifted off. */
const ADRIFT = { rhat: 1.1, sd: 1e10 };

function ofBridge(densities: CustomDensities, { diagnostics, logEvidence, spec }: Result): Warning[] {
  const { outline } = densities;
  if (diagnostics.tempering?.reference !== "normal" || !isUnimodal(outline)) return [];
  const warnings: Warning[] = [];
  const { climbs } = outline.terrain.survey;
  if (climbs < FEWEST_STARTS) {
    const message =
      `The search for other modes reached a smooth maximum from ${climbs} of the ${FEWEST_STARTS} starts that it needs, so the chains all ` +
      "began at one mode and would not show another. If the model may have several modes, use the tempered sampler.";
    warnings.push({ code: "modes_not_searched", message });
  }
  const isDeclined = spec?.sampler.type === "auto" && spec.sampler.evidence === false;
  if (!logEvidence && !isDeclined && diagnostics.converged && densities.model.isProper) {
    const message =
      "The posterior is too far from a normal for its evidence to be measured. The tempered sampler gives one.";
    warnings.push({ code: "no_evidence", message });
  }
  return warnings;
}

function ofFlatPriors({ outline }: CustomDensities, { diagnostics, parameters }: Result): Warning[] {
  if (diagnostics.converged || !Object.values(outline.spec.parameters).some(isFlat)) return [];
  const adrift = parameters
    .slice(0, outline.firstDerived)
    .filter(({ sd, rhat }) => (sd ?? 0) > ADRIFT.sd && (rhat ?? 1) > ADRIFT.rhat)
    .map(({ name }) => name);
  const message =
    `The draws of ${quoteSome(adrift)} drift, with an sd above 1e10. With a flat prior the posterior may be ` +
    "improper, and then no longer run would help. Give proper priors.";
  return adrift.length > 0 ? [{ code: "improper_posterior", message }] : [];
}

function ofFormat1(densities: CustomDensities): Warning[] {
  if (densities.outline.facts || !densities.model.repeatsSum) return [];
  const message =
    "This job began in a release that counted a sum( ) in logLikelihood again for every row, and it still does, so its " +
    "posterior is too narrow. Submit it again.";
  return [{ code: "sum_repeated", message }];
}

function ofDerived({ outline }: CustomDensities, { parameters }: Result): Warning[] {
  const derived = parameters.slice(outline.firstDerived ?? parameters.length);
  const names = derived.filter(({ mean }) => mean === null).map(({ name }) => name);
  const message = `${quoteSome(names)} is not finite in some draws, and so has no mean. The draws show where.`;
  return names.length > 0 ? [{ code: "undefined_quantity", message }] : [];
}

export function warningsAboutCustom(densities: CustomDensities, result: Result): Warning[] {
  return [ofBridge, ofFlatPriors, ofFormat1, ofDerived].flatMap((warnings) => warnings(densities, result));
}
