/** Lists, vectors and matrices, and how they combine element by element. */
import { range } from "../../math/statistics.js";
import type { Axis, Step, Tape } from "../tape/tape.js";

/** A list's items may differ from row to row, which a vector's elements cannot. */
export type Value = Step | Value[];

/** The axis of a vector. */
export interface Elements extends Axis {
  labels: string[];
  /** The column whose values are the labels, if they are not 1 to a size. */
  by?: string;
  /** How many of the labels were fitted. The rest are levels that only the rows to predict have. */
  fitted?: number;
}

/** The axis of a matrix, which is held column by column. */
export interface Grid extends Elements {
  down: Elements;
  across: Elements;
}

export const isElements = (axis: Axis | undefined): axis is Elements => axis !== undefined && "labels" in axis;
export const isGrid = (axis: Axis | undefined): axis is Grid => axis !== undefined && "down" in axis;
export const leavesOf = (value: Value): Step[] => (Array.isArray(value) ? value.flatMap(leavesOf) : [value]);

/** Vectors of one shape share their axis, and so combine. */
const AXES = new WeakMap<object, Map<unknown, Elements>>();

function shared<Shape extends Elements>(owner: object, key: unknown, create: () => Shape): Shape {
  const known = AXES.get(owner) ?? new Map();
  AXES.set(owner, known.set(key, known.get(key) ?? create()));
  return known.get(key);
}

export function axisOfSize(length: number, tape: Tape): Elements {
  const labels = (): string[] => range(length).map((i) => String(i + 1));
  return shared(tape, length, () => ({ description: `each of ${length} elements`, length, labels: labels() }));
}

export function gridOf(down: Elements, across: Elements): Grid {
  return shared(down, across, () => ({
    description: `each of ${down.by === undefined ? down.length : down.description.slice(5)} × ${across.length} elements`,
    length: down.length * across.length,
    labels: across.labels.flatMap((column) => down.labels.map((row) => `${row},${column}`)),
    down,
    across,
  }));
}

export function columnsOf(matrix: Step, { down, across }: Grid, tape: Tape): Step[] {
  return range(across.length).map((j) => tape.slice(matrix, j * down.length, down));
}

/** A vector, or with `down` a matrix, from its columns. */
export function fromColumns(columns: Step[], down: Elements | undefined, tape: Tape): Step {
  const across = axisOfSize(columns.length, tape);
  return tape.concatenate(
    columns.map((step) => ({ step, axis: down })),
    down ? gridOf(down, across) : across,
  );
}

/** A vector's elements, or a matrix's rows. What is `by` a column has a value for each level, as a column has for each row. */
export function itemsOf(value: Value, tape: Tape): Value[] | undefined {
  if (Array.isArray(value)) return value;
  const { axis } = value;
  if (!isElements(axis) || axis.by !== undefined) return undefined;
  if (!isGrid(axis)) return range(axis.length).map((i) => tape.element(value, i));
  const { down, across } = axis;
  if (down.by !== undefined) return columnsOf(value, axis, tape);
  const placesIn = (row: number): Int32Array => new Int32Array(across.length).map((_, j) => j * down.length + row);
  return range(down.length).map((row) => tape.gather(value, { axis: across, indices: placesIn(row) }));
}

/** As one step, unless its items differ from row to row or in their shapes. */
export function stepOf(value: Value, tape: Tape): Step | undefined {
  if (!Array.isArray(value)) return value;
  const items = value.map((item) => stepOf(item, tape));
  const axis = items.find((item) => item?.axis)?.axis;
  if (!items.every((item) => item !== undefined)) return undefined;
  if (!axis) return fromColumns(items, undefined, tape);
  if (!isElements(axis) || isGrid(axis) || items.some((item) => (item.axis ?? axis) !== axis)) return undefined;
  if (axis.by !== undefined) return fromColumns(items, axis, tape);
  const placesIn = (row: number): Int32Array => new Int32Array(axis.length).map((_, j) => j * items.length + row);
  const parts = items.map((step, row) => ({ step, axis, indices: placesIn(row) }));
  return tape.scatter(parts, gridOf(axisOfSize(items.length, tape), axis));
}

/** The value at each place of `axis`, if it has one. A matrix takes a vector along each of its rows, or one for its levels. */
export function spreadOver(value: Value, axis: Axis | undefined, tape: Tape): Step | undefined {
  const step = stepOf(value, tape);
  if (!step?.axis || step.axis === axis) return step;
  if (!isGrid(axis)) return undefined;
  const { down, across, length } = axis;
  const isAcross = step.axis === across;
  if (!isAcross && (step.axis !== down || down.by === undefined)) return undefined;
  const indices = new Int32Array(length).map((_, i) => (isAcross ? Math.floor(i / down.length) : i % down.length));
  return tape.gather(step, { axis, indices });
}

/** Applies a function of steps on one axis. `refuse` is told of two inputs that do not go together. */
export function elementwise(
  inputs: Value[],
  apply: (steps: Step[]) => Step,
  refuse: (one: number, other: number) => never,
  tape: Tape,
): Value {
  const axes = inputs.map((input) => (Array.isArray(input) ? undefined : input.axis));
  const list = inputs.findIndex(Array.isArray);
  const widest = axes.some(isGrid) ? axes.findIndex(isGrid) : list >= 0 ? -1 : Math.max(0, axes.findIndex(Boolean));
  if (widest >= 0) return apply(inputs.map((input, i) => spreadOver(input, axes[widest], tape) ?? refuse(widest, i)));
  const { length } = inputs[list] as Value[];
  const split = inputs.map((input) => itemsOf(input, tape));
  const odd = split.findIndex((items) => items && items.length !== length);
  if (odd >= 0) refuse(list, odd);
  const itemsAt = (k: number): Value[] => inputs.map((input, i) => split[i]?.[k] ?? input);
  return range(length).map((k) => elementwise(itemsAt(k), apply, refuse, tape));
}

/** As a message says it, after the value's text. */
export function shapeOf(value: Value): string {
  if (Array.isArray(value)) return `is a list of ${value.length}`;
  return value.axis ? `has a value for ${value.axis.description}` : "is a single number";
}
