import { crc16 } from '../../common';
import { EXCEPTION_BIT } from '../pdu/functions';
import { hex } from '../pdu/hex';
import { expectedLength, hasFreeLength, mayMirror, statedLength } from '../pdu/reply-length';
import { MAX_RTU_FRAME } from './rtu';

export type ReplyOutcome = { ok: true; pdu: Buffer } | { ok: false; code: 'CRC' | 'TIMEOUT'; message: string };

export interface ReplyRules {
  /** Takes the reply from whichever unit gives it. */
  anyUnit?: boolean;
  /** Asked once about each intact frame that would be the reply. If it says yes, the frame is passed over. */
  isLate?: (frame: Buffer) => boolean;
}

/** Bytes that a released bus may add after a frame. */
const MAX_STRAY = 2;
/** How much of what was heard is kept for messages. */
const SAMPLE = 24;

interface Found {
  frame: Buffer;
  at: number;
}

/** The longest start of `bytes` that has a right CRC and leaves only stray bytes. */
function shortenedUntilIntact(bytes: Buffer, allows: (length: number) => boolean): Buffer | undefined {
  for (let length = Math.min(bytes.length, MAX_RTU_FRAME); length >= Math.max(4, bytes.length - MAX_STRAY); length--) {
    if (allows(length) && crc16(bytes.subarray(0, length)) === 0) return bytes.subarray(0, length);
  }
  return undefined;
}

/** Finds the reply to one request in what the line brings. Positions count from the first byte heard. */
export class ReplyReader {
  /** The reply, with its unit and CRC, once it has been found. */
  frame?: Buffer;
  /** The request came back. */
  echoed = false;
  /** The last intact frame of another unit, or with another function code. */
  foreign?: Buffer;
  private readonly expected: number;
  /** The latest bytes: enough for one frame. */
  private window: Buffer = Buffer.alloc(0);
  private sample: Buffer = Buffer.alloc(0);
  private total = 0;
  /** The first position not yet ruled out as the start of a reply or an echo. */
  private cursor = 0;
  /** No reply starts before this. */
  private floor = 0;
  private earlyEnd = 0;
  private silentAt = 0;
  private damaged?: string;

  /** @param request the RTU frame sent */
  constructor(
    private readonly request: Buffer,
    private readonly rules: ReplyRules = {},
  ) {
    this.expected = expectedLength(request);
  }

  /** Bytes still expected for a normal reply; 0 if it cannot tell. */
  get missing(): number {
    const begun = this.cursor < this.floor ? 0 : this.total - this.cursor;
    return Math.max(0, this.expected - begun);
  }

  get heardNothing(): boolean {
    return this.total === 0;
  }

  /** The first bytes that came, for a message. */
  get heard(): string {
    return hex(this.sample, this.total);
  }

  /** `early`: these bytes began to arrive before the request had left, so they start with an echo or noise. */
  push(bytes: Buffer, early: boolean): ReplyOutcome | undefined {
    if (bytes.length === 0) return undefined;
    if (early) {
      this.floor = this.total + 1;
      this.earlyEnd = this.total + bytes.length;
    }
    if (this.total < SAMPLE) this.sample = Buffer.concat([this.sample, bytes.subarray(0, SAMPLE - this.total)]);
    this.window = Buffer.concat([this.window.subarray(-MAX_RTU_FRAME - MAX_STRAY), bytes]);
    this.total += bytes.length;

    for (; this.cursor < this.total; this.cursor++) {
      if (!this.startsLikeReply(this.cursor)) continue;
      const found = this.examine(this.from(this.cursor));
      if (found === 'wait') break;
      if (!found) continue;
      if (!this.passesOver(found, this.cursor)) return this.accept(found);
      this.cursor += found.length - 1;
    }
    return undefined;
  }

  /** The line has been silent for 3.5 characters. */
  silence(): ReplyOutcome | undefined {
    const burstAt = this.silentAt;
    this.silentAt = this.total;
    const last = this.frameAtEnd();
    if (last && !this.passesOver(last.frame, last.at)) return this.accept(last.frame);
    const foreign = this.intactFrom(Math.max(burstAt, this.floor));
    // What looked like a damaged reply may lie in the data of another unit's intact frame.
    if (foreign) this.damaged = undefined;
    if (foreign && !this.startsLikeReply(foreign.at)) this.foreign = Buffer.from(foreign.frame);
    return this.damaged === undefined ? undefined : this.wrongCrc(this.damaged);
  }

  /** `cause` is what the caller knows better than the bytes can tell. */
  timeout(timeoutMs: number, cause?: string): ReplyOutcome {
    if (this.echoed) return this.heardBack();
    if (this.damaged !== undefined) return this.wrongCrc(this.damaged);
    const detail = cause ?? this.whatWasHeard();
    const message = `Unit ${this.request[0]} did not answer within the timeout of ${timeoutMs} ms. ${detail}`;
    return { ok: false, code: 'TIMEOUT', message };
  }

  private whatWasHeard(): string {
    const { foreign, request } = this;
    if (this.total === 0) {
      return 'Nothing was heard: check the unit id, the baud rate and parity, the wiring and the power of the device.';
    }
    if (!foreign) {
      return (
        `Heard ${this.heard}, which holds no whole reply from it: ` +
        'check the baud rate and parity, the bias and termination of the line, or raise timeoutMs.'
      );
    }
    const fc = foreign[1] & ~EXCEPTION_BIT;
    if (fc !== request[1]) {
      return (
        `Heard a good frame of unit ${foreign[0]} with function code ${fc}, not ${request[1]} (${hex(foreign)}). ` +
        'See the manual of the device, and check that the line has no other master.'
      );
    }
    return (
      `A good frame came from unit ${foreign[0]} (${hex(foreign)}). ` +
      `Ask unit ${foreign[0]}, or turn on Any unit (anyUnit) if the device answers from another address than the one asked.`
    );
  }

  private passesOver(frame: Buffer, at: number): boolean {
    if (!this.rules.isLate?.(frame)) return false;
    this.floor = at + frame.length;
    this.damaged = undefined;
    return true;
  }

  /** The frame, of any unit, that fills the bytes from `start` on but for stray ones around it. */
  private intactFrom(start: number): Found | undefined {
    if (this.total - start > MAX_RTU_FRAME + MAX_STRAY) return undefined;
    for (let at = start; at <= start + MAX_STRAY && at + 4 <= this.total; at++) {
      const frame = shortenedUntilIntact(this.from(at), () => true);
      if (frame) return { frame, at };
    }
    return undefined;
  }

  private from(position: number): Buffer {
    return this.window.subarray(this.window.length - (this.total - position));
  }

  private startsLikeReply(position: number): boolean {
    const index = this.window.length - (this.total - position);
    if (this.rules.anyUnit ? this.window[index] === 0 : this.window[index] !== this.request[0]) return false;
    const fc = this.window[index + 1];
    return position + 1 === this.total || fc === this.request[1] || fc === (this.request[1] | EXCEPTION_BIT);
  }

  /** Judges the bytes at the cursor. Waiting on them keeps a frame-like run in a reply's data from being taken. */
  private examine(bytes: Buffer): Buffer | 'wait' | undefined {
    const { request } = this;
    const early = this.cursor < this.earlyEnd && !this.echoed;
    const compared = Math.min(bytes.length, request.length);
    const likeEcho =
      (early || (!this.echoed && !mayMirror(request))) && request.compare(bytes, 0, compared, 0, compared) === 0;
    const length = this.cursor < this.floor ? undefined : this.fittingLength(bytes);
    const whole = length !== undefined && bytes.length >= length ? bytes.subarray(0, length) : undefined;

    if (whole && crc16(whole) === 0 && !(likeEcho && early)) {
      const mayGoOn = hasFreeLength(request) && whole[1] === request[1] && !whole.equals(request);
      return mayGoOn ? 'wait' : whole;
    }
    if (likeEcho) {
      if (compared < request.length) return 'wait';
      this.echoed = true;
      this.damaged = undefined;
      this.floor = Math.max(this.floor, this.cursor + request.length);
      this.cursor += request.length - 1;
      return undefined;
    }
    if (whole) {
      // Early bytes may be a damaged echo, with the reply still to come.
      if (!early) this.damaged = hex(whole);
      return undefined;
    }
    return length !== undefined && bytes.length <= MAX_RTU_FRAME ? 'wait' : undefined;
  }

  /** The size of the reply that starts here; Infinity if only silence can end it; undefined if it does not fit. */
  private fittingLength(bytes: Buffer): number | undefined {
    const length = statedLength(this.request, bytes);
    if (length === undefined) return Infinity;
    const fits = bytes.length < 3 || bytes[1] & EXCEPTION_BIT || this.expected === 0 || length === this.expected;
    return fits && length <= MAX_RTU_FRAME ? length : undefined;
  }

  /** An intact frame that the silence ended: of an unknown layout, of an unexpected size, or after a false start. */
  private frameAtEnd(): Found | undefined {
    for (let at = Math.max(this.floor, this.total - MAX_RTU_FRAME - MAX_STRAY); at + 4 <= this.total; at++) {
      if (!this.startsLikeReply(at)) continue;
      const bytes = this.from(at);
      const stated = statedLength(this.request, bytes);
      const free = stated === undefined || (hasFreeLength(this.request) && bytes[1] === this.request[1]);
      const frame =
        shortenedUntilIntact(bytes, (length) => length === stated) ?? shortenedUntilIntact(bytes, () => free);
      if (frame) return { frame, at };
    }
    return undefined;
  }

  private accept(frame: Buffer): ReplyOutcome {
    this.frame = Buffer.from(frame);
    return this.echoed ? this.heardBack() : { ok: true, pdu: Buffer.from(frame.subarray(1, -2)) };
  }

  private wrongCrc(frame: string): ReplyOutcome {
    if (this.echoed) return this.heardBack();
    const message =
      `The reply of unit ${this.request[0]} has a wrong CRC: ${frame}. ` +
      'Check the parity, the bias and termination of the line, and that no two devices share the unit id.';
    return { ok: false, code: 'CRC', message };
  }

  private heardBack(): ReplyOutcome {
    const message =
      `The request to unit ${this.request[0]} was heard back (${this.heard}): ` +
      'the line returns what is sent. Turn on echoSuppression in the settings of the UART, and check that loopback is off.';
    return { ok: false, code: 'CRC', message };
  }
}
