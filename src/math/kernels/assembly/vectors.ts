/** Vector and matrix kernels. A usize is an address; a matrix is a run of columns `stride` bytes apart. */
import { plusProduct, sumLanes } from "./lanes";

export function dot(a: usize, b: usize, length: i32): f64 {
  const end = (length as usize) << 3;
  let first = f64x2.splat(0);
  let second = first;
  let third = first;
  let fourth = first;
  let i: usize = 0;
  for (; i + 64 <= end; i += 64) {
    first = plusProduct<f64>(first, v128.load(a + i), v128.load(b + i));
    second = plusProduct<f64>(second, v128.load(a + i, 16), v128.load(b + i, 16));
    third = plusProduct<f64>(third, v128.load(a + i, 32), v128.load(b + i, 32));
    fourth = plusProduct<f64>(fourth, v128.load(a + i, 48), v128.load(b + i, 48));
  }
  for (; i + 16 <= end; i += 16) first = plusProduct<f64>(first, v128.load(a + i), v128.load(b + i));
  const sum = sumLanes<f64>(f64x2.add(f64x2.add(first, second), f64x2.add(third, fourth)));
  return i < end ? sum + load<f64>(a + i) * load<f64>(b + i) : sum;
}

/** Σ a b w, the same to the last bit when a and b change places. The length is a multiple of 4. */
export function weightedDot(a: usize, b: usize, w: usize, length: i32): f64 {
  let first = f64x2.splat(0);
  let second = first;
  for (let i: usize = 0, end = (length as usize) << 3; i < end; i += 32) {
    first = plusProduct<f64>(first, f64x2.mul(v128.load(a + i), v128.load(b + i)), v128.load(w + i));
    second = plusProduct<f64>(second, f64x2.mul(v128.load(a + i, 16), v128.load(b + i, 16)), v128.load(w + i, 16));
  }
  return sumLanes<f64>(f64x2.add(first, second));
}

/** out = base + scale x */
export function addScaled(out: usize, base: usize, x: usize, scale: f64, length: i32): void {
  const end = (length as usize) << 3;
  const factor = f64x2.splat(scale);
  let i: usize = 0;
  for (; i + 32 <= end; i += 32) {
    v128.store(out + i, plusProduct<f64>(v128.load(base + i), factor, v128.load(x + i)));
    v128.store(out + i, plusProduct<f64>(v128.load(base + i, 16), factor, v128.load(x + i, 16)), 16);
  }
  for (; i < end; i += 8) store<f64>(out + i, load<f64>(base + i) + scale * load<f64>(x + i));
}

/** out = a b, for an even length. */
export function multiply(out: usize, a: usize, b: usize, length: i32): void {
  for (let i: usize = 0, end = (length as usize) << 3; i < end; i += 16) {
    v128.store(out + i, f64x2.mul(v128.load(a + i), v128.load(b + i)));
  }
}

/** The address of the i-th listed column. With no list, the columns are taken in order. */
function columnAt(matrix: usize, stride: usize, list: usize, i: i32): usize {
  return matrix + stride * ((list ? load<i32>(list + ((i as usize) << 2)) : i) as usize);
}

/** The i-th coefficient in every lane, or zero past the last. */
function coefficientAt<T>(values: usize, i: i32, count: i32): v128 {
  return v128.splat<T>((i < count ? load<f64>(values + ((i as usize) << 3)) : 0) as T);
}

/** Four columns go by in each pass, which quarters the traffic on `out`. */
function combineAs<T>(
  out: usize,
  base: usize,
  matrix: usize,
  stride: usize,
  list: usize,
  values: usize,
  count: i32,
  rows: i32,
  isTriangle: bool = false,
): void {
  const end = (rows as usize) * sizeof<T>();
  for (let i: usize = 0; i < end; i += 16) v128.store(out + i, base ? v128.load(base + i) : f64x2.splat(0));
  for (let j = 0; j < count; j += 4) {
    const a = inline.always(columnAt(matrix, stride, list, j));
    const b = inline.always(columnAt(matrix, stride, list, min(j + 1, count - 1)));
    const c = inline.always(columnAt(matrix, stride, list, min(j + 2, count - 1)));
    const d = inline.always(columnAt(matrix, stride, list, min(j + 3, count - 1)));
    const ofA = inline.always(coefficientAt<T>(values, j, count));
    const ofB = inline.always(coefficientAt<T>(values, j + 1, count));
    const ofC = inline.always(coefficientAt<T>(values, j + 2, count));
    const ofD = inline.always(coefficientAt<T>(values, j + 3, count));
    for (let i: usize = isTriangle ? (j as usize) * sizeof<T>() : 0; i < end; i += 16) {
      const left = plusProduct<T>(v128.mul<T>(ofA, v128.load(a + i)), ofB, v128.load(b + i));
      const right = plusProduct<T>(v128.mul<T>(ofC, v128.load(c + i)), ofD, v128.load(d + i));
      v128.store(out + i, v128.add<T>(v128.load(out + i), v128.add<T>(left, right)));
    }
  }
}

function projectAs<T>(
  out: usize,
  matrix: usize,
  stride: usize,
  list: usize,
  count: i32,
  vector: usize,
  rows: i32,
  isTriangle: bool = false,
): void {
  const end = (rows as usize) * sizeof<T>();
  for (let j = 0; j < count; j += 4) {
    const a = inline.always(columnAt(matrix, stride, list, j));
    const b = inline.always(columnAt(matrix, stride, list, min(j + 1, count - 1)));
    const c = inline.always(columnAt(matrix, stride, list, min(j + 2, count - 1)));
    const d = inline.always(columnAt(matrix, stride, list, min(j + 3, count - 1)));
    let onA = f64x2.splat(0);
    let onB = onA;
    let onC = onA;
    let onD = onA;
    for (let i: usize = isTriangle ? (j as usize) * sizeof<T>() : 0; i < end; i += 16) {
      const v = v128.load(vector + i);
      onA = plusProduct<T>(onA, v, v128.load(a + i));
      onB = plusProduct<T>(onB, v, v128.load(b + i));
      onC = plusProduct<T>(onC, v, v128.load(c + i));
      onD = plusProduct<T>(onD, v, v128.load(d + i));
    }
    const at = out + ((j as usize) << 3);
    store<f64>(at, inline.always(sumLanes<T>(onA)));
    if (j + 1 < count) store<f64>(at, inline.always(sumLanes<T>(onB)), 8);
    if (j + 2 < count) store<f64>(at, inline.always(sumLanes<T>(onC)), 16);
    if (j + 3 < count) store<f64>(at, inline.always(sumLanes<T>(onD)), 24);
  }
}

/** out = base + the listed columns times `values`. Rows are rounded up to whole vectors, and `base` may be null. */
export function combine(
  out: usize,
  base: usize,
  matrix: usize,
  stride: usize,
  list: usize,
  values: usize,
  count: i32,
  rows: i32,
): void {
  combineAs<f64>(out, base, matrix, stride, list, values, count, rows);
}

/** As `combine`, with `out`, `base` and the matrix in single precision. */
export function combineSingle(
  out: usize,
  base: usize,
  matrix: usize,
  stride: usize,
  list: usize,
  values: usize,
  count: i32,
  rows: i32,
): void {
  combineAs<f32>(out, base, matrix, stride, list, values, count, rows);
}

/** The dot product of `vector` with each listed column. Rows are rounded up to whole vectors. */
export function project(
  out: usize,
  matrix: usize,
  stride: usize,
  list: usize,
  count: i32,
  vector: usize,
  rows: i32,
): void {
  projectAs<f64>(out, matrix, stride, list, count, vector, rows);
}

/** As `project`, with the matrix and `vector` in single precision. */
export function projectSingle(
  out: usize,
  matrix: usize,
  stride: usize,
  list: usize,
  count: i32,
  vector: usize,
  rows: i32,
): void {
  projectAs<f32>(out, matrix, stride, list, count, vector, rows);
}

/** As `combine`, for all of a square matrix that is zero above its diagonal. */
export function combineTriangle(out: usize, matrix: usize, stride: usize, values: usize, size: i32): void {
  combineAs<f64>(out, 0, matrix, stride, 0, values, size, size, true);
}

/** As `project`, for all of a square matrix that is zero above its diagonal. */
export function projectTriangle(out: usize, matrix: usize, stride: usize, vector: usize, size: i32): void {
  projectAs<f64>(out, matrix, stride, 0, size, vector, size, true);
}

/** out = scale × source[list]. Returns the sum, so that one NaN among them shows. */
export function gather(out: usize, source: usize, list: usize, count: i32, scale: f64): f64 {
  let sum: f64 = 0;
  for (let i: usize = 0; i < (count as usize); i++) {
    const value = scale * load<f64>(source + ((load<i32>(list + (i << 2)) as usize) << 3));
    store<f64>(out + (i << 3), value);
    sum += value;
  }
  return sum;
}

/** Overwrites a row-major matrix's lower triangle with its Cholesky factor. False if it is not positive definite. */
export function cholesky(matrix: usize, size: i32): bool {
  const stride = (size as usize) << 3;
  for (let i = 0; i < size; i++) {
    const row = matrix + stride * i;
    for (let j = 0; j <= i; j++) {
      const above = matrix + stride * j;
      const at = (j as usize) << 3;
      const rest = load<f64>(row + at) - dot(row, above, j);
      if (j === i && !(rest > 0)) return false;
      store<f64>(row + at, j === i ? sqrt(rest) : rest / load<f64>(above + at));
    }
  }
  return true;
}
