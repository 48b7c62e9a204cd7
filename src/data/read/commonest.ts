/** Settles by vote what a file writes in more than one way. */

/** The item of greatest total weight, and the earliest of those that tie. */
export function commonest<Item>(items: readonly Item[], weights?: ArrayLike<number>): Item | undefined {
  const totals = new Map<Item, number>();
  for (const [index, item] of items.entries()) totals.set(item, (totals.get(item) ?? 0) + (weights?.[index] ?? 1));
  let best: [Item, number] | undefined;
  for (const entry of totals) if (!best || entry[1] > best[1]) best = entry;
  return best?.[0];
}
