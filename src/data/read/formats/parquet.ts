/** Reads a Parquet file's flat columns. */
import { type Compressors, type FileMetaData, parquetMetadata, parquetRead, parquetSchema } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { quoteSome } from "../../../spec/errors.js";
import { checkLimit, type Limits, MEGABYTE } from "../../../spec/limits.js";
import type { Cell, Frame } from "../cells.js";
import { arrowTypes } from "./arrow-types.js";
import { damagedFile } from "./foreign.js";
import { conversionOf, isReadRaw } from "./parquet-cells.js";
import { checkSize, type TypedColumn, typedFrame } from "./typed-columns.js";
import { UNPACKED } from "./unpack.js";

/** The name under which pandas stores an index that has none. */
const UNNAMED = /^__index_level_\d+__$/;

export async function parquetFrame(bytes: Uint8Array, limits: Limits): Promise<Frame> {
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file, { geoparquet: false });
  const fields = parquetSchema(metadata).children;
  const flat = fields.filter(({ children, element }) => !children.length && element.repetition_type !== "REPEATED");
  const rows = Number(metadata.num_rows);
  checkSize(rows, flat.length, limits);

  const stated = metadata.row_groups
    .flatMap((group) => group.columns)
    .filter(({ meta_data: chunk }) => chunk?.path_in_schema.length === 1);
  const size = stated.reduce(
    (total, { meta_data: chunk }) =>
      total + (chunk?.codec === "UNCOMPRESSED" ? 0 : Number(chunk?.total_uncompressed_size)),
    0,
  );
  checkLimit(limits, "uploadMegabytes", size / MEGABYTE, UNPACKED);

  const codecs = counting(limits);
  const arrow = arrowTypes(metadata);
  const schema = metadata.schema.map((element) =>
    isReadRaw(element) ? { ...element, converted_type: undefined, logical_type: undefined } : element,
  );
  const columns: TypedColumn[] = [];
  for (const { element } of flat) {
    const values = await readColumn(file, { ...metadata, schema }, element.name, codecs);
    if (values.length !== rows) throw damagedFile("Parquet", `a column has ${values.length} of its ${rows} rows`);
    const { convert, corrected } = conversionOf(element, values, arrow.get(element.name));
    const cellAt = (row: number): Cell =>
      values[row] === null || values[row] === undefined ? "" : convert(values[row]);
    columns.push({ name: UNNAMED.test(element.name) ? "" : element.name, cellAt, corrected });
  }
  columns.sort((a, b) => Number(b.name === "") - Number(a.name === ""));

  const nested = fields.filter((field) => !flat.includes(field)).map(({ element }) => element.name);
  const message = `Columns of lists or records were left out: ${quoteSome(nested)}. Flatten them to use them.`;
  return {
    ...typedFrame(columns, rows, limits),
    ...(nested.length > 0 && { warnings: [{ code: "nested_columns", message }] }),
  };
}

async function readColumn(
  file: ArrayBuffer,
  metadata: FileMetaData,
  name: string,
  compressors: Compressors,
): Promise<unknown[]> {
  const values: unknown[] = [];
  await parquetRead({
    file,
    metadata,
    compressors,
    utf8: false,
    columns: [name],
    onChunk: ({ columnData, rowStart }): void => {
      for (let at = 0; at < columnData.length; at++) values[rowStart + at] = columnData[at];
    },
  });
  return values;
}

/** Codecs that count each page against the limit before they unpack it. */
function counting(limits: Limits): Compressors {
  let size = 0;
  const counted = Object.entries(compressors).map(([codec, unpack]) => [
    codec,
    (page: Uint8Array, length: number): Uint8Array => {
      size += Math.max(0, length);
      checkLimit(limits, "uploadMegabytes", size / MEGABYTE, UNPACKED);
      return unpack(page, length);
    },
  ]);
  return Object.fromEntries(counted);
}
