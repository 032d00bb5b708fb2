import type { Received } from '../../../common';
import { ReplyReader } from '../../framing';
import { EXCEPTION_BIT, fitsRequest, isRead, usualReplyLength } from '../../pdu';
import type { Asked } from './reply-spans';
import type { UnitHealth } from './unit-health';

/** Tries of one request that got no reply, which may still come. */
interface Owed {
  request: Buffer;
  /** The unit that is expected to answer, which is another than the one asked for some devices. */
  unit: number;
  count: number;
  lateMs: number;
  until: number;
  /** Something was written since, so this reply is wrong even for the same request. */
  outdated: boolean;
  /** A raw writer asked. */
  raw: boolean;
}

/** Whether the request on the line would take a reply of this unit and function code. */
export type Awaits = (unit: number, fc: number) => boolean;

const functionOf = (frame: Buffer) => frame[1] & ~EXCEPTION_BIT;
const isSame = (owed: Owed, request: Buffer) => !owed.outdated && owed.request.equals(request);

/** Whether the normal reply to one request could pass for the other's. A read's has a size, and a write's an address. */
function repliesAlike(a: Buffer, b: Buffer): boolean {
  if (a[1] === 15 || a[1] === 16) return a.subarray(2, 6).equals(b.subarray(2, 6));
  if (a[1] === 5 || a[1] === 6 || a[1] === 22) return a.subarray(2, -2).equals(b.subarray(2, -2));
  return usualReplyLength(a.subarray(1, -2)) === usualReplyLength(b.subarray(1, -2));
}

/** How long after a time-out its reply may still come, unless the UART's `lateMs` says. */
export const usualLateMs = (timeoutMs: number): number => Math.min(Math.max(2 * timeoutMs, 1500), 10_000);

/**
 * The replies that units may still owe. An RTU reply does not name its request, so none that could be one of these
 * may be taken for another request.
 *
 * After one miss, such a request waits until the reply has come or can no longer come. A unit that has missed twice
 * in a row is probably dead, and waiting would only fill the queue. Its requests are sent at once, and what it answers
 * when it comes back is set against what it owes.
 */
export class LateReplies {
  /** Oldest first. */
  private owed: Owed[] = [];
  private readers = new Map<Owed, ReplyReader>();
  /** Who answered last, where that was not the unit asked. */
  private readonly standIns = new Map<number, number>();
  /** The last late reply that was heard. */
  last?: { unit: number; at: number };

  constructor(private readonly units: UnitHealth) {}

  /** Until when the request must wait. A `raw` writer is left to cope with what is owed to itself. */
  waitUntil(request: Buffer, now: number, raw = false): number {
    this.forget(now);
    const unit = this.answererOf(request);
    if (this.units.isSilent(unit)) return 0;
    const others = this.owedBy(unit, request).filter(
      (owed) => !isSame(owed, request) && !(raw && owed.raw) && repliesAlike(owed.request, request),
    );
    return Math.max(0, ...others.map(({ until }) => until));
  }

  /** The requests of nodes whose replies may still come. None while a raw writer may take a reply for its own. */
  owedToNodes(now: number): Asked[] {
    this.forget(now);
    return this.owed.some(({ raw }) => raw) ? [] : [...this.owed];
  }

  /** No reply of this request's unit and function code can still come. */
  forgive(request: Buffer): void {
    const settled = this.owedBy(this.answererOf(request), request);
    this.owed = this.owed.filter((owed) => !settled.includes(owed));
  }

  owesLike(request: Buffer): boolean {
    return this.owedBy(this.answererOf(request), request).length > 0;
  }

  sending(request: Buffer): void {
    this.readers.clear();
    if (isRead(request.subarray(1))) return;
    for (const owed of this.owed) {
      if (request[0] === 0 || owed.request[0] === request[0]) owed.outdated ||= !owed.request.equals(request);
    }
  }

  missed(request: Buffer, now: number, lateMs: number, raw = false): void {
    if (!lateMs) return;
    const unit = this.answererOf(request);
    this.units.missed(unit);
    const newest = this.owedBy(unit, request).at(-1);
    if (newest && isSame(newest, request)) Object.assign(newest, { count: newest.count + 1, until: now + lateMs });
    else this.owed.push({ request, unit, count: 1, lateMs, until: now + lateMs, outdated: false, raw });
  }

  /**
   * Whether a frame that looks like the reply to `request`, which is on the line, may answer another.
   * With `strict`, an equal request before it is another too.
   */
  isLate(frame: Buffer, request: Buffer, now: number, strict = false): boolean {
    this.units.heard(frame[0]);
    const owed = this.owedBy(frame[0], frame);
    const fitting = owed.filter((each) => fitsRequest(each.request, frame));
    const suspects = fitting.length || fitsRequest(request, frame) ? fitting : owed;
    if (suspects.some((each) => !isSame(each, request) || (strict && each.request !== request))) {
      this.settle(suspects[0], now);
      return true;
    }
    // It is a right answer whichever try it is for, but the latest try's may then be still to come.
    for (const each of suspects) each.until = now + each.lateMs;
    if (frame[0] === request[0]) this.standIns.delete(request[0]);
    else this.standIns.set(request[0], frame[0]);
    return false;
  }

  /** Finds late replies in what arrives. Those that `isLate` will be asked about are left to it. */
  received({ bytes, firstAt, lastAt }: Received, awaits: Awaits): void {
    this.forget(firstAt);
    for (const owed of this.owed) {
      if (awaits(owed.unit, functionOf(owed.request))) continue;
      const reader =
        this.readers.get(owed) ?? new ReplyReader(owed.request, { anyUnit: owed.unit !== owed.request[0] });
      this.readers.set(owed, reader);
      const outcome = reader.push(bytes, false);
      if (outcome) this.readers.delete(owed);
      if (outcome?.ok && reader.frame?.[0] === owed.unit && fitsRequest(owed.request, reader.frame)) {
        return this.settle(owed, lastAt);
      }
    }
  }

  private settle(owed: Owed, now: number): void {
    const { unit } = owed;
    this.last = { unit, at: now };
    this.units.heard(unit);
    this.readers.clear();
    owed.count--;
    this.owed = this.owed.filter(({ count }) => count > 0);
    // A device that serves requests in turn begins on the next one only now.
    for (const each of this.owed) if (each.unit === unit) each.until = Math.max(each.until, now + each.lateMs);
  }

  private forget(now: number): void {
    if (!this.owed.some(({ until }) => until <= now)) return;
    this.owed = this.owed.filter(({ until }) => until > now);
    this.readers = new Map([...this.readers].filter(([{ until }]) => until > now));
  }

  private answererOf(request: Buffer): number {
    return this.standIns.get(request[0]) ?? request[0];
  }

  private owedBy(unit: number, like: Buffer): Owed[] {
    return this.owed.filter((owed) => owed.unit === unit && functionOf(owed.request) === functionOf(like));
  }
}
