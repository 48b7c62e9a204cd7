/** What names mean in a user's expression: parameters, definitions, columns, and what runs along a series. */
import type { Column } from "../../../data/table.js";
import { type Condition, compile, compileValue, type Scope } from "../../../expression/language/compile.js";
import { applyBuiltLaw } from "../../../expression/language/laws.js";
import type { Value } from "../../../expression/language/lists.js";
import { type Call, faultIn, type Name, type Tree } from "../../../expression/language/syntax.js";
import type { Step } from "../../../expression/tape/tape.js";
import { quote } from "../../../spec/errors.js";
import type { Context } from "./context.js";
import type { View } from "./view.js";

/** Compiles a call that reaches across rows or elements. */
export type Form = (call: Call, scope: UserScope) => Value;

/** Gives some names a meaning of their own, as the states have in their rates. */
export type Binding = (use: Name, scope: UserScope) => Value | undefined;

export interface Vocabulary {
  forms: ReadonlyMap<string, Form>;
  /** Each adds a name to `alongSeries` if it is of its kind, with those that are worked out beside it. */
  series: ((use: Name, scope: UserScope) => void)[];
}

export class UserScope implements Scope {
  readonly compiled: Map<Call, Value> = new Map();
  readonly conditions: Condition[];

  /** With no view, it sees no column. */
  constructor(
    readonly context: Context,
    readonly vocabulary: Vocabulary,
    readonly view: View | undefined,
    private readonly binding?: Binding,
    private readonly others: Map<View | undefined, UserScope> = new Map(),
  ) {
    this.conditions = context.conditions;
    others.set(view, this);
  }

  get names(): string[] {
    const { statements, table } = this.context;
    const own = [statements.priors, statements.named, statements.states, statements.hidden];
    return [...own.flatMap((each) => [...each.keys()]), ...(table?.columns.map(({ name }) => name) ?? [])];
  }

  /** The same names on other rows. */
  at(view: View | undefined): UserScope {
    return this.others.get(view) ?? new UserScope(this.context, this.vocabulary, view, this.binding, this.others);
  }

  /** A scope that owes nothing to this one's binding. */
  anew(view: View | undefined, binding?: Binding): UserScope {
    return new UserScope(this.context, this.vocabulary, view, binding);
  }

  compile(tree: Tree): Step {
    return compile(tree, this, this.context.tape);
  }

  compileValue(tree: Tree): Value {
    return compileValue(tree, this, this.context.tape);
  }

  find(use: Name): Value | undefined {
    const { statements, values } = this.context;
    const own = this.binding?.(use, this) ?? (use.quoted ? undefined : (values.get(use.name) ?? this.alongSeries(use)));
    if (own) return own;
    const definition = statements.definitionOf(use);
    if (definition) return this.compileValue(definition);
    if (!use.quoted && statements.hidden.has(use.name)) {
      throw faultIn(use, `${quote(use.name)} is summed out, so only a row's own likelihood can use it, and at no lag.`);
    }
    const column = this.columnOf(use);
    return column && this.viewFor(use).numbers(use, column);
  }

  across(call: Call): Value | undefined {
    return this.vocabulary.forms.get(call.name)?.(call, this) ?? applyBuiltLaw(call, this, this.context.tape);
  }

  columnOf({ name, quoted, source }: Name): Column | undefined {
    const { context } = this;
    const { statements, table, rowFaults } = context;
    if (!quoted && statements.declares(name)) return undefined;
    const wasFitted = rowFaults && (context.recalls(`levels ${name}`) || context.recalls(`subscript ${name}`));
    const exists = wasFitted || table?.columns.some((column) => column.name === name);
    return exists ? context.column(name, rowFaults ? "data" : source.path) : undefined;
  }

  viewFor(use: Name): View {
    if (this.view) return this.view;
    const way = `Use mean(${use.name}) or sd(${use.name}), or give the parameter a "by".`;
    throw faultIn(use, `${quote(use.name)} is a column, and this prior is not for each row or level. ${way}`);
  }

  private alongSeries(use: Name): Step | undefined {
    const { alongSeries, statements } = this.context;
    if (!statements.recursions.has(use.name) && !statements.states.has(use.name)) return undefined;
    if (!this.view || this.view.frame.places)
      throw faultIn(use, `A prior cannot use ${quote(use.name)}, which runs along the rows.`);
    if (!alongSeries.has(use.name)) for (const layOut of this.vocabulary.series) layOut(use, this);
    const step = alongSeries.get(use.name);
    if (!step) throw faultIn(use, `${quote(use.name)} is needed here before it has been worked out.`);
    return this.view.gather(use, step);
  }
}
