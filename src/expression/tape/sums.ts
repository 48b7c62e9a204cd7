/**
 * Sums a step over an axis, with as little as possible left to do for each row. Single numbers move out of the sum, and
 * a sum of squares that is linear in them, as in any normal linear model, shrinks to as many rows as it has terms.
 */
import type { Axis, Step, Tape } from "./tape.js";

/** Σ coefficient × column, by column. A column is constant, and a coefficient is a single number. */
type Linear = Map<Step, Step>;

const DEEPEST = 1000;
/** Of rows × terms², the work of one factorisation. */
const MOST_WORK = 5e8;

function linearFormOf(root: Step, tape: Tape): Linear | undefined {
  const one = tape.constant(1);
  const known = new Map<Step, Linear | undefined>();
  const combined = (terms: [Step, Step][]): Linear => {
    const form: Linear = new Map();
    for (const [column, coefficient] of terms) {
      const earlier = form.get(column);
      form.set(column, earlier ? tape.apply("+", earlier, coefficient) : coefficient);
    }
    return form;
  };
  const scaled = (form: Linear | undefined, name: string, by: Step): Linear | undefined => {
    if (!form || (by.axis && !by.isConstant)) return undefined;
    return combined(
      [...form].map(([column, coefficient]) =>
        by.axis ? [tape.apply(name, column, by), coefficient] : [column, tape.apply(name, coefficient, by)],
      ),
    );
  };
  const derive = (step: Step, depth: number): Linear | undefined => {
    if (!step.axis) return new Map([[one, step]]);
    if (step.isConstant) return new Map([[step, one]]);
    const { name, inputs } = step;
    const [a, b] = inputs;
    const of = (input: Step): Linear | undefined => visit(input, depth + 1);
    if (name === "unary -") return scaled(of(a), "*", tape.constant(-1));
    if (name === "/") return scaled(of(a), name, b);
    if (name === "*") return a.axis && !a.isConstant ? scaled(of(a), name, b) : scaled(of(b), name, a);
    if (name !== "+" && name !== "-") return undefined;
    const [left, right] = [of(a), scaled(of(b), "*", tape.constant(name === "+" ? 1 : -1))];
    return left && right && combined([...left, ...right]);
  };
  const visit = (step: Step, depth: number): Linear | undefined => {
    if (!known.has(step)) known.set(step, depth < DEEPEST ? derive(step, depth) : undefined);
    return known.get(step);
  };
  return visit(root, 0);
}

/** The columns of R in X = QR, by modified Gram-Schmidt, whose R is backward stable (Björck and Paige 1992). */
function triangleOf(columns: Float64Array[]): Float64Array[] {
  const triangle = columns.map(() => new Float64Array(columns.length));
  columns.forEach((q, j) => {
    let squares = 0;
    for (let i = 0; i < q.length; i++) squares += q[i] * q[i];
    const norm = Math.sqrt(squares);
    triangle[j][j] = norm;
    for (let k = j + 1; k < columns.length && norm > 0; k++) {
      const later = columns[k];
      let product = 0;
      for (let i = 0; i < q.length; i++) product += q[i] * later[i];
      triangle[k][j] = product / norm;
      for (let i = 0, share = product / squares; i < q.length; i++) later[i] -= share * q[i];
    }
  });
  return triangle;
}

/** ‖X c‖² = ‖R c‖² */
function shrunkSquares(step: Step, { length }: Axis, tape: Tape): Step | undefined {
  const form = linearFormOf(step, tape);
  if (!form || 2 * form.size > length || length * form.size ** 2 > MOST_WORK) return undefined;
  const columns = [...form.keys()].map(({ axis, values }) =>
    axis ? values.slice() : new Float64Array(length).fill(1),
  );
  const triangle = triangleOf(columns);
  if (!triangle.every((column) => column.every(Number.isFinite))) return undefined;
  const axis = { description: "each term", length: form.size };
  const rotated = tape.add([...form.values()].map((c, j) => tape.apply("*", c, tape.column(triangle[j], axis))));
  return tape.apply("sum", tape.apply("*", rotated, rotated));
}

/** A single number counts once for each place on the axis, and once if there is no axis. `sumOf` adds up what is left. */
export function total(root: Step, axis: Axis | undefined, tape: Tape, sumOf?: (step: Step) => Step): Step {
  if (!axis) return root;
  const known = new Map<Step, Step>();
  const square = (step: Step): Step => tape.apply("*", step, step);
  const simplify = (step: Step, depth: number): Step | undefined => {
    const { name, inputs } = step;
    const [a, b] = inputs;
    const of = (input: Step): Step => visit(input, depth + 1);
    if (name === "+" || name === "-" || name === "unary -") return tape.apply(name, ...inputs.map(of));
    if ((name === "*" || name === "/") && !b.axis) return tape.apply(name, of(a), b);
    if (name !== "*") return undefined;
    if (!a.axis) return tape.apply(name, a, of(b));
    if (a !== b) return undefined;
    const isScaled = (a.name === "*" || a.name === "/") && !a.inputs[1].axis;
    return isScaled ? tape.apply(a.name, of(square(a.inputs[0])), square(a.inputs[1])) : shrunkSquares(a, axis, tape);
  };
  const visit = (step: Step, depth: number): Step => {
    if (!step.axis) return tape.apply("*", step, tape.constant(axis.length));
    const isOpen = !step.isConstant && depth < DEEPEST;
    const result =
      known.get(step) ?? (isOpen ? (simplify(step, depth) ?? sumOf?.(step)) : undefined) ?? tape.apply("sum", step);
    known.set(step, result);
    return result;
  };
  return visit(root, 0);
}
