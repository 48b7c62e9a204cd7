/** A fix is a change to a spec, as a JSON merge patch (RFC 7386). */

export type Fix = Record<string, unknown>;

function isObject(value: unknown): value is Fix {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function withFix<Target extends object>(target: Target, fix: Fix): Target {
  const merged = new Map<string, unknown>(Object.entries(target));
  for (const [key, value] of Object.entries(fix)) {
    const present = merged.get(key);
    if (value === null) merged.delete(key);
    else merged.set(key, isObject(value) ? withFix(isObject(present) ? present : {}, value) : value);
  }
  return Object.fromEntries(merged) as Target;
}

/** One fix that does the work of two. Unlike `withFix`, it keeps each null, which removes a key. */
export function joined(first: Fix, second: Fix): Fix {
  const merged = new Map(Object.entries(first));
  for (const [key, value] of Object.entries(second)) {
    const present = merged.get(key);
    merged.set(key, isObject(value) && isObject(present) ? joined(present, value) : value);
  }
  return Object.fromEntries(merged);
}
