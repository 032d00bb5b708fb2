import { isRtuFrame } from '../../framing';
import { isRead } from '../../pdu';
import { LateReplies } from './late-replies';
import { ReadCache } from './read-cache';

/** No device is known to need a longer pause. */
const LONGEST_PAUSE_MS = 1000;

/** What the Modbus transactions on one port have shown, for those that follow. */
export class RtuMemory {
  readonly late = new LateReplies();
  readonly cache = new ReadCache();
  /** Replies that doubled bytes were taken out of. */
  mends = 0;
  /** Whether the line returns what is sent; undefined until a transaction has shown it. */
  echoes?: boolean;
  private repliedAt = -Infinity;
  /** By unit: the shortest time after another reply at which it has taken a request. */
  private readonly shortestPause = new Map<number, number>();

  /** Bytes that are sent as they are may write to a unit too. Unless they are a Modbus request, that could be any. */
  asked(bytes: Buffer): void {
    if (!isRtuFrame(bytes)) this.cache.writing(0);
    else if (!isRead(bytes.subarray(1))) this.cache.writing(bytes[0]);
  }

  pauseAt(now: number): number {
    return now - this.repliedAt;
  }

  answered(unit: number, pauseMs: number, at: number): void {
    this.repliedAt = at;
    this.shortestPause.set(unit, Math.min(pauseMs, this.shortestPause.get(unit) ?? Infinity));
  }

  /** Whether the unit has answered before, but never after a pause nearly as short as this. */
  mayNeedPause(unit: number, pauseMs: number): boolean {
    return pauseMs < LONGEST_PAUSE_MS && (this.shortestPause.get(unit) ?? 0) > 1.5 * pauseMs + 10;
  }
}
