import type { Pacing } from '../poll/pacing';
import type { StatusSnapshot } from '../poll/status-snapshot';

/** The slowest pace at which a transmitter that the far end has stopped is looked at. */
const STALLED_MS = 10;

/**
 * How far the transmitter has got, in words since it was opened. It goes by the FIFO level alone, since that cannot
 * be missed as a flag can: a word has left when the next has started, or a word time after it started itself.
 */
export class TxProgress {
  loaded = 0;
  finished = 0;
  private started = 0;
  /** The latest time at which word number `started` can have begun. */
  private startedAt = 0;
  private movedAt = 0;
  private lookedAt = 0;

  constructor(private readonly uart: { readonly pacing: Pacing; readonly holdMs: number }) {}

  /** Never below the true level. */
  get level(): number {
    return this.loaded - this.started;
  }

  get idle(): boolean {
    return this.finished === this.loaded;
  }

  /** For how long words have been waiting with none leaving. */
  get stalledMs(): number {
    return this.level ? this.lookedAt - this.movedAt : 0;
  }

  add(words: number, now: number): void {
    if (!this.level) this.movedAt = now;
    this.loaded += words;
    this.lookedAt = now;
  }

  /** The transmitter has been held until `time` on purpose. */
  expectFrom(time: number): void {
    this.movedAt = time;
  }

  observe(snapshot: StatusSnapshot): void {
    this.lookedAt = snapshot.after;
    if (snapshot.txHigh < this.level) {
      this.started = this.loaded - snapshot.txHigh;
      this.startedAt = this.movedAt = snapshot.after;
    }
    this.finished = Math.max(this.finished, snapshot.before >= this.releasedAt ? this.started : this.started - 1);
  }

  /** When to look again for the level to be down to `level`. */
  whenLevel(level: number): number {
    const dueMs = (this.level - level) * this.uart.pacing.wordMs;
    return this.lookedAt + (dueMs > 0 ? Math.max(dueMs, Math.min(this.stalledMs / 2, STALLED_MS)) : 0);
  }

  /** When to look again for the first `count` words to have left. */
  whenFinished(count: number): number {
    if (count <= this.finished) return this.lookedAt;
    return count === this.started ? this.releasedAt : this.whenLevel(this.loaded - count);
  }

  /** The latest time at which the last of `count` finished words can have ended. */
  endOf(count: number): number {
    return this.startedAt + (count === this.started ? this.uart.pacing.wordMs : 0);
  }

  /** The FIFO has been emptied, though a word may still be on its way. */
  clear(): void {
    this.started = this.finished = this.loaded;
  }

  private get releasedAt(): number {
    return this.startedAt + this.uart.pacing.wordMs + this.uart.holdMs;
  }
}
