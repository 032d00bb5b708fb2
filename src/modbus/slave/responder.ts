import { Max3109Error } from '../../common';
import type { Chunk } from '../../line/framing';
import { gapMs, MAX_STRAY, type Piece, Receiver } from '../framing';
import { Exception, exceptionPdu } from '../pdu';
import { mayMirror } from '../pdu/functions';
import type { Line } from '../../line/line';
import type { Subscriber } from '../../line/router';
import type { Send } from '../../line/turn';
import { checkSendable } from '../check-sendable';
import type { MasterWatch } from '../master-watch';
import { ReplyTurn } from './reply-turn';

/** A request whose master waits. */
export interface HeardRequest {
  readonly unit: number;
  readonly pdu: Buffer;
  /** Sends the reply once the line has been silent for 3.5 characters. Does nothing if it has ended. */
  reply(pdu: Uint8Array): void;
  /** Called once, and never for a broadcast. Without `sent`, the master has gone on or its time is up. */
  ended?(sent: boolean): void;
}

interface Open {
  request: HeardRequest;
  /** Bytes that have come after the request. More than a driver's glitch are the master's next request. */
  followedBy: number;
  expiresAt: number;
  reply?: ReplyTurn;
}

const GONE_ON = new Max3109Error('MISSED', 'The master no longer waits for this reply.');
const SHORTEST_READ = 8;
/** A process that was held up for longer than this after it saw the line silent looks again before it sends. */
const FRESH_MS = 10;

/** A slave's side of a line: it hears requests, and sends each reply in its time or not at all. */
export abstract class Responder implements Subscriber {
  protected abstract readonly master: MasterWatch;
  private readonly receiver: Receiver;
  /** Bytes that have come, and that the receiver has not given out. */
  private uncut = 0;
  private open?: Open;
  private replied = false;
  /** A request has followed a reply of ours. Unless an echo has been seen, the line so has none. */
  private askedAgain = false;
  private heardAt: number;
  /** The earliest time at which the last byte can have arrived. It is before `lastAt` when the service was held up. */
  private earliestAt = -Infinity;

  /** @param lateMs how long after a request its reply may still start */
  constructor(
    private readonly port: Line,
    private readonly serves: (unit: number) => boolean,
    private readonly lateMs: number,
  ) {
    this.receiver = new Receiver(port, { piece: (piece) => this.take(piece) }, { serves });
    this.heardAt = port.now();
  }

  get deadline(): number {
    const { open, receiver } = this;
    return Math.min(open?.expiresAt ?? Infinity, receiver.arriving ? receiver.silentAt : this.heardAt + this.idleMs);
  }

  get expected(): number {
    return this.receiver.missing;
  }

  received(chunk: Chunk): void {
    const { bytes } = chunk;
    if (!bytes.length) return;
    this.uncut += bytes.length;
    this.earliestAt = Math.max(this.heardAt, this.earliestAt) + (bytes.length - 1) * this.port.wordMs;
    if (this.open && (this.open.followedBy += bytes.length) > MAX_STRAY) this.end(false);
    this.receiver.push(chunk);
  }

  heard(time: number): void {
    const { port, receiver } = this;
    this.heardAt = time;
    receiver.heard(time);
    const { open } = this;
    if (!open) return;
    const now = port.now();
    if (now >= open.expiresAt) return this.end(false);
    if (open.reply && now - time > FRESH_MS + port.device.latencyMs) open.reply.lookAt = now + port.wordMs;
  }

  changed(): void {
    if (this.port.failure) this.end(false);
  }

  close(): void {
    this.end(false);
  }

  protected abstract asked(request: HeardRequest): void;

  /** A request's age is known only from the last look before it. Without an IRQ line, that look must also find it. */
  private get idleMs(): number {
    const { port, lateMs } = this;
    return Math.min(lateMs / 3, port.device.interrupts ? Infinity : Math.max(SHORTEST_READ * port.wordMs, 2));
  }

  private take(piece: Piece): void {
    const followedBy = (this.uncut -= piece.bytes.length);
    this.master.piece(piece, this.receiver.framing);
    if (piece.kind === 'request') this.askedAgain ||= this.replied;
    if (piece.kind !== 'request' || !this.serves(piece.unit)) return;
    this.end(false);
    const { unit, pdu } = piece;
    const request: HeardRequest = { unit, pdu, reply: (reply) => this.prepare(request, reply) };
    // On a slow line, seeing the silence takes a good part of the time.
    const expiresAt = this.earliestAt + this.lateMs + 2 * this.port.device.latencyMs + 3 * gapMs(this.port);
    if (unit !== 0) this.open = { request, followedBy, expiresAt };
    this.asked(request);
    if (followedBy > MAX_STRAY) this.end(false);
  }

  private prepare(request: HeardRequest, pdu: Uint8Array): void {
    const { open, port } = this;
    if (open?.request !== request) return;
    // Where the reply is too long for the bus, the master at least learns that it failed.
    const frames = [pdu, exceptionPdu(request.pdu[0], Exception.SERVER_DEVICE_FAILURE)].map((it) =>
      this.receiver.framing.encode({ unit: request.unit, pdu: it }),
    );
    const frame = frames.find((candidate) => this.canSend(candidate));
    if (!frame) return this.end(false);
    port.arbiter.add((open.reply = new ReplyTurn(port, (send) => this.send(send, frame, !mayMirror(request.pdu)))));
  }

  private canSend(frame: Buffer): boolean {
    try {
      checkSendable(this.port, frame);
      return true;
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      this.port.warn(`A Modbus reply was not sent. ${error.message}`);
      return false;
    }
  }

  private send(send: Send, frame: Buffer, unmirrored: boolean): void {
    const { port, receiver } = this;
    // An echo that comes late looks like a write that is repeated, until the line has shown that it has none.
    const lateMs = (receiver.echoes ?? !this.askedAgain) ? port.device.latencyMs : 0;
    if (port.device.echo === 'possible') receiver.answer(frame, port.now() + lateMs);
    this.replied = true;
    send(
      { bytes: frame, confirmed: true, unmirrored },
      (outcome) => typeof outcome === 'number' && receiver.left(outcome),
    );
    this.end(true);
  }

  private end(sent: boolean): void {
    const { request, reply } = this.open ?? {};
    this.open = undefined;
    reply?.fail(GONE_ON);
    request?.ended?.(sent);
  }
}
