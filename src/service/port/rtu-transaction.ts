import { Max3109Error } from '../../common';
import type { Received } from '../../driver';
import { MAX_RTU_FRAME, type ReplyOutcome, ReplyReader, rtuFrame } from '../../modbus/codec';
import type { Exchange, Line, Settle } from './exchange';

const GAP_WORDS = 3.5;
/** Above 19200 baud the standard fixes the gap. */
const GAP_FLOOR_MS = 1.75;

const OVERRAN =
  'The receive FIFO overran, so part of the reply was lost on this side. ' +
  'Raise the bus clock, lower the baud rate, or read fewer registers at a time.';

/** One Modbus RTU request on the line, with its retries. */
export class RtuTransaction implements Exchange {
  running = false;
  over = false;
  restMs = 0;
  private readonly frame: Buffer;
  private reader: ReplyReader;
  /** No reply can begin before the request has had the time to leave. */
  private earliestEnd = 0;
  private replyBy = Infinity;
  private lastAt = -Infinity;
  private silenceDue = false;
  private overran = false;
  private lastFailure?: Max3109Error;

  constructor(
    private readonly line: Line,
    private readonly unit: number,
    pdu: Buffer,
    private readonly timeoutMs: number,
    private retries: number,
    private readonly settle: Settle<Buffer>,
  ) {
    this.frame = rtuFrame(unit, pdu);
    this.reader = new ReplyReader(this.frame);
  }

  get gapMs(): number {
    return Math.max(GAP_WORDS * this.line.wordMs, GAP_FLOOR_MS);
  }

  /** A late reply to an earlier request may be of any length. */
  get patienceMs(): number {
    return this.timeoutMs + MAX_RTU_FRAME * this.line.wordMs;
  }

  get expected(): number {
    return this.unit ? this.reader.missing : 0;
  }

  get deadline(): number {
    return Math.min(this.silenceDue ? this.silentAt : Infinity, this.timeoutAt);
  }

  check(): void {
    this.line.checkRtu(this.frame);
  }

  begin(): void {
    const { line } = this;
    const reader = (this.reader = new ReplyReader(this.frame));
    this.earliestEnd = line.now() + this.frame.length * line.wordMs;
    this.replyBy = Infinity;
    this.silenceDue = this.overran = false;
    this.running = true;
    line.send({ bytes: this.frame }, (outcome) => {
      if (typeof outcome !== 'number') return this.fail(outcome);
      if (!this.running || reader !== this.reader) return;
      if (this.unit) return void (this.replyBy = outcome + this.timeoutMs);
      this.stop(line.config.broadcastMs, true);
      this.settle.resolve(Buffer.alloc(0));
    });
  }

  received({ bytes, firstAt, lastAt, marks }: Received): void {
    if (!this.unit) return;
    this.overran ||= marks.some(({ error }) => error === 'overrun');
    this.lastAt = lastAt;
    this.silenceDue = true;
    this.conclude(this.reader.push(bytes, firstAt < this.earliestEnd));
  }

  heard(time: number): void {
    if (this.silenceDue && time >= this.silentAt) {
      this.silenceDue = false;
      this.conclude(this.reader.silence());
    }
    if (this.running && time >= this.timeoutAt) this.conclude(this.reader.timeout(this.timeoutMs));
  }

  fail(error: Max3109Error): void {
    if (this.over) return;
    this.stop(this.running ? this.line.config.guardMs : 0, true);
    this.settle.reject(error);
  }

  withdraw(reason: Max3109Error): void {
    this.retries = 0;
    // Between two tries it has been on the line, and must not pass for unsent.
    if (!this.running) this.fail(this.lastFailure ?? reason);
  }

  /** A word may be under way when the gap has passed. */
  private get silentAt(): number {
    return this.lastAt + this.gapMs + this.line.wordMs;
  }

  /** A reply that has begun in time may finish, however slow the line. */
  private get timeoutAt(): number {
    return Math.max(this.replyBy, Math.min(this.silentAt, this.replyBy + MAX_RTU_FRAME * this.line.wordMs));
  }

  private conclude(outcome: ReplyOutcome | undefined): void {
    if (!outcome) return;
    if (outcome.ok) {
      this.stop(0, true);
      return this.settle.resolve(outcome.pdu);
    }
    const message = this.overran ? `${OVERRAN} ${outcome.message}` : outcome.message;
    this.line.trace(message);
    this.stop(outcome.code === 'TIMEOUT' ? this.line.config.guardMs : 0, this.retries-- <= 0);
    this.lastFailure = new Max3109Error(outcome.code, message);
    if (this.over) this.settle.reject(this.lastFailure);
  }

  private stop(restMs: number, over: boolean): void {
    this.running = false;
    this.restMs = restMs;
    this.over = over;
  }
}
