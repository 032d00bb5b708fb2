import { Max3109Error } from '../../../common';
import type { Received } from '../../../driver';
import { MAX_RTU_FRAME, type ReplyOutcome, rtuFrame, rtuGapMs } from '../../framing';
import { isRead } from '../../pdu';
import type { TransactOptions, UnitReply } from '../../../host/protocol';
import type { Exchange, Line, Settle } from '../../../line/exchange';
import { type Awaits, usualLateMs } from './late-replies';
import { RtuAttempt } from './attempt';

export interface RtuRequest extends TransactOptions {
  unit: number;
  pdu: Buffer;
  timeoutMs: number;
  retries: number;
}

type Failure = Extract<ReplyOutcome, { ok: false }>;

/** One Modbus RTU request on the line, with its retries. */
export class RtuTransaction implements Exchange {
  running = false;
  over = false;
  restMs = 0;
  expiresAt?: number;
  readonly unit: number;
  private readonly frame: Buffer;
  private attempt: RtuAttempt;
  private readonly keep?: (reply: UnitReply, at: number) => void;
  private retries: number;
  /** A read whose reply was in doubt is asked once more, whatever `retries` is. */
  private mayRepeat: boolean;
  /** A copy of the request that is its confirmation, unless the line turns out to echo. */
  private unconfirmed?: UnitReply;
  private withdrawn = false;
  private lastFailure?: Max3109Error;

  constructor(
    private readonly line: Line,
    private readonly request: RtuRequest,
    private readonly settle: Settle<UnitReply>,
  ) {
    this.unit = request.unit;
    this.retries = request.retries;
    this.mayRepeat = isRead(request.pdu);
    this.frame = rtuFrame(request.unit, request.pdu);
    this.attempt = this.newAttempt(this.frame);
    if (request.waitMs !== undefined) this.expiresAt = line.now() + request.waitMs;
    if (!isRead(request.pdu)) line.rtu.cache.writing(request.anyUnit ? 0 : request.unit);
    else if (request.cacheMs) this.keep = line.rtu.cache.keeper(this.frame);
  }

  readonly awaits: Awaits = (unit, fc) =>
    fc === this.attempt.frame[1] && (unit === this.unit || !!this.request.anyUnit);

  get gapMs(): number {
    return rtuGapMs(this.line.wordMs);
  }

  /** A late reply to an earlier request may be of any length. */
  get patienceMs(): number {
    return this.request.timeoutMs + MAX_RTU_FRAME * this.line.wordMs;
  }

  get expected(): number {
    return this.unit ? this.attempt.reader.missing : 0;
  }

  get deadline(): number {
    const { silenceDue, sentAt, leftInSilence, reader } = this.attempt;
    const echoCheckAt = this.mayEcho && !leftInSilence && reader.heardNothing ? sentAt : Infinity;
    return Math.min(silenceDue ? this.silentAt : Infinity, this.timeoutAt, echoCheckAt);
  }

  get notBefore(): number {
    const { line } = this;
    return this.lateMs && !this.unconfirmed ? line.rtu.late.waitUntil(this.frame, line.now()) : 0;
  }

  check(): void {
    this.line.checkRtu(this.frame);
    this.answerFromCache();
  }

  /** Ends it unsent if the port has a reply to the same read that is young enough. */
  answerFromCache(): void {
    const { line, request } = this;
    const reply = this.keep && line.rtu.cache.find(this.frame, line.now() - (request.cacheMs ?? 0));
    if (reply) this.succeed({ ...reply, cached: true });
  }

  begin(): void {
    const { line } = this;
    const attempt = (this.attempt = this.newAttempt(this.unconfirmed ? readBack(this.frame) : this.frame));
    this.running = true;
    this.expiresAt = undefined;
    line.rtu.late.sending(attempt.frame);
    line.send({ bytes: attempt.frame, confirmed: this.unit !== 0 }, (outcome) => {
      if (typeof outcome !== 'number') return this.fail(outcome);
      if (!this.running || attempt !== this.attempt) return;
      if (this.unit) return void (attempt.sentAt = outcome);
      this.stop(line.config.broadcastMs, true);
      this.settle.resolve({ unit: 0, pdu: Buffer.alloc(0) });
    });
  }

  received(chunk: Received): void {
    if (this.unit) this.conclude(this.attempt.received(chunk));
  }

  heard(time: number): void {
    const { attempt } = this;
    const { reader } = attempt;
    attempt.leftInSilence ||= time >= attempt.sentAt && reader.heardNothing;
    if (attempt.silenceDue && time >= this.silentAt) this.conclude(attempt.silence());
    if (!this.running || time < this.timeoutAt) return;
    this.conclude(reader.timeout(this.request.timeoutMs, attempt.causeOfTimeout()));
  }

  fail(error: Max3109Error): void {
    if (this.over) return;
    if (this.running && this.unit) this.missed();
    this.stop(this.running ? this.line.config.guardMs : 0, true);
    this.settle.reject(error);
  }

  withdraw(reason: Max3109Error): void {
    this.withdrawn = true;
    // Between two tries it has been on the line, and must not pass for unsent.
    if (!this.running) this.fail(this.lastFailure ?? reason);
  }

  private get lateMs(): number {
    return this.request.lateMs ?? this.line.config.lateMs ?? usualLateMs(this.request.timeoutMs);
  }

  private get mayEcho(): boolean {
    return this.line.rtu.echoes ?? !this.line.config.echoSuppression;
  }

  /** A word may be under way when the gap has passed. */
  private get silentAt(): number {
    return this.attempt.lastAt + this.gapMs + this.line.wordMs;
  }

  /** A reply that has begun in time may finish, however slow the line. */
  private get timeoutAt(): number {
    const replyBy = this.attempt.sentAt + this.request.timeoutMs;
    return Math.max(replyBy, Math.min(this.silentAt, replyBy + MAX_RTU_FRAME * this.line.wordMs));
  }

  private newAttempt(frame: Buffer): RtuAttempt {
    return new RtuAttempt(this.line, frame, { anyUnit: this.request.anyUnit, wary: this.lateMs > 0 });
  }

  private conclude(outcome: ReplyOutcome | undefined): void {
    if (!outcome) return;
    const { rtu } = this.line;
    const { reader, frame, leftInSilence, pauseMs, lastAt } = this.attempt;
    if (reader.echoed) rtu.echoes = true;
    if (!outcome.ok) return this.failed(outcome);
    const reply = this.unconfirmed ?? { unit: reader.frame?.[0] ?? this.unit, pdu: outcome.pdu };
    rtu.answered(this.unit, pauseMs, lastAt);
    this.keep?.(reply, lastAt);
    const cannotBeEcho = !reader.frame?.equals(frame) || (leftInSilence && !rtu.echoes);
    if (cannotBeEcho) rtu.echoes = false;
    if (this.mayEcho) this.checkForEcho(reply);
    else this.succeed(reply);
  }

  /** The host was too late to see when the copy came. A read tells, since its reply is never a copy. */
  private checkForEcho(reply: UnitReply): void {
    const message =
      `The request to unit ${this.unit} was sent, but what came back may be its echo and no confirmation. ` +
      'If the line returns what is sent, turn on echoSuppression in the settings of the UART.';
    this.lastFailure = new Max3109Error('CRC', message);
    this.unconfirmed = reply;
    this.line.trace('reading from the unit, to see whether the line echoes');
    this.stop(0, this.withdrawn);
    if (this.over) this.settle.reject(this.lastFailure);
  }

  private failed({ code, message }: Failure): void {
    const { line, attempt, unconfirmed } = this;
    const { reader, doubted } = attempt;
    // A damaged reply is this request's own, unless another was owed.
    if (code === 'TIMEOUT' || line.rtu.late.owesLike(attempt.frame)) this.missed();
    const restMs = code === 'TIMEOUT' ? line.config.guardMs : 0;
    if (unconfirmed && reader.heardNothing) {
      line.rtu.echoes = false;
      return this.succeed(unconfirmed, restMs);
    }
    const text = attempt.blame(message);
    line.trace(text);
    const repeats = this.mayRepeat && doubted !== undefined;
    if (repeats) this.mayRepeat = false;
    this.unconfirmed = undefined;
    this.stop(restMs, this.withdrawn || (!repeats && this.retries-- <= 0));
    this.lastFailure = new Max3109Error(code, text);
    if (this.over) this.settle.reject(this.lastFailure);
  }

  private missed(): void {
    this.line.rtu.late.missed(this.attempt.frame, this.line.now(), this.lateMs);
  }

  private succeed(reply: UnitReply, restMs = 0): void {
    this.stop(restMs, true);
    this.settle.resolve(reply);
  }

  private stop(restMs: number, over: boolean): void {
    this.running = false;
    this.restMs = restMs;
    this.over = over;
  }
}

/** A read of the coil or register that `request` wrote, or else of register 0. */
function readBack(request: Buffer): Buffer {
  const address = [5, 6, 22].includes(request[1]) && request.length >= 8 ? request.subarray(2, 4) : [0, 0];
  return rtuFrame(request[0], Uint8Array.of(request[1] === 5 ? 1 : 3, ...address, 0, 1));
}
