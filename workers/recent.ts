/** A cache of the few things used last, bounded in number, in bytes and in idle time. */
import { MEGABYTE } from "../src/spec/limits.js";

const MOST_ENTRIES = 8;
const MOST_BYTES = 128 * MEGABYTE;
const IDLE_MILLISECONDS = 30_000;

interface Entry<Value> {
  value: Value;
  bytes: number;
  timer: NodeJS.Timeout;
}

export class Recent<Value> {
  /** In order of last use. */
  private readonly entries: Map<string, Entry<Value>> = new Map();

  constructor(private readonly onEvict: (value: Value, bytes: number) => void) {}

  /** Room is made before `make` is called. An entry that is too large for the cache is kept alone. */
  get(key: string, bytes: number, make: () => Value): Value {
    const known = this.find(key);
    if (known !== undefined) return known;
    for (const oldest of this.entries.keys()) if (!this.hasRoomFor(bytes)) this.evict(oldest);
    const value = make();
    this.entries.set(key, { value, bytes, timer: setTimeout(() => this.evict(key), IDLE_MILLISECONDS).unref() });
    return value;
  }

  /** Finding counts as use. */
  find(key: string): Value | undefined {
    const entry = this.entries.get(key);
    if (!entry) return undefined;
    this.entries.delete(key);
    this.entries.set(key, entry);
    entry.timer.refresh();
    return entry.value;
  }

  evict(key: string): void {
    const entry = this.entries.get(key);
    if (!entry) return;
    this.entries.delete(key);
    clearTimeout(entry.timer);
    this.onEvict(entry.value, entry.bytes);
  }

  private hasRoomFor(bytes: number): boolean {
    const held = [...this.entries.values()].reduce((sum, entry) => sum + entry.bytes, 0);
    return this.entries.size < MOST_ENTRIES && held + bytes <= MOST_BYTES;
  }
}
