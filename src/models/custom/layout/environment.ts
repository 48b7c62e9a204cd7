/** A model's expressions against a table, with all the words of the language. */
import { readField } from "../../../data/field.js";
import { type Elements, isGrid } from "../../../expression/language/lists.js";
import { Context } from "./context.js";
import { lag, layOutRecursion } from "./lags.js";
import { dot, summary } from "./reductions.js";
import { type Form, UserScope, type Vocabulary } from "./scope.js";
import { layOutStates } from "./states.js";
import { pick } from "./subscripts.js";
import { frameOf, View } from "./view.js";

const VOCABULARY: Vocabulary = {
  forms: new Map(Object.entries<Form>({ "[]": pick, lag, dot, sum: summary, mean: summary, sd: summary })),
  series: [layOutRecursion, layOutStates],
};

export class Environment extends Context {
  readonly onRows: UserScope = new UserScope(this, VOCABULARY, new View(this, frameOf(this.rowAxis)));
  private readonly scopes: Map<string | undefined, UserScope> = new Map();

  /** A prior by a column sees the columns that have one value for each of its levels. Others see none. */
  scopeOfPrior(elements: Elements | undefined): UserScope {
    const axis = isGrid(elements) ? elements.down : elements;
    const by = axis?.by;
    const scope =
      this.scopes.get(by) ?? this.onRows.anew(axis && by ? this.viewOfLevels(axis, this.rowsReading(by)) : undefined);
    this.scopes.set(by, scope);
    return scope;
  }

  /** It reads those of the rows whose level is the `first` or a later one. */
  viewOfLevels(axis: Elements, among: Int32Array, first: number = 0): View {
    const name = axis.by as string;
    const levels = readField({ name, levels: axis.labels }, this.column(name, "data"));
    const rows = among.filter((row) => levels[row] >= first);
    return new View(this, { axis, rows, places: rows.map((row) => levels[row]) });
  }
}
