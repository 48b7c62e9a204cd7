/** A table's stored form, in which every number is a double. Its hash therefore does not depend on what was packed. */
import { DoublesToWrite, decode, encode } from "../storage/bytes.js";
import { type Table, withPackedColumns } from "./table.js";
import { isPacked, lengthOf, numbersOf } from "./values.js";

export function encodeTable(table: Table): Uint8Array {
  const columns = table.columns.map((column) =>
    column.type !== "text" && isPacked(column.values)
      ? { ...column, values: new DoublesToWrite(lengthOf(column), (out) => numbersOf(column, out)) }
      : column,
  );
  return encode({ ...table, columns });
}

/** Columns that are not packed are views of `stored`. */
export function decodeTable(stored: Uint8Array): Table {
  return withPackedColumns(decode<Table>(stored));
}
