import { mend, type Suspect } from '../../common';
import {
  answers,
  EXCEPTION_BIT,
  functionOf,
  isPlausibleRequest,
  isReplyLength,
  replyLength,
  usualReplyLength,
} from '../pdu/functions';
import type { Echo } from './echo';
import { type LineFraming, MAX_PDU, type Message } from './framing';
import type { Held } from './held';
import type { Pairing } from './pairing';
import { type Frame, MAX_STRAY } from './pieces';

/** A frame that was found: where it begins, and how many of the held bytes it is made of. */
export interface Found {
  at: number;
  size: number;
  kind: Frame['kind'] | 'echo';
  message?: Message;
  mended?: boolean;
}

/** More copies than this in one frame cannot be mended. */
export const MOST_COPIES = 16;
/** The most bytes that one frame can come as. */
export const longestReceived = (framing: LineFraming): number => MAX_STRAY + framing.sizeOf(MAX_PDU) + MOST_COPIES;

/** Finds frames among the bytes that a receiver holds, by their layouts and checks. It takes none of them. */
export class Finder {
  /** A master's reply begins after this byte, counted from the first that ever came: it came too early to be one. */
  earlyByte = -1;
  /** The held bytes are what this side has sent. */
  own = false;
  private readonly shortest: number;
  readonly longest: number;

  /** @param exact no byte is doubled without a mark */
  constructor(
    protected readonly held: Held,
    protected readonly framing: LineFraming,
    protected readonly pairing: Pairing,
    protected readonly echo: Echo,
    protected readonly exact: boolean,
  ) {
    this.shortest = framing.sizeOf(1);
    this.longest = framing.sizeOf(MAX_PDU);
  }

  /** A frame that needs no silence to vouch for it: at the head, or where the sender last paused. */
  promptFrame(): Found | undefined {
    const { pauses } = this.held;
    return this.frameFrom(0) ?? (pauses.length ? this.frameFrom(pauses[pauses.length - 1]) : undefined);
  }

  /** The whole frame that begins here, unless a likelier one is unfinished. A reply may follow a driver's glitch. */
  private frameFrom(start: number): Found | undefined {
    for (let at = start; at <= start + MAX_STRAY && at + this.shortest <= this.held.length; at++) {
      for (const found of this.readingsAt(at)) {
        const awaited = found.kind === 'reply' || found.kind === 'echo';
        if (at > start && !awaited) continue;
        if (this.isIntact(found, this.held.bytes, at)) return found;
        if (at + found.size <= this.held.length) continue;
        if (awaited || !this.pairing.open) return undefined;
        break;
      }
    }
    return undefined;
  }

  /** The first frame that starts before the last `keep` bytes. One that fills the bytes goes before any in its data. */
  nextFrame(keep: number): Found | undefined {
    const pending = this.held.length;
    const end = pending - Math.max(keep, this.shortest);
    if (end < 0) return undefined;
    const first = this.knownFrameAt(0) ?? this.otherFrame(keep ? 0 : pending) ?? this.mended(pending, true);
    if (first) return first;
    const { unfinishedAt = pending, isUsual } = this.awaitedReply(pending);
    for (let at = 1; at <= end; at++) {
      const known = this.knownFrameAt(at);
      if (!known) continue;
      const inReply = isUsual && at > unfinishedAt && at + known.size < pending - MAX_STRAY;
      if (inReply && !this.starts(pending).includes(at)) continue;
      return this.otherFrame(at) ?? this.mended(at, false) ?? known;
    }
    return keep ? undefined : this.mended(pending, false);
  }

  private knownFrameAt(at: number): Found | undefined {
    for (const found of this.readingsAt(at)) if (this.isIntact(found, this.held.bytes, at)) return found;
    return undefined;
  }

  /** Where a frame that ends by `end` can begin: at the head or at a pause, but for stray bytes. */
  private starts(end: number): number[] {
    const starts: number[] = [];
    for (const start of [0, ...this.held.pauses]) {
      for (let at = Math.max(start, (starts.at(-1) ?? -1) + 1); at <= start + MAX_STRAY; at++) starts.push(at);
    }
    return starts.filter((at) => at + this.shortest <= end);
  }

  /**
   * A frame of an unknown function code or of a wrong size. Only its check vouches for it, so it must also begin where
   * a frame can, or as the awaited reply does, and end at `end`, which is a silence or another frame.
   */
  private otherFrame(end: number): Found | undefined {
    const { framing, pairing } = this;
    const { bytes } = this.held;
    const starts = this.starts(end);
    for (let at = Math.max(0, end - this.longest - MAX_STRAY); at + this.shortest <= end; at++) {
      const isStart = starts.includes(at);
      if (!isStart && !pairing.open) continue;
      const head = framing.peek(bytes, at);
      const open = this.openAt(at);
      const isReply = open !== undefined && pairing.addresses(open, head) && replyLength(head.pdu) === undefined;
      if (!(isStart || isReply) || head.pdu[0] === 0 || head.pdu[0] & EXCEPTION_BIT) continue;
      if (this.knownFrameAt(at) ?? this.knownFrameAt(at + 1) ?? this.knownFrameAt(at + MAX_STRAY)) continue;
      for (let to = end; to >= end - MAX_STRAY; to--) {
        const message = framing.decode(bytes.subarray(at, to));
        if (message) return { at, size: to - at, kind: isReply ? 'reply' : 'request', message };
      }
    }
    return undefined;
  }

  /**
   * The frame before `end` without the bytes that erratum E2 has doubled, if its check shows which they are. Where
   * the bus is too slow to have `marked` them, any one pair of equal bytes may be it, and the frame must reach `end`.
   */
  private mended(end: number, marked: boolean): Found | undefined {
    const { held, framing } = this;
    if (held.doubled(0, end).length > 0 !== marked || (!marked && (this.exact || this.own))) return undefined;
    for (const at of this.starts(end)) {
      const bytes = held.bytes.subarray(at, Math.min(end, at + this.longest + MOST_COPIES));
      const open = this.openAt(at);
      const head = framing.peek(bytes, 0);
      const addressed = open !== undefined && this.pairing.addresses(open, head);
      if (!(addressed || functionOf(head.pdu)) || (!marked && at + bytes.length < end)) continue;
      const suspects = marked ? held.doubled(at, at + bytes.length) : equalNeighbours(bytes);
      const judge = ({ buffer, byteOffset, length }: Uint8Array) =>
        this.soundFrame(Buffer.from(buffer, byteOffset, length), at, marked ? 0 : length - MAX_STRAY);
      const result = mend(bytes, suspects, 16, (tried) => judge(tried)?.size);
      const found = result && judge(result.frame);
      if (found) return { ...found, size: result.used, mended: true };
    }
    return undefined;
  }

  /** The frame that a try at mending begins with. Each try may pass by chance, so only what was to be expected counts. */
  private soundFrame(tried: Buffer, at: number, leastSize: number): Found | undefined {
    const open = this.openAt(at);
    const head = this.framing.peek(tried, 0);
    const readings = this.readingsAt(at, tried, 0);
    if (open && this.pairing.addresses(open, head) && replyLength(head.pdu) === undefined) {
      readings.push({ at, size: tried.length, kind: 'reply' });
    }
    return readings.find((found) => {
      if (found.size < leastSize || (found.kind === 'request' && !isPlausibleRequest(head.pdu))) return false;
      if (!this.isIntact(found, tried, 0)) return false;
      return found.kind !== 'reply' || (!!open && !!found.message && answers(open.request.pdu, found.message.pdu));
    });
  }

  /** How the held bytes at a position may be read, likeliest first. A try at mending them stands in `bytes`. */
  readingsAt(at: number, bytes = this.held.bytes, from = at): Found[] {
    const { framing } = this;
    const found: Found[] = [];
    if (from >= bytes.length) return found;
    const echoSize = this.echo.sizeAt(at, bytes, from);
    if (echoSize) found.push({ at, size: echoSize, kind: 'echo', message: undefined });
    for (const { kind, length } of this.pairing.readings(framing.peek(bytes, from), this.openAt(at))) {
      if (length <= MAX_PDU) found.push({ at, size: framing.sizeOf(length), kind, message: undefined });
    }
    return found;
  }

  /** Also notes the frame's message in `found`. */
  private isIntact(found: Found, bytes: Buffer, from: number): boolean {
    if (from + found.size > bytes.length) return false;
    const frame = bytes.subarray(from, from + found.size);
    if (found.kind === 'echo') return this.echo.is(frame);
    found.message = this.framing.decode(frame);
    return found.message !== undefined;
  }

  /** The request that a frame at this position may answer. */
  protected openAt(at: number) {
    const { pairing } = this;
    if (!pairing.open || this.held.passed + at <= this.earlyByte) return undefined;
    return pairing.openAfter(at && this.held.noiseIn(at));
  }

  /** What the bytes before `end`, in which no frame was found, hold of the awaited reply: all of it, or its start. */
  awaitedReply(end: number): { damaged?: Buffer; unfinishedAt?: number; isUsual?: boolean } {
    const { framing, pairing, held, echo } = this;
    let unusualAt: number | undefined;
    for (let at = 0; at < end && pairing.open; at++) {
      const head = framing.peek(held.bytes, at);
      const open = pairing.addresses(pairing.open, head) && this.openAt(at);
      if (!open) continue;
      const length = replyLength(head.pdu) ?? usualReplyLength(open.request.pdu);
      const isUsual =
        length > 0 &&
        (head.pdu.length < 2 || !!(head.pdu[0] & EXCEPTION_BIT) || isReplyLength(open.request.pdu, length));
      const to = at + framing.sizeOf(length || MAX_PDU);
      if (length > MAX_PDU) continue;
      if (to > end && isUsual) return { unfinishedAt: Math.min(at, unusualAt ?? at), isUsual: unusualAt === undefined };
      if (to > end) unusualAt ??= at;
      // Early bytes may be a damaged echo, with the reply still to come.
      else if (isUsual && !echo.isEarly(held.chunkTimeAt(at))) return { damaged: held.bytes.subarray(at, to) };
    }
    return { unfinishedAt: unusualAt };
  }
}

export function equalNeighbours(bytes: Buffer): Suspect[] {
  const suspects: Suspect[] = [];
  for (let at = 0; at + 1 < bytes.length; at++) {
    const begins = bytes[at] === bytes[at + 1] && (at === 0 || bytes[at] !== bytes[at - 1]);
    if (begins) suspects.push({ from: at, to: at + 2, burst: 0, copies: 1 });
  }
  return suspects;
}
