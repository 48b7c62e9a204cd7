/** Where an expression is worked out: on some rows of the table, or on the rows that come a few before them. */
import { type Field, readField, refusalOf, UNKNOWN } from "../../../data/field.js";
import { requireReadable } from "../../../data/rows.js";
import type { Column } from "../../../data/table.js";
import { faultIn, type Name, type Tree } from "../../../expression/language/syntax.js";
import type { Axis, Step } from "../../../expression/tape/tape.js";
import { faultAt, quote, quoteSome } from "../../../spec/errors.js";
import type { Context, RowAxis } from "./context.js";
import { NO_ROW } from "./series.js";

const NOT_NEEDED = -2;

export interface Frame {
  axis: Axis;
  rows: Int32Array;
  /** The place of each of those rows, where several share one and must agree. */
  places?: ArrayLike<number>;
  /** Whether what is worked out on a row passes to the rest of its series. */
  isCarried?: boolean;
}

export const frameOf = (axis: RowAxis): Frame => ({ axis, rows: axis.rows });

export class View {
  readonly axis: Axis;
  /** The row that is read for each of the frame's. */
  readonly reads: Int32Array;
  private readonly columns: Map<string, Step> = new Map();

  /** Nothing is needed on the rows of a series before `firstRow`, and what is read there is NaN. */
  constructor(
    private readonly context: Context,
    readonly frame: Frame,
    readonly lag: number = 0,
    private readonly firstRow: number = 0,
    private readonly others: Map<string, View> = new Map(),
  ) {
    this.axis = frame.axis;
    this.reads = frame.rows.map((row) => {
      if (row < 0 || (firstRow > 0 && context.series.positions[row] < firstRow)) return NOT_NEEDED;
      return lag > 0 ? context.series.earlier(row, lag) : row;
    });
    others.set(`${lag} ${firstRow}`, this);
  }

  lagged(rows: number, firstRow: number = 0): View {
    const [lag, first] = [this.lag + rows, Math.max(firstRow, this.firstRow)];
    return this.others.get(`${lag} ${first}`) ?? new View(this.context, this.frame, lag, first, this.others);
  }

  /** 1 where it reads a row, and otherwise 0. */
  get hasRow(): Step {
    const values = new Float64Array(this.axis.length);
    for (const [i, row] of this.reads.entries()) values[this.frame.places?.[i] ?? i] = Number(row >= 0);
    return this.context.tape.column(values, this.axis);
  }

  /** What has a value for each row of the table, on the rows that are read. */
  gather(use: Name, step: Step): Step {
    for (const [i, row] of this.reads.entries())
      if (row === NO_ROW) this.spoil(use, i, `${quote(use.name)} has no value${this.when}.`);
    return this.context.tape.gather(step, { axis: this.axis, indices: this.reads.map((row) => Math.max(0, row)) });
  }

  numbers(use: Name, column: Column): Step {
    const { context, columns, axis } = this;
    const step = columns.get(use.name) ?? context.tape.column(this.read(use, this.asNumber(column)), axis);
    columns.set(use.name, step);
    return step;
  }

  /** A column's value at each place. In rows to predict, a number that a series lacks is NaN, and spoils what it reaches. */
  read(use: Name, field: Field): Float64Array {
    const { context, frame, axis } = this;
    const column = context.column(use.name, "data");
    const [cells, values] = [readField(field, column), new Float64Array(axis.length).fill(Number.NaN)];
    const mayLack = frame.isCarried && context.rowFaults && !field.levels;
    const reason = frame.isCarried ? " The rest of its series depends on that." : "";
    this.reads.forEach((row, i) => {
      if (row === NOT_NEEDED) return;
      const [cell, place] = [cells[row] ?? Number.NaN, frame.places?.[i] ?? i];
      if (cell === UNKNOWN) this.spoil(use, i, refusalOf(field, column, row));
      else if (Number.isNaN(cell)) {
        if (!mayLack) this.spoil(use, i, `Column ${quote(use.name)} has no value${this.when}.${reason}`);
      } else if (!Number.isNaN(values[place]) && values[place] !== cell) {
        throw faultIn(use, `This prior needs one value of ${quote(use.name)} for ${axis.description}.`);
      } else values[place] = cell;
    });
    return values;
  }

  /** Refuses the `i`th of the frame's rows, if it is needed. */
  spoil(tree: Tree, i: number, message: string): void {
    const { context, frame, reads } = this;
    if (reads[i] === NOT_NEEDED) return;
    for (const row of frame.isCarried ? context.series.onFrom(frame.rows[i]) : [frame.rows[i]]) {
      if (context.rowFaults?.has(row) && row !== frame.rows[i]) return;
      context.spoil(tree, row, message);
    }
  }

  private get when(): string {
    return this.lag > 0 ? ` ${this.lag} row${this.lag > 1 ? "s" : ""} earlier` : "";
  }

  /** Text is 0 for its first level and 1 for its second. */
  private asNumber(column: Column): Field {
    const levels = this.context.remember(`levels ${column.name}`, () => {
      requireReadable(column);
      if (column.type !== "text") return [];
      if (column.levels.length === 2) return column.levels;
      const message =
        `Column ${quote(column.name)} is text (${quoteSome(column.levels, 5)}). An expression takes numbers, or text ` +
        `with two values as 0 and 1, so number an outcome's classes from 1. For one effect for each value, give a parameter "by": ${quote(column.name)}.`;
      throw faultAt("invalid_data", "data", message);
    });
    return { name: column.name, ...(levels.length > 0 && { levels }) };
  }
}
