import type { Received } from '../../../common';
import { type Asked, type Framed, type Message, type ModbusLine, PendingReply, type ReplyResult } from '../../framing';
import { answers, EXCEPTION_BIT, functionOf, isRead, startAlike, usualReplyLength } from '../../pdu';
import type { UnitHealth } from './unit-health';

/** Tries of one request that got no reply, which may still come. */
interface Owed {
  request: Framed;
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

const codeOf = ({ pdu }: Message) => pdu[0] & ~EXCEPTION_BIT;
const isEqual = (a: Message, b: Message) => a.unit === b.unit && a.pdu.equals(b.pdu);
const isSame = (owed: Owed, request: Framed) => !owed.outdated && isEqual(owed.request, request);

/** Whether the normal reply to one request could pass for the other's. A read's has a size, and a write's an address. */
function repliesAlike(a: Buffer, b: Buffer): boolean {
  const { repeats, reply } = functionOf(a) ?? {};
  return repeats && reply ? startAlike(a, b, repeats) : usualReplyLength(a) === usualReplyLength(b);
}

/** How long after a time-out its reply may still come, unless the UART's `lateMs` says. */
export const usualLateMs = (timeoutMs: number): number => Math.min(Math.max(2 * timeoutMs, 1500), 10_000);

/**
 * The replies that units may still owe. A reply does not name its request, so none that could be one of these
 * may be taken for another request.
 *
 * After one miss, such a request waits until the reply has come or can no longer come. A unit that has missed twice
 * in a row is probably dead, and waiting would only fill the queue. Its requests are sent at once, and what it answers
 * when it comes back is set against what it owes.
 */
export class LateReplies {
  /** Oldest first. */
  private owed: Owed[] = [];
  private pending = new Map<Owed, PendingReply>();
  /** Who answered last, where that was not the unit asked. */
  private readonly standIns = new Map<number, number>();
  /** The last late reply that was heard. */
  last?: { unit: number; at: number };

  constructor(
    private readonly line: ModbusLine,
    private readonly units: UnitHealth,
  ) {}

  inherit(earlier: LateReplies): void {
    this.owed = earlier.owed.map((owed) => ({ ...owed }));
  }

  /** Until when the request must wait. A `raw` writer is left to cope with what is owed to itself. */
  waitUntil(request: Framed, now: number, raw = false): number {
    this.forget(now);
    const unit = this.answererOf(request);
    if (this.units.isSilent(unit)) return 0;
    const others = this.owedBy(unit, request).filter(
      (owed) => !isSame(owed, request) && !(raw && owed.raw) && repliesAlike(owed.request.pdu, request.pdu),
    );
    return Math.max(0, ...others.map(({ until }) => until));
  }

  /** The requests of nodes whose replies may still come. None while a raw writer may take a reply for its own. */
  owedToNodes(now: number): Asked[] {
    this.forget(now);
    return this.owed.some(({ raw }) => raw) ? [] : [...this.owed];
  }

  /** No reply of this request's unit and function code can still come. */
  forgive(request: Framed): void {
    const settled = this.owedBy(this.answererOf(request), request);
    this.owed = this.owed.filter((owed) => !settled.includes(owed));
    for (const owed of settled) this.pending.delete(owed);
  }

  owesLike(request: Framed): boolean {
    return this.owedBy(this.answererOf(request), request).length > 0;
  }

  sending(request: Framed): void {
    this.pending.clear();
    if (isRead(request.pdu)) return;
    for (const owed of this.owed) {
      if (request.unit === 0 || owed.request.unit === request.unit) owed.outdated ||= !isEqual(owed.request, request);
    }
  }

  missed(request: Framed, now: number, lateMs: number, raw = false): void {
    if (!lateMs) return;
    const unit = this.answererOf(request);
    this.units.missed(unit);
    const newest = this.owedBy(unit, request).at(-1);
    if (newest && isSame(newest, request)) Object.assign(newest, { count: newest.count + 1, until: now + lateMs });
    else this.owed.push({ request, unit, count: 1, lateMs, until: now + lateMs, outdated: false, raw });
  }

  /**
   * Whether a message that looks like the reply to `request`, which is on the line, may answer another.
   * With `strict`, an equal request before it is another too.
   */
  isLate({ unit, pdu }: Message, request: Framed, now: number, strict = false): boolean {
    this.units.heard(unit);
    const owed = this.owedBy(unit, request);
    const fitting = owed.filter((each) => answers(each.request.pdu, pdu));
    const suspects = fitting.length || answers(request.pdu, pdu) ? fitting : owed;
    if (suspects.some((each) => !isSame(each, request) || (strict && each.request !== request))) {
      this.settle(suspects[0], now);
      return true;
    }
    // It is a right answer whichever try it is for, but the latest try's may then be still to come.
    for (const each of suspects) each.until = now + each.lateMs;
    if (unit === request.unit) this.standIns.delete(request.unit);
    else this.standIns.set(request.unit, unit);
    return false;
  }

  /** Finds late replies in what arrives. Those that `isLate` will be asked about are left to it. */
  received(chunk: Received, awaits: Awaits): void {
    this.forget(chunk.firstAt);
    for (const owed of this.owed) {
      const { request, unit } = owed;
      if (awaits(unit, codeOf(request))) continue;
      const pending =
        this.pending.get(owed) ??
        new PendingReply(this.line, request.bytes, -Infinity, { anyUnit: unit !== request.unit });
      this.pending.set(owed, pending);
      if (this.settles(owed, pending.push(chunk))) return;
    }
  }

  /** A reply behind noise, or one that must be mended, is found only at the silence. */
  heard(time: number): void {
    if (!this.pending.size) return;
    for (const [owed, pending] of this.pending) if (this.settles(owed, pending.heard(time))) return;
  }

  private settles(owed: Owed, result: ReplyResult | undefined): boolean {
    if (result) this.pending.delete(owed);
    if (!result?.ok || result.reply.unit !== owed.unit || !answers(owed.request.pdu, result.reply.pdu)) return false;
    this.settle(owed, result.reply.lastAt);
    return true;
  }

  private settle(owed: Owed, now: number): void {
    const { unit } = owed;
    this.last = { unit, at: now };
    this.units.heard(unit);
    this.pending.clear();
    owed.count--;
    this.owed = this.owed.filter(({ count }) => count > 0);
    // A device that serves requests in turn begins on the next one only now.
    for (const each of this.owed) if (each.unit === unit) each.until = Math.max(each.until, now + each.lateMs);
  }

  private forget(now: number): void {
    if (!this.owed.some(({ until }) => until <= now)) return;
    this.owed = this.owed.filter(({ until }) => until > now);
    this.pending = new Map([...this.pending].filter(([{ until }]) => until > now));
  }

  private answererOf(request: Framed): number {
    return this.standIns.get(request.unit) ?? request.unit;
  }

  private owedBy(unit: number, like: Framed): Owed[] {
    return this.owed.filter((owed) => owed.unit === unit && codeOf(owed.request) === codeOf(like));
  }
}
