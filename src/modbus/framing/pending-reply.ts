import type { Chunk } from '../../line/framing';
import { EXCEPTION_BIT } from '../pdu/functions';
import { hex } from '../pdu/hex';
import type { Message } from './framing';
import type { Asking } from './pairing';
import { type Frame, isFrame, type Piece, type Sink } from './pieces';
import { type ModbusLine, Receiver } from './receiver';

export type ReplyResult = { ok: true; reply: Frame } | { ok: false; code: 'CRC' | 'TIMEOUT'; message: string };

/** How much of what was heard is kept for messages. */
const SAMPLE = 24;

/** A master's view of a receiver: the reply to one request, or in words why there is none. */
export class PendingReply implements Sink {
  readonly receiver: Receiver;
  /** The request came back. */
  echoed = false;
  /** The last intact frame of another unit, or with another function code. */
  foreign?: Frame;
  readonly request: Message;
  private reply?: Frame;
  private damaged?: Buffer;
  private sample: Buffer = Buffer.alloc(0);
  private total = 0;

  /** @param frame the request, which begins to leave at `startAt`: -Infinity if it left long ago, or if that is not known */
  constructor(
    line: ModbusLine,
    private readonly frame: Buffer,
    startAt: number,
    private readonly asking: Asking = {},
  ) {
    this.receiver = new Receiver(line, this);
    this.request = this.receiver.ask(frame, startAt, asking);
  }

  get heardNothing(): boolean {
    return this.total === 0;
  }

  /** So much has come beside the reply that it may be the request's echo, damaged as by a collision. */
  get mayHideEcho(): boolean {
    return this.total - (this.reply?.bytes.length ?? 0) > this.frame.length / 2;
  }

  /** The first bytes that came, for a message. */
  get sampled(): string {
    return hex(this.sample, this.total);
  }

  push(chunk: Chunk): ReplyResult | undefined {
    const { bytes } = chunk;
    if (this.total < SAMPLE) this.sample = Buffer.concat([this.sample, bytes.subarray(0, SAMPLE - this.total)]);
    this.total += bytes.length;
    this.receiver.push(chunk);
    return this.reply && this.result();
  }

  /** Everything that had arrived by `time` has been pushed. A damaged reply fails once the line is silent. */
  heard(time: number): ReplyResult | undefined {
    this.receiver.heard(time);
    return this.receiver.arriving ? undefined : this.result();
  }

  /** `cause` gives what the caller knows better than the bytes can tell. */
  timeout(timeoutMs: number, cause?: () => string | undefined): ReplyResult {
    this.receiver.flush();
    const result = this.echoed ? this.heardBack() : this.result();
    if (result) return result;
    const detail = cause?.() ?? this.whatWasHeard();
    const message = `Unit ${this.request.unit} did not answer within the timeout of ${timeoutMs} ms. ${detail}`;
    return { ok: false, code: 'TIMEOUT', message };
  }

  piece(piece: Piece): void {
    if (this.reply) return;
    if (piece.kind === 'reply') this.reply = piece;
    else if (piece.kind === 'stray') this.damaged = piece.damagedReply ?? this.damaged;
    else if (!isFrame(piece) || (piece.kind === 'request' && piece.bytes.equals(this.frame))) {
      this.echoed = true;
      this.damaged = undefined;
    } else if (this.isForeign(piece)) this.foreign = piece;
    // A late reply has been passed over, and what was damaged before it cannot have been this one's.
    else this.damaged = undefined;
  }

  private isForeign({ unit, pdu }: Message): boolean {
    const { request } = this;
    return (unit !== request.unit && !this.asking.anyUnit) || (pdu[0] & ~EXCEPTION_BIT) !== request.pdu[0];
  }

  private result(): ReplyResult | undefined {
    const { reply, damaged } = this;
    if (this.echoed && (reply ?? damaged)) return this.heardBack();
    if (reply) return { ok: true, reply };
    if (!damaged) return undefined;
    const message =
      `The reply of unit ${this.request.unit} has a wrong ${this.receiver.framing.check}: ${hex(damaged)}. ` +
      'Check the parity, the bias and termination of the line, and that no two devices share the unit id.';
    return { ok: false, code: 'CRC', message };
  }

  private heardBack(): ReplyResult {
    const message =
      `The request to unit ${this.request.unit} was heard back (${this.sampled}): ` +
      'the line returns what is sent. Turn on echoSuppression in the settings of the UART, and check that loopback is off.';
    return { ok: false, code: 'CRC', message };
  }

  private whatWasHeard(): string {
    const { foreign, request } = this;
    if (this.heardNothing) {
      return 'Nothing was heard: check the unit id, the baud rate and parity, the wiring and the power of the device.';
    }
    if (!foreign) {
      return (
        `Heard ${this.sampled}, which holds no whole reply from it: ` +
        'check the baud rate and parity, the bias and termination of the line, or raise timeoutMs.'
      );
    }
    const fc = foreign.pdu[0] & ~EXCEPTION_BIT;
    if (fc !== request.pdu[0]) {
      return (
        `Heard a good frame of unit ${foreign.unit} with function code ${fc}, not ${request.pdu[0]} (${hex(foreign.bytes)}). ` +
        'See the manual of the device, and check that the line has no other master.'
      );
    }
    return (
      `A good frame came from unit ${foreign.unit} (${hex(foreign.bytes)}). ` +
      `Ask unit ${foreign.unit}, or turn on Any unit (anyUnit) if the device answers from another address than the one asked.`
    );
  }
}
