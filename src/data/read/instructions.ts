/** All that a reader is told beside the data. */
import type { Limits } from "../../spec/limits.js";
import type { Format } from "../../spec/spec.js";
import type { ReadOptions } from "../read-options.js";

export interface Instructions {
  format: Format;
  limits: Limits;
  /** Given with rows to predict, which are read as the training file was. */
  training?: ReadOptions;
}
