// Between a vector by row and one by group. A factor that is 0 stands for a column of ones.

function cellOf(byGroup: usize, groupOf: usize, row: usize): usize {
  return byGroup + ((load<i32>(groupOf + (row << 2)) as usize) << 3);
}

/** out += scale × factor × byGroup[groupOf] */
export function addByGroup(out: usize, byGroup: usize, groupOf: usize, factor: usize, scale: f64, rows: i32): void {
  const end = rows as usize;
  if (factor) {
    for (let row: usize = 0; row < end; row++) {
      const added = scale * load<f64>(factor + (row << 3)) * load<f64>(inline.always(cellOf(byGroup, groupOf, row)));
      store<f64>(out + (row << 3), load<f64>(out + (row << 3)) + added);
    }
    return;
  }
  const scales = f64x2.splat(scale);
  let row: usize = 0;
  for (; row + 1 < end; row += 2) {
    const first = v128.load64_zero(inline.always(cellOf(byGroup, groupOf, row)));
    const pair = v128.load64_lane(inline.always(cellOf(byGroup, groupOf, row + 1)), first, 1);
    v128.store(out + (row << 3), f64x2.add(v128.load(out + (row << 3)), f64x2.mul(scales, pair)));
  }
  if (row < end)
    store<f64>(
      out + (row << 3),
      load<f64>(out + (row << 3)) + scale * load<f64>(inline.always(cellOf(byGroup, groupOf, row))),
    );
}

/** byGroup[groupOf] += x × one × other. Without `one` there is no `other`. */
export function sumByGroup(byGroup: usize, x: usize, groupOf: usize, one: usize, other: usize, rows: i32): void {
  const end = rows as usize;
  if (!one) {
    for (let row: usize = 0; row < end; row++) {
      const cell = inline.always(cellOf(byGroup, groupOf, row));
      store<f64>(cell, load<f64>(cell) + load<f64>(x + (row << 3)));
    }
    return;
  }
  for (let row: usize = 0; row < end; row++) {
    const cell = inline.always(cellOf(byGroup, groupOf, row));
    const value = load<f64>(x + (row << 3)) * load<f64>(one + (row << 3));
    store<f64>(cell, load<f64>(cell) + (other ? value * load<f64>(other + (row << 3)) : value));
  }
}
