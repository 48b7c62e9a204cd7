// The opening of the page: what was run, and how to read it.
import { count } from "./markdown.js";

export function introduction({ form, machine, cpuSeconds, hasArrhythmia }) {
  const lengths =
    form === "quick"
      ? "Most of its chains are a tenth as long as the published ones."
      : "Its chains have the published lengths.";
  return `# Reproducing the publications

This page sets Tempera's results beside those of Araki, Ikeda and Akaho, *An efficient sampling algorithm with adaptations for Bayesian variable selection* (Neural Networks, 2015), and of Araki's thesis (2013). [methods.md](methods.md) describes the samplers and where they depart from the text.

\`\`\`sh
npm run reproduce -- --form ${form}${hasArrhythmia ? " --arrhythmia arrhythmia.data" : ""}
\`\`\`

That command wrote this page and its plots. This is the **${form} form**, which took ${count(cpuSeconds / 60)} CPU minutes (${machine}). ${lengths} Every run is seeded, so only the times change from one run to the next. \`--help\` lists the other options.

The synthetic data follow the publications' recipes but are not their data. The arrhythmia data are those of Güvenir, Acar, Demiröz and Çekin (1997), from the UCI Machine Learning Repository.${hasArrhythmia ? "" : " They were not given, so their experiments are left out."}

| Term | Meaning |
|---|---|
| 0.123 (0.004) | The mean over runs or data sets, and their standard deviation |
| EP | Selection error: the mean distance of the inclusion probabilities from 1 for a true variable and from 0 for the others |
| CE | Cross entropy: the mean log loss on 1,000 new rows |
| Sweep | One iteration. For SSVS it is 5 and for RJMCMC 10, so that all take roughly the same time |
| Holds, Does not hold, Not settled | Computed from this run. Unless the line gives a rule, a difference counts if it exceeds two standard errors, which is a rough test where there are only two or three runs |

## The scale of the conventional samplers

The paper gives its conventional samplers the proposal covariance cΣ, with c = 2.38²/p. Set up so, they accept far fewer proposals here than it reports, on both data sets. Rates near the published ones appear if c multiplies the proposal's standard deviations instead, which makes the covariance c²Σ and the steps 4 to 7 times shorter. The likeliest explanation is that the published code did that, though we have not seen it. The tables give the samplers as the text describes them, and add the row "GVS with c²".`;
}
