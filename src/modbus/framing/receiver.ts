import { mend, type Suspect } from '../../common';
import type { Chunk } from '../../line/framing';
import {
  answers,
  EXCEPTION_BIT,
  functionOf,
  isCopy,
  isPlausibleRequest,
  isReplyLength,
  mayMirror,
  replyLength,
  requestLength,
  startAlike,
  usualReplyLength,
} from '../pdu/functions';
import { type LineFraming, MAX_PDU, type Message } from './framing';
import { Held, partOf } from './held';
import { type Asking, Pairing } from './pairing';
import { type Frame, MAX_STRAY, type Piece, type Sink } from './pieces';
import { MAX_RTU_FRAME, RTU } from './rtu';

/** What a receiver must know of its line. It looks again for each chunk, since the rate may change. */
export interface ModbusLine {
  /** The time of one character. */
  readonly wordMs: number;
  /** [RTU] */
  readonly framing?: LineFraming;
}

export interface ReceiverOptions {
  /** Whether a unit is one of our own. */
  serves?: (unit: number) => boolean;
  /** A request counts as unanswered at the next request, or after this long. */
  timeoutMs?: number;
  /** Nothing on the way can double a byte without marking it, as on TCP. */
  exact?: boolean;
}

/** The silence that must go before a frame. */
export const gapMs = ({ wordMs, framing = RTU }: ModbusLine): number => framing.gapMs(wordMs);

/** After so long without a byte, a frame has ended: a word may still be under way when the gap has passed. */
export const silenceMs = (line: ModbusLine): number => gapMs(line) + line.wordMs;

/** A frame that was found: where it begins, and how many of the held bytes it is made of. */
interface Found {
  at: number;
  size: number;
  kind: Frame['kind'] | 'echo';
  message?: Message;
  mended?: boolean;
}

/** What this side has sent last, which the line may return. */
interface Sent {
  bytes: Buffer;
  /** Its answer could be a copy of it. */
  mirrors: boolean;
  /** No answer can begin to arrive before then. */
  endAt: number;
  /** When it is known to have left. */
  leftAt: number;
  /** How many bytes had come before it. */
  after: number;
}

/** More copies than this in one frame cannot be mended. */
const MOST_COPIES = 16;
/** The most bytes that one frame can come as. */
export const LONGEST_RECEIVED = MAX_STRAY + MAX_RTU_FRAME + MOST_COPIES;

/**
 * Cuts the bytes of a Modbus line into requests and replies, for every role. It owns silence, stray bytes, the echo
 * of what is sent, and the mending of bytes that the chip has doubled.
 *
 * A frame at the head of the bytes comes out with its last byte. Anything else waits for silence, or for more bytes
 * than a frame can hold, so that a run in a frame's data is not taken for a frame. It holds four frames' worth at most.
 */
export class Receiver {
  /** Whether the line returns what is sent, as last seen. */
  echoes?: boolean;
  /** When the last byte arrived. */
  lastAt = -Infinity;
  /** Bytes are held, and the line has not been found silent since they came. */
  arriving = false;
  private readonly held = new Held();
  private readonly pairing: Pairing;
  private readonly framing: LineFraming;
  private readonly shortest: number;
  private readonly longest: number;
  private sent?: Sent;
  /** A master's reply begins after this many bytes: the next of them came before its request had left. */
  private earlyByte = -1;
  /** The held bytes are this side's own. */
  private own = false;

  constructor(
    private readonly line: ModbusLine,
    private readonly sink: Sink,
    private readonly options: ReceiverOptions = {},
  ) {
    this.framing = line.framing ?? RTU;
    this.shortest = this.framing.sizeOf(1);
    this.longest = this.framing.sizeOf(MAX_PDU);
    this.pairing = new Pairing(sink, options.serves);
  }

  /** Bytes that have not come out yet. */
  get pending(): number {
    return this.held.bytes.length;
  }

  /** From then on the line counts as silent, unless more comes. */
  get silentAt(): number {
    return this.lastAt + silenceMs(this.line);
  }

  /** When `heard` may next give something. */
  get deadline(): number {
    if (this.arriving) return this.silentAt;
    const { open } = this.pairing;
    return open ? open.request.lastAt + (this.options.timeoutMs ?? Infinity) : Infinity;
  }

  /** Bytes still due of a master's usual reply, or else of the frame that is arriving; 0 if it cannot tell. */
  get missing(): number {
    const { pending, framing } = this;
    const { open } = this.pairing;
    if (open?.asking) {
      const usual = usualReplyLength(open.request.pdu);
      const begun = pending && pending - (this.awaitedReply(pending).unfinishedAt ?? pending);
      return usual && Math.max(0, framing.sizeOf(usual) - begun);
    }
    const likeliest = this.arriving ? this.readingsAt(0)[0] : undefined;
    return likeliest ? Math.max(0, likeliest.size - pending) : 0;
  }

  /** A master begins to send this request. From then on only its reply counts as one. */
  ask(bytes: Buffer, startAt: number, asking: Asking = {}): Message {
    const message = this.framing.decode(bytes);
    if (!message) throw new Error('A Modbus request must be one intact frame.');
    const lastAt = startAt + bytes.length * this.line.wordMs;
    const { unit, pdu } = message;
    this.pairing.ask({ kind: 'request', unit, pdu, bytes, firstAt: startAt, lastAt, marks: [], mended: false }, asking);
    this.expectEcho(bytes, lastAt, message);
    return message;
  }

  /** A slave begins to send this reply. */
  answer(bytes: Buffer, startAt: number): void {
    this.expectEcho(bytes, startAt + bytes.length * this.line.wordMs);
  }

  /** The last stop bit of that request or reply has left. */
  left(at: number): void {
    if (this.sent) this.sent.leftAt = at;
  }

  /** Another user of this UART has sent these bytes. They come out as pieces, like those that are received. */
  overheard(chunk: Chunk): void {
    this.flush();
    if (this.pairing.open?.own) this.pairing.close();
    this.sent = undefined;
    this.own = true;
    this.push(chunk);
    this.flush();
    this.own = false;
    this.expectEcho(chunk.bytes, chunk.lastAt);
    this.left(chunk.lastAt);
  }

  push(chunk: Chunk): void {
    const { length } = chunk.bytes;
    if (!length) return;
    const asked = this.pairing.open?.asking !== undefined;
    if (asked && this.sent && chunk.firstAt < this.sent.endAt) this.earlyByte = this.held.passed + this.pending;
    this.lastAt = chunk.lastAt;
    // A loss lies before one of the bytes that it marks. It cannot hide a request from the master itself.
    const losses = asked
      ? []
      : chunk.marks.flatMap(({ error, from, to }) => (error === 'overrun' ? [from, to - 1] : []));
    let from = 0;
    for (const loss of losses.sort((a, b) => a - b)) {
      this.add(chunk, from, loss);
      this.interrupt();
      from = Math.max(from, loss);
    }
    this.add(chunk, from, length);
  }

  /** Everything that had arrived by `time` has been pushed. */
  heard(time: number): void {
    const { sent } = this;
    if (sent && time >= sent.leftAt && this.held.passed + this.pending === sent.after) {
      this.echoes = false;
      this.sent = undefined;
    }
    if (this.arriving && time >= this.silentAt) this.silence();
    if (!this.arriving && time >= this.deadline) this.closeRequest();
  }

  /** The line has been silent. Only the start of the awaited reply is kept, since some devices pause within one. */
  silence(): void {
    this.arriving = false;
    if (!this.pending) return;
    this.search(0);
    const { damaged, unfinishedAt } = this.awaitedReply(this.pending);
    this.takeStray(damaged ? this.pending : (unfinishedAt ?? this.pending));
    this.held.pause();
  }

  /** A stream without a line's timing has been idle for a moment. Any frame may still go on. */
  pause(): void {
    if (!this.pending) return;
    const { pdu } = this.framing.peek(this.held.bytes, 0);
    const unfinished = this.framing.sizeOf(requestLength(pdu) ?? 0) > this.pending && isPlausibleRequest(pdu);
    if (!unfinished) this.search(0);
    this.held.pause();
  }

  /** No frame goes on past this point, so all that is held comes out. */
  flush(): void {
    this.silence();
    this.takeStray(this.pending);
  }

  /** The last request gets no reply any more. */
  closeRequest(): void {
    this.flush();
    this.pairing.close();
  }

  /** Bytes were lost here: nothing that follows is paired with what came before. */
  interrupt(): void {
    this.flush();
    if (this.pairing.open) this.pairing.open.damaged = true;
    this.pairing.close();
  }

  private expectEcho(bytes: Buffer, endAt: number, message = this.framing.decode(bytes)): void {
    const mirrors = message !== undefined && mayMirror(message.pdu);
    this.sent = { bytes, mirrors, endAt, leftAt: Infinity, after: this.held.passed + this.pending };
  }

  /** In slices, so that what is held stays small however much comes at once. */
  private add(chunk: Chunk, from: number, to: number): void {
    const { longest } = this;
    for (; from < to; from += longest) {
      const end = Math.min(from + longest, to);
      this.held.add(end - from === chunk.bytes.length ? chunk : partOf(chunk, from, end));
      this.takeFromHead();
      if (this.pending >= 3 * longest) {
        this.search(2 * longest);
        this.takeStray(this.pending - 2 * longest);
        this.takeFromHead();
      }
      this.arriving = this.pending > 0;
    }
  }

  private takeFromHead(): void {
    while (this.pending >= this.shortest) {
      const { pauses } = this.held;
      const found = this.frameFrom(0) ?? (pauses.length ? this.frameFrom(pauses[pauses.length - 1]) : undefined);
      if (!found) return;
      this.take(found);
    }
  }

  /** The whole frame that begins here, unless a likelier one is unfinished. A reply may follow a driver's glitch. */
  private frameFrom(start: number): Found | undefined {
    for (let at = start; at <= start + MAX_STRAY && at + this.shortest <= this.pending; at++) {
      for (const found of this.readingsAt(at)) {
        const awaited = found.kind === 'reply' || found.kind === 'echo';
        if (at > start && !awaited) continue;
        if (this.isIntact(found, this.held.bytes, at)) return found;
        if (at + found.size <= this.pending) continue;
        if (awaited || !this.pairing.open) return undefined;
        break;
      }
    }
    return undefined;
  }

  /** Takes every frame that starts before the last `keep` bytes. */
  private search(keep: number): void {
    for (let found; (found = this.nextFrame(keep));) this.take(found);
  }

  /** Frames that fill the bytes come before any that might lie in their data. */
  private nextFrame(keep: number): Found | undefined {
    const { pending } = this;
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
    if (this.own || held.doubled(0, end).length > 0 !== marked || (!marked && this.options.exact)) return undefined;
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
  private readingsAt(at: number, bytes = this.held.bytes, from = at): Found[] {
    const { framing, sent } = this;
    const found: Found[] = [];
    if (from >= bytes.length) return found;
    if (sent && this.mayBeEcho(sent, at) && startAlike(sent.bytes, bytes.subarray(from), sent.bytes.length)) {
      found.push({ at, size: sent.bytes.length, kind: 'echo', message: undefined });
    }
    for (const { kind, length } of this.pairing.readings(framing.peek(bytes, from), this.openAt(at))) {
      if (length <= MAX_PDU) found.push({ at, size: framing.sizeOf(length), kind, message: undefined });
    }
    return found;
  }

  /** Also notes the frame's message in `found`. */
  private isIntact(found: Found, bytes: Buffer, from: number): boolean {
    if (from + found.size > bytes.length) return false;
    const frame = bytes.subarray(from, from + found.size);
    if (found.kind === 'echo') return !!this.sent && isCopy(this.sent.bytes, frame);
    found.message = this.framing.decode(frame);
    return found.message !== undefined;
  }

  /**
   * Whether a copy here of what was sent is its echo. The confirmation of a write is a copy too, but cannot begin
   * before the write has left. A late wake-up can make an echo look as late, so what the line did before counts too.
   */
  private mayBeEcho(sent: Sent, at: number): boolean {
    if (sent.bytes.length < this.shortest || sent.bytes.length > this.longest) return false;
    const since = this.held.passed + at - sent.after;
    if (since >= 0 && this.held.chunkTimeAt(at) < sent.endAt) return true;
    return since >= 0 && since <= MAX_STRAY && (!!this.echoes || !sent.mirrors);
  }

  /** The request that a frame at this position may answer. */
  private openAt(at: number) {
    const { pairing } = this;
    if (!pairing.open || this.held.passed + at <= this.earlyByte) return undefined;
    return pairing.openAfter(at && this.noiseIn(at));
  }

  /** What the bytes before `end`, in which no frame was found, hold of the awaited reply: all of it, or its start. */
  private awaitedReply(end: number): { damaged?: Buffer; unfinishedAt?: number; isUsual?: boolean } {
    const { framing, pairing, held, sent } = this;
    let unusualAt: number | undefined;
    for (let at = 0; at < end && pairing.open; at++) {
      const open = this.openAt(at);
      const head = framing.peek(held.bytes, at);
      if (!open || !pairing.addresses(open, head)) continue;
      const length = replyLength(head.pdu) ?? usualReplyLength(open.request.pdu);
      const isUsual =
        length > 0 &&
        (head.pdu.length < 2 || !!(head.pdu[0] & EXCEPTION_BIT) || isReplyLength(open.request.pdu, length));
      const to = at + framing.sizeOf(length || MAX_PDU);
      if (length > MAX_PDU) continue;
      if (to > end && isUsual) return { unfinishedAt: Math.min(at, unusualAt ?? at), isUsual: unusualAt === undefined };
      if (to > end) unusualAt ??= at;
      // Early bytes may be a damaged echo, with the reply still to come.
      else if (isUsual && !(sent && held.chunkTimeAt(at) < sent.endAt)) return { damaged: held.bytes.subarray(at, to) };
    }
    return { unfinishedAt: unusualAt };
  }

  /** Of the first bytes, how many lie between the first and the last that is neither 00 nor FF. */
  private noiseIn(length: number): number {
    const { bytes } = this.held;
    let from = 0;
    while (from < length && isIdle(bytes[from])) from++;
    while (from < length && isIdle(bytes[length - 1])) length--;
    return length - from;
  }

  private take({ at, size, kind, message, mended = false }: Found): void {
    this.takeStray(at);
    const { bytes, firstAt, lastAt, marks } = this.held.take(size);
    if (kind === 'echo' || !message) {
      this.echoes = true;
      this.sent = undefined;
      return this.sink.piece?.({ kind: 'echo', bytes, firstAt, lastAt, marks });
    }
    const frame = { kind, unit: message.unit, pdu: message.pdu, bytes, firstAt, lastAt, marks, mended };
    this.pairing.frame(frame, this.own, this.line.wordMs);
  }

  private takeStray(length: number): void {
    if (length <= 0) return;
    const noise = this.noiseIn(length);
    const damagedReply = this.awaitedReply(length).damaged;
    this.sink.piece?.({ kind: 'stray', ...this.held.take(length), damagedReply });
    this.pairing.stray(length, noise);
  }
}

/** A floating bus reads as these. */
const isIdle = (byte: number) => byte === 0 || byte === 0xff;

function equalNeighbours(bytes: Buffer): Suspect[] {
  const suspects: Suspect[] = [];
  for (let at = 0; at + 1 < bytes.length; at++) {
    const begins = bytes[at] === bytes[at + 1] && (at === 0 || bytes[at] !== bytes[at - 1]);
    if (begins) suspects.push({ from: at, to: at + 2, burst: 0, copies: 1 });
  }
  return suspects;
}

/** The pieces of a recording that a silence ended. With `request`, it is what a master heard after sending that. */
export function piecesIn(bytes: Buffer, { request, marks = [], exact }: Recording = {}): Piece[] {
  const pieces: Piece[] = [];
  const receiver = new Receiver({ wordMs: 0 }, { piece: (piece) => void pieces.push(piece) }, { exact });
  if (request) receiver.ask(request, 0);
  receiver.push({ bytes, marks, firstAt: 0, lastAt: 0 });
  receiver.flush();
  return pieces;
}

interface Recording {
  request?: Buffer;
  marks?: Chunk['marks'];
  exact?: boolean;
}
