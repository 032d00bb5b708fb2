export interface OnceOptions {
  /** A key is new again after this long. Without it, never. */
  againMs?: number;
  /** How many keys are remembered, by default 100. While that many are, no other is new: texts may quote endless input. */
  most?: number;
  /** Only the last key is remembered, so each change is news. */
  lastOnly?: boolean;
  now?: () => number;
}

/** For a line's trouble that comes and goes. */
export const RECURRING: OnceOptions = { againMs: 600_000, most: 2048 };
/** For faults and warnings of which each return is news, though not every one of a burst. */
export const BURSTS: OnceOptions = { againMs: 10_000 };
/** For the text of a state, which is logged whenever it changes. */
export const CHANGES: OnceOptions = { lastOnly: true };

/** Says whether something is news, so that a fault which repeats cannot fill an SD card with its log. */
export class Once {
  /** Oldest first. */
  private readonly seenAt = new Map<string | number, number>();

  constructor(private readonly options: OnceOptions = {}) {}

  first(key: string | number = ''): boolean {
    const { againMs = Infinity, most = 100, lastOnly, now = () => performance.now() } = this.options;
    const time = now();
    if (lastOnly && !this.seenAt.has(key)) this.clear();
    for (const [old, at] of this.seenAt) {
      if (time - at < againMs) break;
      this.seenAt.delete(old);
    }
    if (this.seenAt.has(key) || this.seenAt.size >= most) return false;
    this.seenAt.set(key, time);
    return true;
  }

  clear(): void {
    this.seenAt.clear();
  }
}

/** Passes each text on once. Texts that are given the same `key` count as one. No text says that all is well again. */
export function logOnce(
  log: (text: string) => void,
  options?: OnceOptions,
): (text: string | undefined, key?: string | number) => void {
  const once = new Once(options);
  return (text, key = text) => {
    if (!text) once.clear();
    else if (once.first(key)) log(text);
  };
}
