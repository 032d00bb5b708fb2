/** A field's name, or without a map a table and an address. */
type Key = string;

/**
 * How old a slave's values are. While it answers, any values are fresh ones. Once it has fallen silent only a reading
 * is, so that a constant cannot bring the old readings back.
 */
export class Freshness {
  private freshAt = performance.now();
  private readonly givenAt = new Map<Key, number>();
  /** The fields that were given twice within `staleMs`, while it answered. */
  private readonly readings = new Set<Key>();

  get ageMs(): number {
    return performance.now() - this.freshAt;
  }

  /** Notes one message's fields, and says whether they restart `staleMs`. */
  given(keys: () => Key[], staleMs: number): boolean {
    const { givenAt, readings } = this;
    const now = performance.now();
    const fields = new Set(staleMs ? keys() : []);
    const silent = staleMs > 0 && now - this.freshAt >= staleMs;
    if (silent && readings.size && ![...fields].some((key) => readings.has(key))) return false;
    for (const key of fields) {
      if (now - (givenAt.get(key) ?? -Infinity) < staleMs) readings.add(key);
      givenAt.set(key, now);
    }
    this.freshAt = now;
    return true;
  }

  /** For a new map: a field that has lost its value is no longer waited for. */
  keepOnly(kept: Set<Key>): void {
    for (const key of this.givenAt.keys()) if (!kept.has(key) && this.givenAt.delete(key)) this.readings.delete(key);
  }
}
