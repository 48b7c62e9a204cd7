/** Spares working the same thing out twice from one table, as the fits of a batch and the trials of advice would. */

/** `anchor` is part of the table. The value goes when that does, or when other inputs come. Nobody may change it. */
type Recall<T> = (anchor: object | undefined, inputs: ArrayLike<unknown>[], make: () => T) => T;

function isSame(one: ArrayLike<unknown>, other: ArrayLike<unknown>): boolean {
  if (one.length !== other.length) return false;
  for (let i = 0; i < one.length; i++) if (one[i] !== other[i]) return false;
  return true;
}

export function remembered<T>(): Recall<T> {
  const last = new WeakMap<object, { inputs: ArrayLike<unknown>[]; value: T }>();
  return (anchor: object | undefined, inputs: ArrayLike<unknown>[], make: () => T): T => {
    const known = anchor && last.get(anchor);
    if (known && inputs.every((input, i) => isSame(input, known.inputs[i]))) return known.value;
    const value = make();
    if (anchor) last.set(anchor, { inputs, value });
    return value;
  };
}
