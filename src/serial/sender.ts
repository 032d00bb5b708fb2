import { HELD_BREAK_MS, Max3109Error, Queue, type Transmission } from '../common';
import type { OsPort } from './os-port';

/** Any Modbus frame goes to the system in one write, so that no late wake-up can put a gap into it. */
const MOST_AT_ONCE = 1024;
/** How far ahead of the wire it writes. What it has not written yet can still be withdrawn. */
const AHEAD_MS = 50;
const POLL_MS = 2;
/** Flow control can hold a message for hours, which needs no close watch. */
const HELD_POLL_MS = 20;

export interface SenderLine {
  readonly wordMs: number;
  /** How long the line is high after a break. */
  readonly markMs: number;
  /** A message begins to leave. What this gives is called when it has ended, in either way. */
  leaving(message: Transmission): (outcome: number | Max3109Error) => void;
}

interface Item {
  message: Transmission;
  breaks: boolean;
  written: number;
  /** Once it is all written: when it has left at the earliest, and how many bytes had been written by its end. */
  endAt: number;
  total: number;
  ended?: (outcome: number | Max3109Error) => void;
}

/** Writes messages to a port. No system says when an adapter's last bit has left, so that is worked out from the rate. */
export class Sender {
  /** When all that has been written has left, at the earliest. */
  freeAt = -Infinity;
  wakeAt = Infinity;
  private readonly waiting = new Queue<Item>();
  private readonly written = new Queue<Item>();
  private total = 0;
  private left = 0;
  private movedAt = 0;
  private breakUntil?: number;
  private pausedUntil = 0;

  constructor(private readonly line: SenderLine) {}

  get size(): number {
    return this.waiting.size + this.written.size;
  }

  /** A frame that awaits a reply is leaving, and is not overdue. */
  asksUntil(now: number): boolean {
    const item = this.written.first;
    return item?.message.confirmed === true && now < item.endAt;
  }

  heldMs(now: number): number {
    return this.size && this.breakUntil === undefined ? Math.max(0, now - Math.max(this.movedAt, this.freeAt)) : 0;
  }

  send(message: Transmission, now: number): void {
    if (!this.size) this.movedAt = now;
    this.waiting.push({ message, breaks: !!message.breakMs, written: 0, endAt: Infinity, total: 0 });
    this.wakeAt = 0;
  }

  step(port: OsPort, now: number): void {
    this.wakeAt = Infinity;
    if (!this.size) return;
    this.finish(port, now);
    const pollAt = now + (this.heldMs(now) > AHEAD_MS ? HELD_POLL_MS : POLL_MS);
    const writeAt = this.write(port, now) ?? pollAt;
    const endAt = this.written.first?.endAt ?? Infinity;
    this.wakeAt = Math.min(this.wakeAt, writeAt, endAt > now ? endAt : pollAt);
  }

  /** Fails the messages that pass `test`. What the system has of them is discarded too, unless it has others'. */
  recall(port: OsPort | undefined, test: (message: Transmission) => boolean, reason: Max3109Error): void {
    const drain = (queue: Queue<Item>) => Array.from({ length: queue.size }, () => queue.shift() as Item);
    const [written, waiting] = [drain(this.written), drain(this.waiting)];
    const failed = new Set([...written, ...waiting].filter(({ message }) => test(message)));
    for (const item of written) if (!failed.has(item)) this.written.push(item);
    for (const item of waiting) if (!failed.has(item)) this.waiting.push(item);
    const endsBreak = this.breakUntil !== undefined && failed.has(waiting[0]);
    const begun = [...written, ...waiting.filter((item) => item.written)];
    const discards = begun.length > 0 && begun.every((item) => failed.has(item));
    if (endsBreak) this.breakUntil = undefined;
    if (discards) this.freeAt = -Infinity;
    try {
      if (endsBreak) port?.setBreak(false);
      if (discards) port?.discardOutput();
    } catch {
      // The port has gone, which its next read shows.
    }
    this.wakeAt = 0;
    for (const item of failed) this.end(item, reason);
  }

  private finish(port: OsPort, now: number): void {
    const left = this.total - port.unsent();
    if (left > this.left) this.movedAt = now;
    this.left = left;
    for (let item; (item = this.written.first) && item.endAt <= now && item.total <= left;) {
      this.written.shift();
      this.end(item, now);
    }
  }

  /** Gives when it can go on, if it knows. */
  private write(port: OsPort, now: number): number | undefined {
    const { line } = this;
    for (let item; (item = this.waiting.first);) {
      if (port.busy) return undefined;
      if (item.breaks) return this.written.size ? Infinity : this.sendBreak(port, item, now);
      const writeAt = Math.max(this.pausedUntil, this.freeAt - AHEAD_MS);
      if (now < writeAt) return writeAt;
      const { bytes } = item.message;
      item.ended ??= line.leaving(item.message);
      const part = bytes.subarray(item.written, item.written + MOST_AT_ONCE);
      const taken = part.length && port.write(part);
      item.written += taken;
      this.total += taken;
      if (taken || !part.length) this.freeAt = Math.max(this.freeAt, now) + taken * line.wordMs;
      if (taken < part.length) return undefined;
      if (item.written < bytes.length) continue;
      this.written.push(Object.assign(item, { endAt: this.freeAt, total: this.total }));
      this.waiting.shift();
    }
    return Infinity;
  }

  private sendBreak(port: OsPort, item: Item, now: number): number {
    if (this.breakUntil === undefined) {
      try {
        port.setBreak(true);
      } catch (error) {
        if (!(error instanceof Max3109Error)) throw error;
        this.waiting.shift();
        this.end(item, error);
        return 0;
      }
      this.breakUntil = now + Math.max(item.message.breakMs ?? 0, this.line.wordMs);
    }
    if (now < this.breakUntil) return this.breakUntil;
    if (item.message.breakHeld?.()) return now + HELD_BREAK_MS;
    port.setBreak(false);
    this.breakUntil = undefined;
    item.breaks = false;
    this.movedAt = now;
    return (this.pausedUntil = now + this.line.markMs);
  }

  private end({ message, ended }: Item, outcome: number | Max3109Error): void {
    ended?.(outcome);
    message.done(outcome);
  }
}
