import type { Received } from '../driver';
import type { Line } from './exchange';

/** Late bytes prolong a rest, but a line that never stops talking must not hold requests up for ever. */
const LONGEST_REST = 10;

/** The quiet time that a line keeps after a transaction. */
export class Rest {
  /** No request begins before then. */
  until = 0;
  /** Nothing at all is sent before then; 0 once it has passed. */
  freeAt = 0;
  private ms = 0;
  private limit = 0;

  constructor(private readonly line: Line) {}

  /** With `gapMs`, writes keep the rest too, and that gap after the last word. Everything keeps the port's pause. */
  begin(restMs: number, gapMs?: number): void {
    const { activeAt, config } = this.line;
    const now = this.line.now();
    this.ms = restMs;
    this.until = restMs ? now + restMs : 0;
    this.limit = now + LONGEST_REST * restMs;
    if (gapMs !== undefined) this.freeAt = Math.max(this.until, activeAt + gapMs, now);
    if (config.pauseMs) this.freeAt = Math.max(this.freeAt, activeAt + config.pauseMs);
  }

  received({ lastAt }: Received): void {
    if (lastAt >= this.until + this.line.wordMs) return;
    this.until = Math.min(Math.max(this.until, lastAt + this.ms), this.limit);
  }

  heard(time: number): void {
    if (time >= this.freeAt) this.freeAt = 0;
  }
}
