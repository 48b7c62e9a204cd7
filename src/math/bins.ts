/** Bins of about equal size, in which ties stay together. None is so small that it would show a single row. */
import { sum } from "./statistics.js";

const FEWEST_IN_BIN = 5;

export function binsOf<Item>(
  all: Item[],
  most: number,
  key: (item: Item) => number,
  countOf: (item: Item) => number = (): number => 1,
): Item[][] {
  const total = sum(all.map(countOf));
  if (total < FEWEST_IN_BIN) return [];
  const size = total / Math.min(most, Math.floor(total / FEWEST_IN_BIN));
  const sorted = all.toSorted((a, b) => key(a) - key(b));
  const bins: Item[][] = [[]];
  let [seen, inBin] = [0, 0];
  sorted.forEach((each, i) => {
    const isTie = i > 0 && key(each) === key(sorted[i - 1]);
    if (!isTie && seen >= bins.length * size && Math.min(inBin, total - seen) >= FEWEST_IN_BIN) {
      bins.push([]);
      inBin = 0;
    }
    bins[bins.length - 1].push(each);
    seen += countOf(each);
    inBin += countOf(each);
  });
  return bins;
}
