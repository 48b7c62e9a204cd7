/** The report's section on what the sampler learnt. */
import type { Result } from "../../spec/result.js";
import { type Html, paragraph, section, table } from "../html.js";
import { counted, inWords, significant, whole } from "../wording.js";

export function adaptationSection({ diagnostics }: Result): Html {
  const { sampler, adaptation, acceptance, nonFiniteProposals } = diagnostics;
  const rows = Object.entries(adaptation).map(([name, value]) => [
    inWords(name),
    Number.isInteger(value) ? whole(value) : significant(value),
  ]);
  return section(
    "What the sampler learnt",
    paragraph(
      `The draws came from the ${sampler} sampler.`,
      acceptance !== null && `It accepted ${significant(100 * acceptance)}% of its parameter moves.`,
      !!nonFiniteProposals && `It refused ${counted(nonFiniteProposals, "proposal")} of zero or undefined density.`,
      rows.length > 0 ? "Each chain has its own settings; these are the first chain's." : "It had nothing to tune.",
    ),
    rows.length > 0 && table({ head: ["Setting", "Value"], rows }),
  );
}
