// Holds `tempered` and the published samplers to exact answers.
import { regression } from "#src/engine/kinds/regression-kind.js";
import { holdToExactAnswers } from "./harness.js";

for (const type of Object.keys(regression.samplers)) if (type !== "auto") holdToExactAnswers(type);
