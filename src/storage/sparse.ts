/** A long array that is mostly zero, as its other entries. A wide model's running sums are of this kind. */

export interface Sparse {
  length: number;
  places: Int32Array;
  values: Float64Array;
}

const SHORTEST = 4096;
const LARGEST_SHARE = 1 / 3;

/** Whether an array with so many entries that are not zero is worth storing without the others. */
export function isSparse(length: number, count: number): boolean {
  return length >= SHORTEST && count <= LARGEST_SHARE * length;
}

/** Undefined if little would be saved. */
export function sparseOf(dense: Float64Array): Sparse | undefined {
  const { length } = dense;
  let count = 0;
  for (let i = 0; i < length && isSparse(length, count); i++) if (!Object.is(dense[i], 0)) count++;
  return isSparse(length, count) ? entriesOf(dense, count) : undefined;
}

/** There are at most `most` of them. */
export function entriesOf(dense: Float64Array, most: number = dense.length): Sparse {
  const { length } = dense;
  const [places, values] = [new Int32Array(most), new Float64Array(most)];
  let entry = 0;
  for (let i = 0; i < length; i++) {
    if (Object.is(dense[i], 0)) continue;
    places[entry] = i;
    values[entry++] = dense[i];
  }
  return { length, places: places.subarray(0, entry), values: values.subarray(0, entry) };
}

/** Undefined if the parts do not agree. */
export function denseOf({ length, places, values }: Sparse): Float64Array | undefined {
  if (places?.length !== values?.length || !(length >= 0 && length < 2 ** 31)) return undefined;
  const dense = new Float64Array(length);
  for (let entry = 0; entry < places.length; entry++) {
    if (places[entry] < 0 || places[entry] >= length) return undefined;
    dense[places[entry]] = values[entry];
  }
  return dense;
}
