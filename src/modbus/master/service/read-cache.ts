import { exceptionOf } from '../../pdu';
import type { UnitReply } from '../protocol';

/** Replies kept for each port. At 256 bytes each at most, the oldest gives way. */
export const CACHE_SIZE = 1024;

const keyOf = (request: Buffer) => request.toString('latin1');

/**
 * The latest replies to reads of registers and bits. A write drops them when it is asked for, not when it is sent, so
 * a read that is asked after it queues behind it.
 */
export class ReadCache {
  /** Oldest first. */
  private readonly entries = new Map<string, { unit: number; reply: UnitReply; at: number }>();
  /** Writes asked for so far, by unit. Those to unit 0 concern all. */
  private readonly writes = new Map<number, number>();

  find(request: Buffer, after: number): UnitReply | undefined {
    const entry = this.entries.get(keyOf(request));
    return entry && entry.at > after ? entry.reply : undefined;
  }

  /** Call it when a read is asked for. The function returned keeps its reply, unless a write was asked for since. */
  keeper(request: Buffer): (reply: UnitReply, at: number) => void {
    const [unit, fc] = request;
    const writesBefore = this.writesTo(unit);
    return (reply, at) => {
      if (fc > 4 || exceptionOf(reply.pdu) !== undefined || this.writesTo(unit) !== writesBefore) return;
      const { entries } = this;
      entries.delete(keyOf(request));
      entries.set(keyOf(request), { unit, reply, at });
      if (entries.size > CACHE_SIZE) entries.delete(entries.keys().next().value as string);
    };
  }

  /** Unit 0 stands for any. */
  writing(unit: number): void {
    this.writes.set(unit, (this.writes.get(unit) ?? 0) + 1);
    for (const [key, entry] of this.entries) if (unit === 0 || entry.unit === unit) this.entries.delete(key);
  }

  private writesTo(unit: number): number {
    return (this.writes.get(0) ?? 0) + (this.writes.get(unit) ?? 0);
  }
}
