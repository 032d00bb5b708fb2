import type { Received } from '../common';
import { PlainWrite } from './plain-write';
import type { AwaitedReply } from './protocol';
import type { Send, Turn } from './turn';

/** The longest request that is put together from pieces. */
const LONGEST_REQUEST = 513;
/** The longest reply that may finish late. */
const LONGEST_FRAME = 256;
/** A reply has not ended before the line has been silent for so many words. */
const SILENT_WORDS = 4.5;

/** What raw writers have sent since the line was last free, and what has come of it. */
interface Question {
  bytes: Buffer;
  /** Only if the line's protocol knows the bytes for a request. */
  reply?: AwaitedReply;
  begunAt: number;
  unsent: number;
  sentAt: number;
  /** The last byte that came after it had left. */
  repliedAt?: number;
}

/**
 * A write by a TCP client or another program. It keeps requests off the line until its reply has come, or `holdMs` has
 * passed. It takes no bytes and holds up no raw write, so a port that has only raw users streams freely.
 */
export class RawWrite extends PlainWrite {
  private question!: Question;

  override notBefore(): number {
    return this.line.protocol?.notBefore(this.message.bytes) ?? 0;
  }

  override admits(next: Turn, passed: Turn[]): boolean {
    const { line, open } = this;
    // Another's write would collide on RS-485, and a new question must keep the port's pause.
    if (!(next instanceof RawWrite)) return !line.config.rs485 && !passed.length;
    if (!open && line.config.pauseMs) return false;
    // The rest of a question goes ahead of waiting requests, but a stream must not keep them waiting for ever.
    return !passed.length || (open && line.now() < this.question.begunAt + this.holdMs);
  }

  override begin(send: Send, beside?: Turn): void {
    const { line, holdMs } = this;
    const before = beside instanceof RawWrite ? beside : undefined;
    const fresh = { bytes: Buffer.alloc(0), begunAt: line.now(), unsent: 0, sentAt: 0 };
    const question: Question = (this.question = before?.open ? before.question : fresh);
    before?.question.reply?.missed();
    before?.end();
    const piece = this.message.bytes.subarray(0, LONGEST_REQUEST + 1);
    const isRest = question.bytes.length > 0;
    question.bytes = Buffer.concat([question.bytes, piece]).subarray(0, LONGEST_REQUEST + 1);
    question.reply = line.protocol?.sending(piece, holdMs);
    if (isRest) question.reply ??= line.protocol?.sending(question.bytes, holdMs);
    question.unsent++;
    this.transmit(send, (endAt) => {
      question.unsent--;
      question.sentAt = endAt;
    });
  }

  override deadline(): number {
    return Math.min(this.overAt, this.question.reply?.deadline ?? Infinity);
  }

  override received(chunk: Received): void {
    const { question } = this;
    const early = question.unsent > 0 || chunk.firstAt < question.sentAt;
    if (!question.unsent && chunk.lastAt > question.sentAt + this.line.wordMs / 2) question.repliedAt = chunk.lastAt;
    if (question.reply?.received(chunk, early)) this.end({ ms: 0 });
  }

  override heard(time: number): void {
    const { reply, repliedAt } = this.question;
    if (reply?.heard(time)) return this.end({ ms: 0 });
    if (time < this.overAt) return;
    reply?.missed();
    this.end({ ms: reply?.restMs ?? (reply || repliedAt === undefined ? this.line.config.guardMs : 0) });
  }

  protected override interrupted() {
    this.question.reply?.missed();
    return { ms: this.line.config.guardMs };
  }

  private get holdMs(): number {
    return this.message.holdMs ?? 0;
  }

  /** More raw bytes now would be the rest of the same question, as when TCP has cut it in two. */
  private get open(): boolean {
    return !this.question.reply && this.question.repliedAt === undefined;
  }

  private get overAt(): number {
    const { unsent, sentAt, repliedAt, reply } = this.question;
    const { wordMs, config } = this.line;
    if (unsent) return Infinity;
    if (reply?.restMs !== undefined) return sentAt;
    const timeoutAt = sentAt + this.holdMs;
    if (repliedAt === undefined) return timeoutAt;
    // An unknown protocol may answer in parts. A known reply is still to come while no whole one has.
    const silentAt = Math.max(repliedAt + SILENT_WORDS * wordMs, reply ? timeoutAt : repliedAt + config.guardMs);
    // A reply that has begun in time may finish, but a device that never stops does not keep the line.
    return Math.min(silentAt, timeoutAt + LONGEST_FRAME * wordMs);
  }
}
