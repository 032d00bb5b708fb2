/** A field's name, or without a map a table and an address. */
type Key = string;

interface Given {
  at: number;
  /** The shortest time between two of its values, and that with no deploy between them. */
  gapMs: number;
  runningGapMs: number;
}

/**
 * How old a slave's values are. While it answers, any values are fresh ones. Once it has fallen silent only a reading
 * is, so that a constant cannot bring the old readings back.
 */
export class Freshness {
  private freshAt = performance.now();
  /** Kept without `staleMs` too, since a deploy may set that. */
  private readonly fields = new Map<Key, Given>();
  private readonly sinceDeploy = new Set<Key>();

  get ageMs(): number {
    return performance.now() - this.freshAt;
  }

  /** Notes one message's fields, and says whether they restart `staleMs`. */
  given(keys: Key[], staleMs: number): boolean {
    const { fields, sinceDeploy } = this;
    const now = performance.now();
    if (staleMs > 0 && now - this.freshAt >= staleMs && !this.hasReading(keys, staleMs)) return false;
    for (const key of new Set(keys)) {
      const given = fields.get(key) ?? { at: -Infinity, gapMs: Infinity, runningGapMs: Infinity };
      given.gapMs = Math.min(given.gapMs, now - given.at);
      if (sinceDeploy.has(key)) given.runningGapMs = Math.min(given.runningGapMs, now - given.at);
      given.at = now;
      fields.set(key, given);
      sinceDeploy.add(key);
    }
    this.freshAt = now;
    return true;
  }

  deployed(): void {
    this.sinceDeploy.clear();
  }

  /** For a new map: a field that has lost its value is no longer waited for. */
  keepOnly(kept: Set<Key>): void {
    for (const key of this.fields.keys()) if (!kept.has(key)) this.fields.delete(key);
  }

  /** Two quick deploys give a constant twice as well, so that counts only where no field came twice by itself. */
  private hasReading(keys: Key[], staleMs: number): boolean {
    const all = [...this.fields.values()];
    const gap = (['runningGapMs', 'gapMs'] as const).find((kind) => all.some((given) => given[kind] < staleMs));
    return !gap || keys.some((key) => (this.fields.get(key)?.[gap] ?? Infinity) < staleMs);
  }
}
