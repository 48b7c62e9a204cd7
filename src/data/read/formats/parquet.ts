/** Reads a Parquet file's flat columns. */
import {
  type Compressors,
  type FileMetaData,
  parquetMetadata,
  parquetRead,
  parquetSchema,
  type SchemaElement,
  type SchemaTree,
} from "hyparquet";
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
  const isFlat = ({ children, element }: SchemaTree): boolean =>
    !children.length && element.repetition_type !== "REPEATED";
  const flat = fields.filter(isFlat);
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
  const metadataOf = narrowerOf(metadata);
  const columns: TypedColumn[] = [];
  for (const { element } of flat) {
    const values = await readColumn(file, metadataOf(element), element.name, codecs);
    if (values.length !== rows) throw damagedFile("Parquet", `a column has ${values.length} of its ${rows} rows`);
    const { convert, corrected } = conversionOf(element, values, arrow.get(element.name));
    const cellAt = (row: number): Cell =>
      values[row] === null || values[row] === undefined ? "" : convert(values[row]);
    columns.push({ name: UNNAMED.test(element.name) ? "" : element.name, cellAt, corrected });
  }
  columns.sort((a, b) => Number(b.name === "") - Number(a.name === ""));

  const nested = fields.filter((field) => !isFlat(field)).map(({ element }) => element.name);
  const message = `Columns of lists or records were left out: ${quoteSome(nested)}. Flatten them to use them.`;
  return {
    ...typedFrame(columns, rows, limits),
    ...(nested.length > 0 && { warnings: [{ code: "nested_columns", message }] }),
  };
}

/** Gives the metadata of a file that has one column alone, since the library goes through all of it for each that is read. */
function narrowerOf(metadata: FileMetaData): (element: SchemaElement) => FileMetaData {
  const chunks = metadata.row_groups.map(
    ({ columns }) => new Map(columns.map((chunk) => [JSON.stringify(chunk.meta_data?.path_in_schema), chunk])),
  );
  return (element: SchemaElement): FileMetaData => ({
    ...metadata,
    key_value_metadata: undefined,
    schema: [
      { ...metadata.schema[0], num_children: 1 },
      isReadRaw(element) ? { ...element, converted_type: undefined, logical_type: undefined } : element,
    ],
    row_groups: metadata.row_groups.map((group, at) => {
      const chunk = chunks[at].get(JSON.stringify([element.name]));
      return { ...group, columns: chunk ? [chunk] : [] };
    }),
  });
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
