import { Max3109Error, type Received } from '../../../common';
import type { Sieve } from '../../../line/router';
import type { Send } from '../../../line/turn';
import { checkSendable } from '../../check-sendable';
import { type Framed, framed, longestMs, type Message, type ReplyResult } from '../../framing';
import { answers, exceptionOf, isRead } from '../../pdu';
import { mayMirror } from '../../pdu/functions';
import type { JobOptions, UnitReply } from '../protocol';
import { Attempt } from './attempt';
import type { MasterLine } from './master-line';
import { readBackOf } from './read-back';

type Failure = Extract<ReplyResult, { ok: false }>;

interface Listener {
  /** A try has ended. Without an outcome, another is due. */
  tried(restMs: number, outcome?: UnitReply | Max3109Error): void;
  /** The request could not be sent. */
  failed(error: Max3109Error): void;
}

/** After a reply that may be an earlier request's, an urgent request waits so long for a second one. */
const SECOND_REPLY_MS = 100;
/** How often an urgent read is asked again for that reason. Any other is asked once more. */
const URGENT_REPEATS = 3;

/** One Modbus request on the line, with its retries. */
export class Transaction {
  sieve?: Sieve;
  lastFailure?: Max3109Error;
  /** For how long its tries and their rests have held the line. */
  lineMs = 0;
  /** When the last byte of its reply came. */
  repliedAt?: number;
  private readonly frame: Framed;
  private attempt?: Attempt;
  private retries: number;
  private repeats = 0;
  private urgent = false;
  /** A read that goes first, since the device cannot tell this request's reply from its echo until it has seen one. */
  private echoTest?: 'running' | 'done';
  /** A confirmation that a read must bear out: it may be the request's echo, or the late reply to an earlier write. */
  private unconfirmed?: { reply: UnitReply; mayBe: 'echo' | 'late' };

  constructor(
    private readonly master: MasterLine,
    private readonly unit: number,
    readonly pdu: Buffer,
    private readonly options: JobOptions,
    private readonly listener: Listener,
  ) {
    this.retries = options.retries;
    this.frame = framed(master.line.config, { unit, pdu });
  }

  get expected(): number {
    return this.unit ? (this.attempt?.reply.receiver.missing ?? 0) : 0;
  }

  get deadline(): number {
    const { attempt } = this;
    if (!attempt) return Infinity;
    const { receiver, heardNothing } = attempt.reply;
    // Silence as the request has left shows that the line does not echo.
    const echoCheckAt = this.mayEcho && heardNothing && receiver.echoes === undefined ? attempt.sentAt : Infinity;
    return Math.min(receiver.deadline, this.timeoutAt(attempt), echoCheckAt);
  }

  /** Until when a reply is owed that could be mistaken for this one's. */
  get notBefore(): number {
    const { late, line } = this.master;
    return this.lateMs && !this.unconfirmed ? late.waitUntil(this.frame, line.now()) : 0;
  }

  check(): void {
    checkSendable(this.master.line, this.frame.bytes);
  }

  /** From a reply that covers this read and is young enough. */
  cached(): UnitReply | undefined {
    const { cache, line } = this.master;
    const { cacheMs } = this.options;
    const pdu = cacheMs ? cache.find(this.unit, this.pdu, line.now() - cacheMs) : undefined;
    return pdu && { unit: this.unit, pdu, cached: true };
  }

  /** Whether the unit has done as it was asked. */
  isAnsweredBy({ pdu }: UnitReply): boolean {
    return !this.unit || (exceptionOf(pdu) === undefined && answers(this.pdu, pdu));
  }

  begin(send: Send, urgent: boolean): void {
    const { master, unit, listener } = this;
    const { anyUnit } = this.options;
    if (unit && master.line.device.echo === 'unknown' && mayMirror(this.pdu)) this.echoTest ??= 'running';
    const frame = this.unconfirmed || this.echoTest === 'running' ? this.readBack : this.frame;
    // An urgent write takes no confirmation on trust, not even that of an equal write before it.
    const strict = urgent && !isRead(this.pdu);
    const isLate = (reply: Message) => master.late.isLate(reply, frame, master.line.now(), strict) && this.lateMs > 0;
    const attempt = (this.attempt = new Attempt(master, frame, { anyUnit, isLate }));
    this.urgent = urgent;
    this.sieve = master.sieveFor(frame, anyUnit);
    master.leaving(frame, anyUnit);
    send({ bytes: frame.bytes, confirmed: unit !== 0, unmirrored: !mayMirror(frame.pdu) }, (outcome) => {
      if (typeof outcome !== 'number') return listener.failed(outcome);
      if (attempt !== this.attempt) return;
      if (unit) attempt.left(outcome);
      else this.stop(master.line.config.broadcastMs, { unit, pdu: Buffer.alloc(0) });
    });
  }

  received(chunk: Received): void {
    const { attempt } = this;
    if (attempt && this.unit) this.conclude(attempt, attempt.received(chunk));
  }

  heard(time: number): void {
    const { attempt } = this;
    if (!attempt) return;
    this.conclude(attempt, attempt.reply.heard(time));
    if (this.attempt && time >= this.timeoutAt(attempt))
      this.conclude(attempt, attempt.timeout(this.options.timeoutMs));
  }

  /** The try on the line is given up, so its reply may still come. */
  cut(): void {
    if (this.attempt && this.unit) this.missed(this.attempt);
    this.attempt = undefined;
  }

  private get lateMs(): number {
    return this.options.lateMs ?? this.master.lateMs(this.options.timeoutMs);
  }

  private get mayEcho(): boolean {
    return this.master.echoes ?? this.master.line.device.echo === 'possible';
  }

  private get readBack(): Framed {
    const pdu = readBackOf(this.pdu)?.pdu ?? Buffer.of(3, 0, 0, 0, 1);
    return framed(this.master.line.config, { unit: this.unit, pdu });
  }

  /** A reply that has begun in time may finish, however slow the line. */
  private timeoutAt(attempt: Attempt): number {
    const { lastAt, silentAt } = attempt.reply.receiver;
    const secondBy = this.urgent && attempt.doubted ? Math.max(lastAt, attempt.sentAt) + SECOND_REPLY_MS : Infinity;
    const replyBy = Math.min(attempt.sentAt + this.options.timeoutMs, secondBy);
    return Math.max(replyBy, Math.min(silentAt, replyBy + longestMs(this.master.line)));
  }

  private conclude(attempt: Attempt, outcome: ReplyResult | undefined): void {
    if (!outcome) return;
    const { master, unconfirmed, unit } = this;
    const { request, receiver, echoed } = attempt.reply;
    if (echoed) master.echoes = true;
    if (this.echoTest === 'running') return this.echoTested(attempt, outcome);
    const startedAt = outcome.ok ? outcome.reply.lastAt - (outcome.reply.pdu.length + 3) * master.line.wordMs : 0;
    master.units.tried(unit, outcome, startedAt - attempt.sentAt);
    if (!outcome.ok) return this.failed(attempt, outcome);
    const { pdu, lastAt, mended } = outcome.reply;
    if (mended) master.line.trace('mended the reply: took out what the chip had doubled');
    master.answered(unit, attempt.pauseMs, lastAt);
    if (unconfirmed?.mayBe === 'late') {
      // A device serves in turn, so no reply to an earlier write can follow this one.
      master.late.forgive(this.frame);
      if (!readBackOf(this.pdu)?.shows(pdu)) return this.retry(0, this.lastFailure as Max3109Error);
    }
    const reply = unconfirmed?.reply ?? { unit: outcome.reply.unit, pdu: Buffer.from(pdu) };
    if (!unconfirmed) this.repliedAt = lastAt;
    // Silence while the request left says nothing of a device that passes bytes on late.
    const wasSilent = receiver.echoes === false && !master.echoes && !master.line.device.latencyMs;
    const cannotBeEcho = outcome.reply.unit !== unit || !pdu.equals(request.pdu) || wasSilent;
    if (cannotBeEcho && !this.hidesEcho(attempt)) master.echoes = false;
    if (!this.mayEcho || (cannotBeEcho && unconfirmed?.mayBe !== 'echo')) return this.stop(0, reply);
    if (unconfirmed) return this.retry(0, this.lastFailure as Max3109Error);
    // The host was too late to see when the copy came. A read tells, since its reply is never a copy.
    const message =
      `The request to unit ${unit} was sent, but what came back may be its echo and no confirmation. ` +
      'If the line returns what is sent, turn on echoSuppression in the settings of the UART.';
    this.confirm({ reply, mayBe: 'echo' }, new Max3109Error('CRC', message));
  }

  /** Where bytes come late, only reads tell of an echo. One whose echo was damaged must not teach that there is none. */
  private hidesEcho({ reply }: Attempt): boolean {
    return this.master.line.device.latencyMs > 0 && reply.mayHideEcho;
  }

  /** Whatever the unit has made of the read, the device has learnt from it. */
  private echoTested(attempt: Attempt, outcome: ReplyResult): void {
    const { master } = this;
    const timedOut = !outcome.ok && outcome.code === 'TIMEOUT';
    master.line.trace('has read from the unit, to see whether the line echoes');
    if ((outcome.ok && !this.hidesEcho(attempt)) || attempt.reply.heardNothing) master.echoes = false;
    if (timedOut) this.missed(attempt);
    this.echoTest = 'done';
    this.stop(timedOut ? master.line.config.guardMs : 0);
  }

  private confirm(unconfirmed: NonNullable<Transaction['unconfirmed']>, failure: Max3109Error): void {
    const why = unconfirmed.mayBe === 'echo' ? 'the line echoes' : 'it has taken the write';
    this.master.line.trace(`reading from the unit, to see whether ${why}`);
    this.unconfirmed = unconfirmed;
    this.lastFailure = failure;
    this.stop(0);
  }

  private failed(attempt: Attempt, { code, message }: Failure): void {
    const { master, unconfirmed, unit } = this;
    const { doubted } = attempt;
    // A damaged reply is this request's own, unless another was owed.
    if (code === 'TIMEOUT' || master.late.owesLike(attempt.frame)) this.missed(attempt);
    const restMs = code === 'TIMEOUT' && !(doubted && this.urgent) ? master.line.config.guardMs : 0;
    if (unconfirmed?.mayBe === 'echo' && attempt.reply.heardNothing) {
      master.echoes = false;
      return this.stop(restMs, unconfirmed.reply);
    }
    const failure = new Max3109Error(code, attempt.blame(message));
    master.line.trace(failure.message);
    if (doubted && isRead(attempt.reply.request.pdu) && this.repeats++ < (this.urgent ? URGENT_REPEATS : 1)) {
      if (!unconfirmed) this.lastFailure = failure;
      return this.stop(restMs);
    }
    if (unconfirmed?.mayBe === 'late') return this.retry(restMs, this.lastFailure as Max3109Error);
    const reply = doubted && { unit: doubted.unit, pdu: Buffer.from(doubted.pdu) };
    if (!reply || unconfirmed || !this.isAnsweredBy(reply) || !readBackOf(this.pdu)) return this.retry(restMs, failure);
    const uncertain =
      `Unit ${unit} sent a confirmation that may be its late reply to an earlier write, and a read did not show the ` +
      'new value. This write may have been carried out. Set Retries (retries) if it is safe to repeat.';
    this.confirm({ reply, mayBe: 'late' }, new Max3109Error('UNCERTAIN', uncertain));
  }

  private retry(restMs: number, failure: Max3109Error): void {
    this.unconfirmed = undefined;
    this.lastFailure = failure;
    this.stop(restMs, this.retries-- > 0 ? undefined : failure);
  }

  private missed({ frame }: Attempt): void {
    const { late, line } = this.master;
    late.missed(frame, line.now(), this.lateMs);
  }

  private stop(restMs: number, outcome?: UnitReply | Max3109Error): void {
    this.lineMs += this.master.line.now() - (this.attempt?.begunAt ?? 0) + restMs;
    this.attempt = undefined;
    this.listener.tried(restMs, outcome);
  }
}
