/** Gives every column a name of its own. */

/** An empty name becomes V1, V2, ... by position, and repeats become x, x.1, x.2. No given name is displaced. */
export function uniqueNames(given: readonly string[]): string[] {
  const taken = new Set(given);
  const unused = new Set(given);
  const lastSuffix = new Map<string, number>();
  return given.map((name, position) => {
    if (name !== "" && unused.delete(name)) return name;
    const stem = name || `V${position + 1}`;
    let suffix = lastSuffix.get(stem) ?? 0;
    let unique = stem;
    while (taken.has(unique)) unique = `${stem}.${++suffix}`;
    lastSuffix.set(stem, suffix);
    taken.add(unique);
    return unique;
  });
}
