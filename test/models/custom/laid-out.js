// Lays one expression out on a tape, with the parameters a, b and c, the vector v of three, and the column x.
import { allRows } from "#src/data/rows.js";
import { Statements } from "#src/expression/language/statements.js";
import { gradientOf } from "#src/expression/tape/reverse-mode.js";
import { Formula, Tape } from "#src/expression/tape/tape.js";
import { Program } from "#src/expression/wasm/program.js";
import { Environment } from "#src/models/custom/layout/environment.js";
import { tableOf } from "../../support/tables.js";

export const COLUMN = [0.5, -2, 3];
const parameters = { a: {}, b: {}, c: {}, v: { size: 3 } };

/** Each function takes a, b, c and v's elements, and gives a list: one value, or one for each row or element. */
export function laidOut(text, data = { x: COLUMN }, rest = {}) {
  const [tape, table] = [new Tape(), tableOf(data)];
  const environment = new Environment(
    new Statements({ parameters, logDensity: text, ...rest }),
    table,
    allRows(table.rows),
    tape,
  );
  const inputs = Object.keys(parameters).map((name) => {
    environment.values.set(name, tape.input(environment.elementsOf(name)));
    return environment.values.get(name);
  });
  const step = environment.onRows.compile(environment.statements.targets[0].tree);
  const formula = new Formula(step);
  const running = (pieces) => {
    let program;
    return (...values) => {
      program ??= new Program(inputs, tape.concatenate(pieces()));
      program.input.set(values);
      program.run();
      return [...program.output];
    };
  };
  return {
    interpreted(a = 0, b = 0, c = 0, ...v) {
      for (const [i, values] of [[a], [b], [c], v].entries()) tape.set(inputs[i], values);
      return [...formula.evaluate()];
    },
    compiled: running(() => [{ step, axis: step.axis }]),
    gradient: running(() => gradientOf(step, inputs, tape).map((slope, i) => ({ step: slope, axis: inputs[i].axis }))),
  };
}
