import { spacingMs } from '../../common';
import { crc16 } from '../../common';
import { addressesReply, type Candidate, candidatesFor, type FrameKind } from './frame-candidates';
import { EXCEPTION_BIT } from '../pdu/functions';
import { mayMirror } from '../pdu/reply-length';
import { isPlausibleRequest, requestLength } from '../pdu/request-length';
import { MAX_RTU_FRAME } from './rtu';

/** An intact frame with its CRC, or a run of `stray` bytes that no frame took. */
export interface RtuPiece {
  kind: FrameKind | 'stray';
  bytes: Buffer;
  /** When its first and its last byte arrived. */
  firstAt: number;
  lastAt: number;
}

/** Bytes that a bus may add as a driver turns on or off. */
export const MAX_STRAY = 2;
const MIN_FRAME = 4;
/** So many stray bytes, other than the 00 and FF of a floating bus, may have been a request. */
const LOST_REQUEST = 6;
/** A copy of a write that comes later than this is the master's next try, and not the reply. */
const MIRROR_MS = 900;

/**
 * Cuts the bytes of an RTU line into requests and replies, by their layouts and CRCs. A frame at the head of the bytes
 * comes out with its last byte. Anything else waits for silence, or for more bytes than a frame can hold, so that a
 * run in a frame's data is never taken for a frame.
 */
export class RtuSplitter {
  private bytes: Buffer = Buffer.alloc(0);
  private times: number[] = [];
  /** Positions beside 0 at which the sender paused. */
  private pauses: number[] = [];
  /** The request that awaits its reply. */
  private open?: RtuPiece;
  private strayCount = 0;

  /** @param serves whether a unit is one of our own, whose replies are therefore never heard */
  constructor(private readonly serves: (unit: number) => boolean = () => false) {}

  /** Bytes that have not come out yet. */
  get held(): number {
    return this.bytes.length;
  }

  /** False once no reply can be paired with the last request. */
  get awaitsReply(): boolean {
    return this.open !== undefined;
  }

  /** Bytes still due of the likeliest frame at the head; 0 if it cannot tell. */
  get missing(): number {
    const length = this.held ? (this.candidatesAt(0)[0]?.length ?? 0) : 0;
    return Math.max(0, length - this.held);
  }

  push(bytes: Uint8Array, firstAt = 0, lastAt = firstAt): RtuPiece[] {
    const step = spacingMs(bytes.length, firstAt, lastAt);
    const pieces: RtuPiece[] = [];
    // In slices, so that what is held stays small however much comes at once.
    for (let from = 0; from < bytes.length; from += MAX_RTU_FRAME) {
      const slice = bytes.subarray(from, from + MAX_RTU_FRAME);
      this.bytes = Buffer.concat([this.bytes, slice]);
      for (let i = 0; i < slice.length; i++) this.times.push(firstAt + (from + i) * step);
      this.takeFromHead(pieces);
      if (this.held < 3 * MAX_RTU_FRAME) continue;
      this.search(pieces, 2 * MAX_RTU_FRAME);
      this.takeStray(pieces, this.held - 2 * MAX_RTU_FRAME);
      this.takeFromHead(pieces);
    }
    return pieces;
  }

  /** No frame goes on past this point, so all that is held comes out. */
  silence(): RtuPiece[] {
    const pieces: RtuPiece[] = [];
    this.search(pieces, 0);
    this.takeStray(pieces, this.held);
    return pieces;
  }

  /** As `silence`, but a frame may still go on: what is not part of a whole one is kept. */
  pause(): RtuPiece[] {
    const pieces: RtuPiece[] = [];
    const unfinished = (requestLength(this.bytes) ?? 0) > this.held && isPlausibleRequest(this.bytes);
    if (!unfinished) this.search(pieces, 0);
    if (this.held && this.pauses.at(-1) !== this.held) this.pauses.push(this.held);
    return pieces;
  }

  /** The last request gets no reply any more. */
  closeRequest(): void {
    this.open = undefined;
  }

  private takeFromHead(pieces: RtuPiece[]): void {
    while (this.held >= MIN_FRAME) {
      const likeliest = this.candidatesAt(0).find(({ length }) => length > this.held || this.isIntact(0, length));
      if (!likeliest || likeliest.length > this.held) return;
      this.takeFrame(pieces, likeliest);
    }
  }

  /** Takes every frame that starts before the last `keep` bytes. */
  private search(pieces: RtuPiece[], keep: number): void {
    for (let at = 0; at + Math.max(keep, MIN_FRAME) <= this.held; at++) {
      const frame = this.knownFrameAt(at) ?? this.otherFrameAt(at);
      if (!frame) continue;
      this.takeStray(pieces, at);
      this.takeFrame(pieces, frame);
      at = -1;
    }
  }

  private knownFrameAt(at: number): Candidate | undefined {
    return this.candidatesAt(at).find(({ length }) => this.isIntact(at, length));
  }

  /**
   * A frame of an unknown function code or of a wrong size. Only its CRC vouches for it, so it must also start and end
   * where a frame can: at a silence or at another frame.
   */
  private otherFrameAt(at: number): Candidate | undefined {
    if (![0, ...this.pauses].some((start) => at >= start && at <= start + MAX_STRAY)) return undefined;
    const bytes = this.bytes.subarray(at);
    if (bytes[1] === 0 || bytes[1] & EXCEPTION_BIT) return undefined;
    if (this.knownFrameAt(at + 1) ?? this.knownFrameAt(at + MAX_STRAY)) return undefined;
    for (let length = Math.min(bytes.length, MAX_RTU_FRAME); length >= MIN_FRAME; length--) {
      if (!this.isIntact(at, length)) continue;
      if (bytes.length - length > MAX_STRAY && !this.knownFrameAt(at + length)) continue;
      const open = this.openAt(at);
      const unknownLayout = requestLength(bytes) === undefined;
      if (open && unknownLayout && addressesReply(open, bytes)) return { kind: 'reply', length };
      return { kind: 'request', length };
    }
    return undefined;
  }

  private candidatesAt(at: number): Candidate[] {
    const bytes = this.bytes.subarray(at);
    const candidates = candidatesFor(bytes, this.openAt(at), this.serves(bytes[0]));
    return candidates.filter(({ length }) => length <= MAX_RTU_FRAME);
  }

  /** The request that a frame at this position may answer. */
  private openAt(at: number): Buffer | undefined {
    const { open } = this;
    if (!open || this.hidesRequest(at)) return undefined;
    const isRetry = mayMirror(open.bytes) && this.times[at] - open.lastAt > MIRROR_MS;
    return isRetry && this.bytes[at + 1] === open.bytes[1] ? undefined : open.bytes;
  }

  /** After a damaged request, its reply would pass for the answer to the request before it. */
  private hidesRequest(strayBytes: number): boolean {
    return this.strayCount + this.countSignificant(strayBytes) >= LOST_REQUEST;
  }

  /** A run counts from its first to its last byte that is neither 00 nor FF. */
  private countSignificant(length: number): number {
    const isIdle = (at: number) => this.bytes[at] === 0 || this.bytes[at] === 0xff;
    let [from, to] = [0, length];
    while (from < to && isIdle(from)) from++;
    while (from < to && isIdle(to - 1)) to--;
    return to - from;
  }

  private isIntact(at: number, length: number): boolean {
    return at + length <= this.held && crc16(this.bytes.subarray(at, at + length)) === 0;
  }

  private takeFrame(pieces: RtuPiece[], { kind, length }: Candidate): void {
    const piece = this.take(kind, length);
    pieces.push(piece);
    const unit = piece.bytes[0];
    if (kind === 'reply') this.open = undefined;
    if (kind !== 'request') return;
    this.open = unit === 0 || this.serves(unit) ? undefined : piece;
    this.strayCount = 0;
  }

  private takeStray(pieces: RtuPiece[], length: number): void {
    if (length <= 0) return;
    if (this.hidesRequest(length)) this.open = undefined;
    this.strayCount += this.countSignificant(length);
    pieces.push(this.take('stray', length));
  }

  private take(kind: RtuPiece['kind'], length: number): RtuPiece {
    const times = this.times.splice(0, length);
    const bytes = Buffer.from(this.bytes.subarray(0, length));
    this.bytes = this.bytes.subarray(length);
    this.pauses = this.pauses.map((at) => at - length).filter((at) => at > 0);
    return { kind, bytes, firstAt: times[0], lastAt: times[length - 1] };
  }
}
