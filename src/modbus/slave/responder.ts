import { Max3109Error } from '../../common';
import type { Received } from '../../driver';
import { RequestParser, rtuFrame, rtuGapMs, type RtuRequest } from '../framing';
import { Exception, exceptionPdu } from '../pdu';
import type { PortSession } from '../../line/port-session';
import type { LineWatcher } from '../../line/watcher';
import { OwnEcho } from './echo';

/** A request whose master waits. */
export interface Turn {
  readonly unit: number;
  readonly pdu: Buffer;
  /** Sends the reply once the line has been silent for 3.5 characters. Does nothing if the turn has ended. */
  reply(pdu: Uint8Array): void;
  /** Called once, and never for a broadcast. Without `sent`, the master has gone on or its time is up. */
  ended?(sent: boolean): void;
}

interface Open {
  turn: Turn;
  /** Bytes that have come after the request. */
  followedBy: number;
  expiresAt: number;
  reply?: { frame: Buffer; since: number };
}

/** Bytes that a bus may add as the master's driver turns off. More are its next request. */
const MAX_STRAY = 2;
const SHORTEST_READ = 8;
/** A process that was held up for longer than this after it saw the line silent looks again before it sends. */
const FRESH_MS = 10;

/** A slave's side of an RTU line: it hears requests, and sends each reply in its time or not at all. */
export abstract class Responder implements LineWatcher {
  private readonly parser: RequestParser;
  private readonly echo = new OwnEcho();
  private open?: Open;
  private heardAt: number;
  /** The latest and the earliest time at which the last byte can have arrived. They part when the service is held up. */
  private lastAt = -Infinity;
  private earliestAt = -Infinity;

  /** @param lateMs how long after a request its reply may still start */
  constructor(
    private readonly port: PortSession,
    serves: (unit: number) => boolean,
    private readonly lateMs: number,
  ) {
    this.parser = new RequestParser(serves);
    this.heardAt = port.now();
  }

  get deadline(): number {
    const { open } = this;
    const turnAt = open?.reply ? Math.max(open.reply.since, this.lastAt + this.gapMs) : (open?.expiresAt ?? Infinity);
    return Math.min(turnAt, this.parser.held ? this.silentAt : this.heardAt + this.idleMs);
  }

  get expected(): number {
    return this.parser.missing;
  }

  received({ bytes, firstAt, lastAt }: Received): void {
    if (!bytes.length) return;
    this.echo.received(firstAt);
    this.lastAt = lastAt;
    this.earliestAt = Math.max(this.heardAt, this.earliestAt) + (bytes.length - 1) * this.port.wordMs;
    if (this.open && (this.open.followedBy += bytes.length) > MAX_STRAY) this.end(false);
    this.take(this.parser.push(bytes, firstAt, lastAt));
  }

  heard(time: number): void {
    const { port, parser } = this;
    this.heardAt = time;
    this.echo.heard(time, port.wordMs);
    if (parser.held && time >= this.silentAt) this.take(parser.silence());
    const { open } = this;
    if (!open) return;
    const now = port.now();
    if (now >= open.expiresAt) return this.end(false);
    if (!open.reply || time < Math.max(open.reply.since, this.lastAt + this.gapMs)) return;
    if (now - time > FRESH_MS || !port.ready || port.sending) open.reply.since = now + port.wordMs;
    else this.send(open.reply.frame);
  }

  changed(): void {
    if (this.port.failure) this.end(false);
  }

  protected abstract asked(turn: Turn): void;

  /** A request's age is known only from the last look before it. Without an IRQ line, that look must also find it. */
  private get idleMs(): number {
    const { port, lateMs } = this;
    return Math.min(lateMs / 3, port.interrupts ? Infinity : Math.max(SHORTEST_READ * port.wordMs, 2));
  }

  private get gapMs(): number {
    return rtuGapMs(this.port.wordMs);
  }

  /** A word may be under way when the gap has passed. */
  private get silentAt(): number {
    return this.lastAt + this.gapMs + this.port.wordMs;
  }

  private take(requests: RtuRequest[]): void {
    for (const request of requests) {
      if (this.echo.is(request, this.port.wordMs)) continue;
      this.end(false);
      const { unit, pdu, followedBy } = request;
      const turn: Turn = { unit, pdu, reply: (reply) => this.prepare(turn, reply) };
      // On a slow line, seeing the silence takes a good part of the time.
      const expiresAt = this.earliestAt + this.lateMs + 3 * this.gapMs;
      if (unit !== 0) this.open = { turn, followedBy, expiresAt };
      this.asked(turn);
      if (followedBy > MAX_STRAY) this.end(false);
    }
  }

  private prepare(turn: Turn, pdu: Uint8Array): void {
    const { open, port } = this;
    if (open?.turn !== turn) return;
    // Where the reply is too long for the bus, the master at least learns that it failed.
    const frames = [pdu, exceptionPdu(turn.pdu[0], Exception.SERVER_DEVICE_FAILURE)].map((it) =>
      rtuFrame(turn.unit, it),
    );
    const frame = frames.find((candidate) => this.canSend(candidate));
    if (frame) open.reply = { frame, since: port.now() };
    else this.end(false);
  }

  private canSend(frame: Buffer): boolean {
    try {
      this.port.checkRtu(frame);
      return true;
    } catch (error) {
      if (!(error instanceof Max3109Error)) throw error;
      this.port.warn(`A Modbus reply was not sent. ${error.message}`);
      return false;
    }
  }

  private send(frame: Buffer): void {
    const { port } = this;
    const left = port.config.echoSuppression
      ? undefined
      : this.echo.sending(frame, port.now() + frame.length * port.wordMs);
    port.send({ bytes: frame, confirmed: true }, (outcome) => typeof outcome === 'number' && left?.(outcome));
    this.end(true);
  }

  private end(sent: boolean): void {
    const turn = this.open?.turn;
    this.open = undefined;
    turn?.ended?.(sent);
  }
}
