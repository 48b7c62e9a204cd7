/**
 * Sparse lower triangles, by columns. Column j has its entries from starts[j] to starts[j + 1], with rows rising from the
 * diagonal. A factor R holds the reciprocals of its diagonal, since divisions are slow.
 */

/** Below this share of its diagonal entry, a pivot is rounding error. */
const LEAST_PIVOT = 1e-15;

/** The byte offset, in an array of doubles, that the i-th integer of a list names. */
function place(list: usize, i: i32): usize {
  return (load<i32>(list + ((i as usize) << 2)) as usize) << 3;
}

function at(vector: usize, i: i32): usize {
  return vector + ((i as usize) << 3);
}

/** The entry of x in the row of the matrix entry at byte offset p. */
function inRow(x: usize, rows: usize, p: usize): usize {
  return x + ((load<i32>(rows + (p >> 1)) as usize) << 3);
}

function subtract(address: usize, value: f64): void {
  store<f64>(address, load<f64>(address) - value);
}

/**
 * Replaces P by its Cholesky factor. `targets` lists the entry that each multiply-add changes. Returns 0 if P is not
 * positive definite. The failed pivots are then replaced, so that R is still invertible.
 */
export function sparseFactor(entries: usize, starts: usize, targets: usize, floors: usize, size: i32): i32 {
  let isPositive = 1;
  for (let j = 0; j < size; j++) store<f64>(at(floors, j), LEAST_PIVOT * abs(load<f64>(entries + place(starts, j))));
  for (let j = 0, count = 0; j < size; j++) {
    const first = entries + place(starts, j);
    const end = entries + place(starts, j + 1);
    const floor = load<f64>(at(floors, j));
    if (!(load<f64>(first) > floor)) isPositive = 0;
    const reciprocal = 1 / sqrt(max(abs(load<f64>(first)), floor));
    store<f64>(first, reciprocal);
    for (let p = first + 8; p < end; p += 8) store<f64>(p, reciprocal * load<f64>(p));
    for (let q = first + 8; q < end; q += 8) {
      const factor = load<f64>(q);
      for (let p = q; p < end; p += 8) subtract(entries + place(targets, count++), factor * load<f64>(p));
    }
  }
  return isPositive;
}

/** x = R⁻¹ x */
export function sparseSolveLower(x: usize, entries: usize, starts: usize, rows: usize, size: i32): void {
  for (let j = 0; j < size; j++) {
    const first = place(starts, j);
    const solved = load<f64>(at(x, j)) * load<f64>(entries + first);
    store<f64>(at(x, j), solved);
    for (let p = first + 8, end = place(starts, j + 1); p < end; p += 8)
      subtract(inRow(x, rows, p), solved * load<f64>(entries + p));
  }
}

/** x = R⁻ᵀ x */
export function sparseSolveUpper(x: usize, entries: usize, starts: usize, rows: usize, size: i32): void {
  for (let j = size - 1; j >= 0; j--) {
    const first = place(starts, j);
    let rest = load<f64>(at(x, j));
    for (let p = first + 8, end = place(starts, j + 1); p < end; p += 8)
      rest -= load<f64>(entries + p) * load<f64>(inRow(x, rows, p));
    store<f64>(at(x, j), rest * load<f64>(entries + first));
  }
}

/**
 * Fills `slopes` with the gradient, by P's lower triangle, of a function whose gradient by R is −a bᵀ − c dᵀ − diag(R)⁻¹.
 * It is the factorisation in reverse (Smith 1995), from the last of the `count` targets.
 */
export function sparsePullBack(
  slopes: usize,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  entries: usize,
  starts: usize,
  rows: usize,
  targets: usize,
  count: i32,
  size: i32,
): void {
  for (let j = size - 1; j >= 0; j--) {
    const first = place(starts, j);
    const end = place(starts, j + 1);
    const ofB = load<f64>(at(b, j));
    const ofD = load<f64>(at(d, j));
    for (let p = first; p < end; p += 8)
      store<f64>(slopes + p, -load<f64>(inRow(a, rows, p)) * ofB - load<f64>(inRow(c, rows, p)) * ofD);
    for (let q = end - 8; q > first; q -= 8) {
      const factor = load<f64>(entries + q);
      let total = 0.0;
      for (let p = end - 8; p >= q; p -= 8) {
        const slope = load<f64>(slopes + place(targets, --count));
        subtract(slopes + p, slope * factor);
        total += slope * load<f64>(entries + p);
      }
      subtract(slopes + q, total);
    }
    const reciprocal = load<f64>(entries + first);
    let byRoot = load<f64>(slopes + first) - reciprocal;
    for (let p = first + 8; p < end; p += 8) {
      const slope = reciprocal * load<f64>(slopes + p);
      store<f64>(slopes + p, slope);
      byRoot -= slope * load<f64>(entries + p);
    }
    store<f64>(slopes + first, 0.5 * byRoot * reciprocal);
  }
}

/** out[listᵢ] += scale xᵢ */
export function addListed(out: usize, list: usize, x: usize, scale: f64, count: i32): void {
  for (let i = 0; i < count; i++) subtract(out + place(list, i), -scale * load<f64>(at(x, i)));
}

/** Σ y[listᵢ] xᵢ */
export function dotListed(y: usize, list: usize, x: usize, count: i32): f64 {
  let total = 0.0;
  for (let i = 0; i < count; i++) total += load<f64>(y + place(list, i)) * load<f64>(at(x, i));
  return total;
}
