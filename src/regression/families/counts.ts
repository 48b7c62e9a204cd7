/** What the families share whose response is a count with mean exp η. */
import { sum, weightedSum } from "../../math/statistics.js";
import type { Warning } from "../../spec/result.js";
import { isCount, type Outcomes } from "../design/outcomes.js";
import { quasiSeparation } from "./classes.js";
import type { Definition } from "./distribution.js";
import type { Fitted } from "./family.js";
import { numbers } from "./measurements.js";

export const COUNTS: Pick<Definition, "keys" | "quantity" | "ratio" | "link" | "read" | "neutralIntercept"> = {
  quantity: (): string => "the logarithm of the expected count",
  ratio: "rate ratio",
  keys: ["zeroInflation", "hurdle"],
  link: "log",
  read: numbers("counts", isCount),
  neutralIntercept: ({ y, frequencies }: Outcomes): number =>
    Math.log((weightedSum(y, frequencies) + 1) / (sum(frequencies) + 1)),
};

export function zeroCounts(fitted: Fitted): Warning[] {
  return quasiSeparation(fitted, "every count is zero");
}
