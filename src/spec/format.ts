/** How to read a file, and what to make of the cells once it is read. */
import { z } from "zod";

const columnName = z.string().min(1).max(1000);
const columnNames = z.array(columnName);
const cells = z.array(z.union([z.string().max(1000), z.number()])).max(1000);
const cellsByColumn = z.record(columnName, cells);

/** These apply to a stored data set too, in this order, and again to the rows to predict. */
const amendments = {
  notMissing: cellsByColumn.describe('For each column, spellings of a gap, such as "NA", that are levels in it.'),
  missing: z
    .union([cells, cellsByColumn])
    .describe("Further values that stand for a gap: in any column, or by column."),
  units: cellsByColumn.describe("For each column, the units that are typed beside its numbers."),
  tickBoxes: columnNames.describe("Columns in which a gap means no, and a mark means yes."),
  indicators: cellsByColumn.describe("For each column, the values that mean yes. Its other values mean no."),
  logarithms: columnNames.describe("Columns to replace by their natural logarithms, with gaps where there is none."),
  measurements: columnNames.describe("Columns of numbers that are never to be taken for row numbers or identifiers."),
};

export const formatSchema = z
  .strictObject({
    delimiter: z.string().length(1).describe("A space stands for any run of spaces."),
    decimal: z.enum([".", ","]),
    encoding: z.string().max(40),
    header: z.boolean(),
    sheet: z.union([z.string(), z.int().min(1)]),
    orient: z.enum(["columns", "index"]).describe("What the outer keys name in JSON that is an object of objects."),
    dateOrder: z.enum(["dmy", "mdy"]),
    skipRows: z.array(z.int().min(1)).describe("Rows to leave out, counted from the first row of data."),
    ...amendments,
    sums: z
      .record(columnName, columnNames.min(1).max(100))
      .refine((all) => Object.keys(all).length <= 10, "give at most 10 sums")
      .describe("New columns, each the sum of those that it lists."),
  })
  .partial();

export type AmendmentName = keyof typeof amendments;
export const AMENDMENT_NAMES = Object.keys(amendments) as AmendmentName[];
