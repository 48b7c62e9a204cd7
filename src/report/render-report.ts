/** Assembles a result into one self-contained HTML page, with no scripts and nothing to load. */

import type { Exhibits } from "../spec/exhibits.js";
import type { Result } from "../spec/result.js";
import type { Spec } from "../spec/spec.js";
import { findingOf, modelTitle, rowsUsed } from "./finding.js";
import { type Content, Html, html, paragraph } from "./html.js";
import { modelFormula } from "./model-formula.js";
import { page } from "./page.js";
import { adaptationSection } from "./sections/adaptation.js";
import { checkSection } from "./sections/check-section.js";
import { curveSection } from "./sections/curve-section.js";
import { fitSection, sensitivitySection } from "./sections/fit-section.js";
import { inclusionSection } from "./sections/inclusion.js";
import { mixtureSection } from "./sections/mixture-section.js";
import { modelSection } from "./sections/models.js";
import { coefficientSection, parameterSection } from "./sections/parameters.js";
import { recordSection } from "./sections/record.js";
import { responseSection } from "./sections/response-section.js";
import { shapeSection } from "./sections/shape-section.js";
import { temperingSection } from "./sections/tempering.js";
import { traceSection } from "./sections/traces.js";
import { unitSection } from "./sections/units.js";
import { validationSection } from "./sections/validation.js";
import { fitVerdictOf, isFromWarmUp, verdictOf, WARM_UP_MARK } from "./verdict.js";
import { printable } from "./wording.js";

interface ReportInput {
  spec: Spec;
  result: Result;
  exhibits: Exhibits;
}

export function renderReport(input: ReportInput): string {
  const { spec, result, exhibits } = input;
  const { name } = spec;
  const title = printable(name || modelTitle(spec));
  const subtitle = [name && modelTitle(spec), result.data.rows > 0 && rowsUsed(result)].filter(Boolean).join(" · ");
  const formula = modelFormula(spec, result);
  const main = html`${opening(spec, result)}
${isFromWarmUp(result) ? markedAsWarmUp(estimates(input)) : estimates(input)}
${result.validation && validationSection(result.validation)}
${traceSection(exhibits, isFromWarmUp(result))}
${adaptationSection(result)}
${temperingSection(result)}
${recordSection(spec, result)}`;
  return page(title, html`<p class="note">${subtitle}</p>${formula && html`<p><code>${formula}</code></p>`}`, main);
}

function opening(spec: Spec, result: Result): Html {
  const [main, ...rest] = findingOf(spec, result);
  const { converged, headline, grounds } = verdictOf(spec, result);
  const fit = fitVerdictOf(spec, result);
  const warnings = result.warnings.map(({ message }) => html`<li>${printable(message)}</li>`);
  return html`<p class="finding">${main}</p>
${paragraph(...rest)}
<p class="${converged ? "verdict converged" : "verdict"}"><strong>${headline}</strong> ${grounds}</p>
<p class="${fit.passed ? "verdict fits" : "verdict"}"><strong>${fit.headline}</strong> ${fit.grounds}</p>
${warnings.length > 0 && html`<ul class="warnings" aria-label="Warnings">${warnings}</ul>`}`;
}

/** Users' text is escaped, so the only ends of headings in the markup are those of the sections. */
function markedAsWarmUp(sections: Content): Html {
  const mark = html`</h2><p class="verdict">${WARM_UP_MARK}</p>`.source;
  return new Html(html`${sections}`.source.replaceAll("</h2>", mark));
}

function estimates({ spec, result, exhibits }: ReportInput): Content {
  switch (spec.model.type) {
    case "regression":
      return [
        inclusionSection(result),
        responseSection(spec, result, exhibits),
        coefficientSection(spec, result),
        shapeSection(spec, result),
        unitSection(result),
        fitSection(spec, result),
        checkSection(result),
        sensitivitySection(result),
        modelSection(result),
      ];
    case "normal-mixture":
      return mixtureSection(spec, spec.model.response, result, exhibits.mixture);
    case "custom":
      return [parameterSection(spec, result), curveSection(result), fitSection(spec, result)];
  }
}
