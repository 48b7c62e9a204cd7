/** Gives every column a name of its own. */

/** An empty name becomes V1, V2, ... by position, and repeats become x, x.1, x.2. No given name is displaced. */
export function uniqueNames(given: readonly string[]): string[] {
  const taken = new Set(given);
  const nextSuffix = new Map<string, number>();
  return given.map((name, position) => {
    const stem = name || `V${position + 1}`;
    let suffix = nextSuffix.get(stem) ?? (name || !taken.has(stem) ? 0 : 1);
    while (suffix > 0 && taken.has(`${stem}.${suffix}`)) suffix++;
    nextSuffix.set(stem, suffix + 1);
    const unique = suffix === 0 ? stem : `${stem}.${suffix}`;
    taken.add(unique);
    return unique;
  });
}
