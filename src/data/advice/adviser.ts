/** An adviser looks at a table for one thing that its owner may mean, and says what to change in the spec. */
import type { Fix } from "../../spec/fix.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { Context } from "./context.js";

export interface Advice {
  code: string;
  /** What was seen, in whole sentences. */
  finding: string;
  /** What to do about it, as the end of a sentence that starts "The fix is to". */
  remedy: string;
  fix: Fix;
  /** The key of the model whose meaning the fix changes. If the user stated it, the fix is offered and not followed. */
  replaces?: keyof RegressionSpec;
}

export type Adviser = (context: Context) => Advice | undefined;
