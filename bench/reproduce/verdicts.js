// Judges the published claims. A finding is true or false, or undefined where the runs cannot tell.
import { mean, variance } from "#src/math/statistics.js";
import { ADAPTIVE_IMS, across, among, GVS, KUO_MALLICK, SQUARED_GVS } from "./methods.js";

const STANDARD_ERRORS = 2;

const squaredError = (values) => variance(values) / values.length;

export function exceedsZero(estimate, se) {
  return Math.abs(estimate) > STANDARD_ERRORS * se ? estimate > 0 : undefined;
}

/** From paired differences. */
export function isPositive(differences) {
  return exceedsZero(mean(differences), Math.sqrt(squaredError(differences)));
}

/** From two sets of independent runs. */
export function isLower(these, those) {
  return exceedsZero(mean(those) - mean(these), Math.sqrt(squaredError(these) + squaredError(those)));
}

export function allOf(findings) {
  return findings.includes(false) ? false : findings.every(Boolean) || undefined;
}

export function verdict(claim, finding, evidence = "") {
  const word = finding === undefined ? "Not settled" : finding ? "Holds" : "Does not hold";
  return `- **${word}:** ${claim} ${evidence}`.trim();
}

/** The claim that the first method has a lower `key` than each rival, naming those for which that is not shown. */
export function verdictAgainst(claim, own, rivals, key) {
  const findings = rivals.map((rival) => isLower(across(own, key), across(rival, key)));
  const list = (opening, finding) => {
    const names = rivals
      .filter((_, i) => findings[i] === finding)
      .map(({ label, pilot }) => `${label} with a pilot of ${pilot.toLocaleString("en-US")}`);
    return names.length > 0 ? [`${opening} ${names.join(", and ")}.`] : [];
  };
  return verdict(
    claim,
    allOf(findings),
    [...list("It is behind", false), ...list("It is level with", undefined)].join(" "),
  );
}

/** The claims of Tables 4 and 7, of which the second is that the conventional samplers accept the `published` rate. */
export function acceptanceVerdicts(methods, published) {
  const rates = (...wanted) => among(methods, ...wanted).map((method) => mean(across(method, "acceptance")));
  const areNear = (values, target, slack) => values.every((value) => Math.abs(value - target) < slack);
  const squared = rates(SQUARED_GVS).map((rate) => rate.toFixed(3));
  return [
    verdict("adaptive IMS accepts 0.234 of its proposals, to within 0.02.", areNear(rates(ADAPTIVE_IMS), 0.234, 0.02)),
    verdict(
      `GVS and Kuo-Mallick accept ${published}, to within 0.05.`,
      areNear(rates(GVS, KUO_MALLICK), published, 0.05),
      `GVS with c² accepts ${squared.join(" and ")}: see [the scale](#the-scale-of-the-conventional-samplers).`,
    ),
  ];
}
