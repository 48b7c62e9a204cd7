/** A long array that is mostly zero, as its other entries. A wide model's running sums are of this kind. */

export interface Sparse {
  length: number;
  places: Int32Array;
  values: Float64Array;
}

const SHORTEST = 4096;
const LARGEST_SHARE = 1 / 3;

/** Undefined if little would be saved. */
export function sparseOf(dense: Float64Array): Sparse | undefined {
  const { length } = dense;
  if (length < SHORTEST) return undefined;
  let count = 0;
  for (let i = 0; i < length && count <= LARGEST_SHARE * length; i++) if (!Object.is(dense[i], 0)) count++;
  if (count > LARGEST_SHARE * length) return undefined;
  const [places, values] = [new Int32Array(count), new Float64Array(count)];
  for (let i = 0, entry = 0; i < length; i++) {
    if (Object.is(dense[i], 0)) continue;
    places[entry] = i;
    values[entry++] = dense[i];
  }
  return { length, places, values };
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
